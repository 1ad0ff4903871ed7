// The order in which blocks are traced. It goes in rounds, and a round takes one block from each row.

// The column and row of the block that has this index in the order. A picture has at most 4,097 blocks a side, so no product overflows.
fn scattered_block(index: u32, grid: vec2u, steps: vec2u) -> vec2u {
    let round = divide(index, grid.y);
    let row = divide(round.remainder * steps.y, grid.y).remainder;
    return vec2u(divide(round.quotient * steps.x + row_hash(row), grid.x).remainder, row);
}

struct Division {
    quotient: u32,
    remainder: u32,
}

// Exact for a number below 2^26 and a divisor below 2^13. It goes by way of floats, since lavapipe divides integers one lane at a time.
fn divide(number: u32, divisor: u32) -> Division {
    let inverse = 1.0 / f32(divisor);
    // The first quotient may be out by a hundred. What it leaves is so small that the second is right.
    let rough = 64u * floor_bits(f32(i32(number)) * inverse / 64.0);
    let quotient = rough + floor_bits((f32(i32(number - rough * divisor)) + 0.5) * inverse);
    return Division(quotient, number - quotient * divisor);
}

// The floor of a number between ±2^22, in two's complement. Adding 1.5 × 2^23 leaves it in a float's lowest bits.
fn floor_bits(number: f32) -> u32 {
    return bitcast<u32>(floor(number) + 12582912.0) - 0x4b400000u;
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
