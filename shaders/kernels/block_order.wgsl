// The order in which blocks are traced. It goes in rounds, and a round takes one block from each row.

// The column and row of the block that has this index in the order. A picture has at most 4,097 blocks a side, so no product overflows.
fn scattered_block(index: u32, grid: vec2u, steps: vec2u) -> vec2u {
    let round = index / grid.y;
    let turn = index - round * grid.y;
    let row = turn * steps.y % grid.y;
    return vec2u((round * steps.x + row_hash(row)) % grid.x, row);
}

// Neighbouring lanes share their branches best if they form a square, so a block's pixels go in Z order. Only the index's six lowest bits count.
fn pixel_in_block(index: u32) -> vec2u {
    let bits = vec2u(index, index >> 1u);
    return (bits & vec2u(1u)) | ((bits >> vec2u(1u)) & vec2u(2u)) | ((bits >> vec2u(2u)) & vec2u(4u));
}

fn row_hash(row: u32) -> u32 {
    let mixed = row * 0x9e3779b9u;
    return ((mixed ^ (mixed >> 15u)) * 0x6a09e667u) >> 8u;
}
