// The tile of a lattice that a ray is in, and where it leaves.
//
// A point is origin + α across + β up + γ height. Tiles are made of bands between parallel planes:
// three families for a rectangular lattice. A hexagonal one has 2α + β, α + 2β and β - α, whose
// whole values cut each hexagon into six triangles, and γ.

import package::geometry::{arithmetic, ray};

struct Lattice {
    // The centre of the tile 0,0,0.
    origin: vec3f,
    // The step to the next layer: 0 if the one layer has no end.
    height: f32,
    // The steps to the next tile in a row and to the next row.
    across: vec2f,
    up: vec2f,
    counts: vec3f,
    is_hexagonal: u32,
    // The least and greatest band of each family that a ray can be in. Those have no outer wall.
    low: vec3f,
    // The address of the tiles' links, four to a word. If interiors are listed, their slots follow.
    table: u32,
    high: vec3f,
    outer: u32,
}

struct Tile {
    indices: vec3f,
    until: f32,
}

fn uses_hexagons(lattice: Lattice) -> bool {
    return HAS_HEXAGONS && lattice.is_hexagonal != 0u;
}

// How far an offset goes through each family. The layers' is z.
fn bands(lattice: Lattice, offset: vec3f) -> vec4f {
    let gamma = select(0.0, offset.z / max(lattice.height, TINY), lattice.height > 0.0);
    if uses_hexagons(lattice) {
        // A step is square to one family, and crosses two of its bands.
        let a = 2.0 * dot(offset.xy, lattice.across) / dot(lattice.across, lattice.across);
        let b = 2.0 * dot(offset.xy, lattice.up) / dot(lattice.across, lattice.across);
        return vec4f(a, b, gamma, b - a);
    }
    return vec4f(offset.x / lattice.across.x, offset.y / lattice.up.y, gamma, 0.0);
}

// Band n of each family is where this is from n to n + 1. `offset` is from the lattice's origin.
fn lattice_position(lattice: Lattice, offset: vec3f) -> vec4f {
    return bands(lattice, offset) + select(vec4f(0.5), vec4f(0.0, 0.0, 0.5, 0.0), uses_hexagons(lattice));
}

// The tile just after `t`.
fn tile_at(lattice: Lattice, offset: vec3f, direction: vec3f, t: f32) -> Tile {
    let start = lattice_position(lattice, offset);
    let rate = bands(lattice, direction);
    let low = vec4f(lattice.low, -FAR);
    let high = vec4f(lattice.high, FAR);
    let is_rising = rate > vec4f(TINY);
    let is_falling = rate < vec4f(-TINY);
    let ahead = select(vec4f(), vec4f(1.0), is_rising);
    let inverse = 1.0 / select(vec4f(1.0), rate, is_rising | is_falling);

    // The wall's own t decides whether it is passed, as it does for any surface.
    var band = floor(start + t * rate);
    let is_passed = (is_rising | is_falling) & ((band + ahead - start) * inverse <= vec4f(t));
    band = clamp(select(band, band + 2.0 * ahead - 1.0, is_passed), low, high);

    // Rounding can give bands that share no triangle, but only at a corner. The ray is then past it.
    if uses_hexagons(lattice) && abs(band.y - band.x - band.w - 0.5) > 1.0 {
        let past = round(start + t * rate) + ahead - 1.0;
        band = vec4f(past.xy, band.z, past.w);
    }

    var tile = band.xyz;
    var wall = band + ahead;
    if uses_hexagons(lattice) {
        let i = floor((band.x - band.w + 1.5) / 3.0);
        let j = floor((band.y + band.w + 2.5) / 3.0);
        let side = vec4f(2.0 * i + j, i + 2.0 * j, 0.0, j - i) + 2.0 * ahead - 1.0;
        let outer_wall = select(min(wall, side), max(wall, side), is_rising);
        tile = vec3f(i, j, band.z);
        wall = vec4f(outer_wall.xy, wall.z, outer_wall.w);
    }
    let has_wall = (is_rising & (band < high)) | (is_falling & (band > low));
    let untils = select(vec4f(FAR), (wall - start) * inverse, has_wall);
    let until = min(min(untils.x, untils.y), min(untils.z, untils.w));
    // Even where t is too large to tell tiles apart, the traversal must move on.
    return Tile(tile, select(t + 0.5 * ROUNDING * abs(t) + TINY, until, until > t));
}

// The normal of the wall that a ray crosses at `t`.
fn crossed_wall_normal(lattice: Lattice, offset: vec3f, direction: vec3f, t: f32) -> vec3f {
    let start = lattice_position(lattice, offset);
    let rate = bands(lattice, direction);
    let is_moving = abs(rate) > vec4f(TINY);
    let walls = (round(start + t * rate) - start) * (1.0 / select(vec4f(1.0), rate, is_moving));
    let distances = select(vec4f(FAR), abs(walls - t), is_moving);
    let least = min(min(distances.x, distances.y), min(distances.z, distances.w));
    var normal = vec3f(lattice.up - lattice.across, 0.0);
    normal = select(normal, vec3f(0.0, 0.0, 1.0), distances.z == least);
    normal = select(normal, vec3f(lattice.up, 0.0), distances.y == least);
    return select(normal, vec3f(lattice.across, 0.0), distances.x == least);
}

// A tile's centre, measured from the lattice's origin.
fn lattice_center(lattice: Lattice, tile: vec3f) -> vec3f {
    return vec3f(tile.x * lattice.across + tile.y * lattice.up, tile.z * lattice.height);
}
