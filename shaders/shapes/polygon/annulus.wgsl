// Two circles between which a long outline lies. A point inside the one, or outside the other, needs no test of the edges.

import package::shapes::polygon::inside;

struct Annulus {
    center: vec3f,
    inner: f32,
    outer: f32,
}

// NEAR for a point that is between the circles, or within `margin` of that.
fn annulus_containment(annulus: Annulus, point: vec3f, margin: f32) -> u32 {
    let distance = length(point - annulus.center);
    return select(select(NEAR, INSIDE, distance < annulus.inner - 2.0 * margin), OUTSIDE, distance > annulus.outer + 2.0 * margin);
}
