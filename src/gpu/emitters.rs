//! The emitters as the kernel reads them: their records, their keys in order, and their CDF.

use glam::UVec2;

use super::layout::{EmitterKeyRecord, EmitterRecord};
use crate::bvh::Space;
use crate::geometry::{RecordWriter, split};
use crate::scene::{Emitter, Emitters};

/// `key_of` gives the address of an emitter's instance or 0, and that of its leaf. Returns the address of the first.
pub fn pack_emitters(
    emitters: &Emitters,
    space: &Space,
    key_of: impl Fn(&Emitter) -> UVec2,
    writer: &mut RecordWriter,
) -> u32 {
    let (address, mut keys) = (writer.address() as u32, Vec::new());
    for (emitter, index) in emitters.list.iter().zip(0..) {
        let ((anchor, residual), key) = (split(space.point(emitter.corner)), key_of(emitter));
        let size = (emitter.size / space.unit) as f32;
        writer.push(EmitterRecord {
            anchor,
            shape: emitter.shape as u32,
            residual,
            size,
            key,
            padding: [0; 2],
        });
        writer.push_matrix(emitter.edges / space.unit);
        writer.push_matrix(emitter.inverse * space.unit);
        keys.push(EmitterKeyRecord { key, index, padding: [0] });
    }
    keys.sort_by_key(|record| record.key.to_array());
    keys.into_iter().for_each(|record| writer.push(record));
    writer.push_table(emitters.cdf.iter().map(|sum| sum.to_bits()));
    address
}
