//! The work of answering a list of rays or points, in blocks of 64.

use std::collections::VecDeque;
use std::ops::Range;

use bytemuck::Pod;
use glam::UVec2;
use rayon::prelude::*;

use super::block_order::BlockOrder;
use super::buffers::{Buffers, FOR_INPUT, Lease};
use super::dispatch::{Kernel, Undone};
use super::frame::Frame;
use super::layout::BLOCK_PIXELS;
use super::pace::even_part;
use super::recording::Recording;
use super::scheduler::{Tile, Work};
use crate::util::error::Result;

/// A task of the host has at least this many blocks, so that sharing them among threads pays.
const BLOCKS_PER_TASK: usize = 16;

/// One kind of question to the kernel, about items that are known by their indices.
pub trait Query: Sync {
    /// What the kernel is given, and what it gives back.
    type Record: Pod + Send;
    type Found: Pod + Sync;
    type Answer: Send;

    /// How many of a block's items have records of their own. If it is 1, the kernel makes the others from that.
    const BLOCK_RECORDS: usize = BLOCK_PIXELS;

    fn record(&self, index: usize) -> Self::Record;
    fn stamp(found: &Self::Found) -> u32;
    fn answer(&self, index: usize, found: &Self::Found) -> Self::Answer;

    /// The oracle's answers for some items.
    fn by_oracle(&self, indices: &[usize]) -> Vec<Self::Answer>;
}

/// The index of a block's first item, and the room for its answers.
type Block<'a, A> = (usize, &'a mut [A]);

pub struct ListWork<'a, Q: Query> {
    kernel: &'a Kernel,
    query: &'a Q,
    frame: Frame,
    /// The blocks are in the scattered order.
    blocks: Vec<Block<'a, Q::Answer>>,
    next: usize,
    /// The blocks, the stamp and the results of each tile that is on the device.
    running: VecDeque<(Range<usize>, u32, Lease)>,
    records: Vec<Q::Record>,
    pub undone: Undone,
}

impl<'a, Q: Query> ListWork<'a, Q> {
    /// The `answers` are in rows of `columns`, and no block has parts of two rows.
    pub fn new(
        kernel: &'a Kernel,
        query: &'a Q,
        frame: Frame,
        answers: &'a mut [Q::Answer],
        columns: usize,
    ) -> Self {
        let rows = answers.chunks_mut(columns.max(1)).zip((0..).step_by(columns.max(1)));
        let in_rows =
            rows.flat_map(|(row, first)| (first..).step_by(BLOCK_PIXELS).zip(row.chunks_mut(BLOCK_PIXELS)));
        let mut in_rows = Vec::from_iter(in_rows);
        let order = BlockOrder::new(UVec2::new(in_rows.len() as u32, 1));
        let blocks = (0..order.count())
            .map(|index| std::mem::take(&mut in_rows[order.scattered_block(index).x as usize]));
        Self {
            kernel,
            query,
            frame: Frame { turn_bits: (BLOCK_PIXELS / Q::BLOCK_RECORDS).ilog2(), ..frame },
            blocks: blocks.collect(),
            next: 0,
            running: VecDeque::new(),
            records: Vec::new(),
            undone: Undone::default(),
        }
    }

    pub fn block_count(&self) -> u32 {
        self.blocks.len() as u32
    }
}

impl<Q: Query> Work for ListWork<'_, Q> {
    fn record(&mut self, recording: &mut Recording<'_>, blocks: u32) -> Result<Option<Tile>> {
        if self.next == self.blocks.len() {
            return Ok(None);
        }
        let found_bytes = BLOCK_PIXELS * size_of::<Q::Found>();
        let most = recording.buffers.max_blocks(found_bytes.max(Q::BLOCK_RECORDS * size_of::<Q::Record>()));
        let blocks = even_part((self.blocks.len() - self.next) as u32, blocks.min(most));
        let tile = self.next..self.next + blocks as usize;
        self.next = tile.end;

        let query = self.query;
        self.records.resize(tile.len() * Q::BLOCK_RECORDS, bytemuck::Zeroable::zeroed());
        let filled = self.records.par_chunks_mut(Q::BLOCK_RECORDS).zip(&mut self.blocks[tile.clone()]);
        filled.with_min_len(BLOCKS_PER_TASK).for_each(|(records, (first, answers))| {
            // A short block repeats its last item, so that the kernel needs no check of its own.
            for (lane, record) in records.iter_mut().enumerate() {
                *record = query.record(*first + lane.min(answers.len() - 1));
            }
        });
        let bytes: &[u8] = bytemuck::cast_slice(&self.records);
        let records = recording.buffers.take(bytes.len(), FOR_INPUT);
        recording.gpu.queue.write_buffer(&records.buffer, 0, bytes);

        let stamp = recording.buffers.stamps(1);
        let found = recording.buffers.take(tile.len() * found_bytes, recording.gpu.usage_for_results());
        self.kernel.dispatch(
            recording,
            Frame { stamp, block_count: blocks, ..self.frame },
            &[&records, &found],
            blocks,
        );
        recording.buffers.give_back(records);
        self.running.push_back((tile, stamp, found.clone()));
        Ok(Some(Tile { blocks, results: Some(found) }))
    }

    fn take(&mut self, results: &[u8], buffers: &mut Buffers) -> Result<()> {
        let Some((tile, stamp, lease)) = self.running.pop_front() else { return Ok(()) };
        let query = self.query;
        let take_block = |((first, answers), found): (&mut Block<'_, Q::Answer>, &[Q::Found])| {
            let mut unfinished = Vec::new();
            for ((answer, found), index) in answers.iter_mut().zip(found).zip(*first..) {
                if Q::stamp(found) == stamp {
                    *answer = query.answer(index, found);
                } else {
                    unfinished.push(index);
                }
            }
            if unfinished.is_empty() {
                return None;
            }
            for (index, answer) in unfinished.iter().zip(query.by_oracle(&unfinished)) {
                answers[index - *first] = answer;
            }
            Some(Undone::in_block(unfinished.len(), answers.len()))
        };
        let found = bytemuck::cast_slice::<u8, Q::Found>(results).par_chunks(BLOCK_PIXELS);
        let blocks = self.blocks[tile].par_iter_mut().zip(found).with_min_len(BLOCKS_PER_TASK);
        for undone in blocks.filter_map(take_block).collect::<Vec<_>>() {
            self.undone += undone;
        }
        buffers.give_back(lease);
        Ok(())
    }
}
