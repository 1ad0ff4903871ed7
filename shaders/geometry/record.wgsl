// Reading the scene's words. `fetch`, and `load_name` for each record, are generated.

// A link is a word's address, followed by a tag that says what is there.
fn link_address(link: u32) -> u32 {
    return link >> TAG_BITS;
}

fn link_tag(link: u32) -> u32 {
    return link & ((1u << TAG_BITS) - 1u);
}

// The columns of a matrix.
struct Axes {
    x: vec3f,
    gap_1: u32,
    y: vec3f,
    gap_2: u32,
    z: vec3f,
}

fn load_matrix(at: u32) -> mat3x3f {
    let axes = load_axes(at);
    return mat3x3f(axes.x, axes.y, axes.z);
}

// One of the numbers that lie four to a word from `table` on.
fn load_entry(table: u32, index: u32) -> u32 {
    let word = fetch(table + index / 4u);
    let pair = select(word.xy, word.zw, (index & 2u) != 0u);
    return select(pair.x, pair.y, (index & 1u) != 0u);
}
