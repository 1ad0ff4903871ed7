// The entry point for pictures. A dispatch traces some samples of some 8x8 blocks. On a GPU, an invocation traces one sample.

import package::kernels::{block_order, frame, preload, samples, stack};
import package::variants::variants;
@if(!REGENERATES) import package::render::pixel;
@if(REGENERATES) import package::variants::regeneration;

// Starting an invocation costs lavapipe as much as a short ray. So where the kernel SWEEPS, each group of 8 lanes goes through
// the 64 slots that 64 lanes would otherwise share.
const SWEEP_BITS: u32 = select(0u, 3u, SWEEPS);
const SWEEP_LANES: u32 = 1u << (BLOCK_BITS - SWEEP_BITS);

// From the lowest up, the bits of a sample's slot are its place in a bundle, its pixel, its bundle, and its block.
@compute @workgroup_size(WORKGROUP_SIZE >> SWEEP_BITS)
fn render(@builtin(global_invocation_id) id: vec3u) {
    @if(PRELOADS) preload();
    lane = id.x % WORKGROUP_SIZE;
    let bundle_bits = select(0u, frame.bundle_bits, SOFTWARE);
    var slot = id.x;
    @if(SWEEPS) slot = ((id.x & ~(SWEEP_LANES - 1u)) << SWEEP_BITS) | (id.x & (SWEEP_LANES - 1u));
    @if(REGENERATES) slot <<= bundle_bits;
    let block = slot >> (BLOCK_BITS + frame.turn_bits);
    if block >= frame.block_count {
        return;
    }
    let in_bundle = (1u << bundle_bits) - 1u;
    let turn = (slot & in_bundle) | ((slot >> BLOCK_BITS) & ((1u << frame.turn_bits) - 1u) & ~in_bundle);
    // Blocks lie on the whole picture's grid and are traced whole, so a pixel has the same
    // neighbours, and the same share of the loop limit, in any region.
    let corner = frame.first_block + scattered_block(frame.first_index + block, frame.grid, frame.scatter_steps);
    let index = frame.sample_index + turn;
    @if(REGENERATES) trace_bundle(corner * BLOCK_SIDE + pixel_in_block(slot >> bundle_bits), index, slot);
    @if(!REGENERATES) {
        // A bundle has no more samples than a sweep has lanes, so a lane's index is the same for all its slots.
        let position = sample_positions[index];
        loop {
            let pixel = corner * BLOCK_SIDE + pixel_in_block(slot >> bundle_bits);
            store_sample(slot, trace_sample(pixel, position, index));
            continuing {
                slot += SWEEP_LANES;
                break if !SWEEPS || slot % (1u << BLOCK_BITS) < SWEEP_LANES;
            }
        }
    }
}
