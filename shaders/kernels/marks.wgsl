// The marks of a traversal through a solid. Each ends sooner than the one before it, and the first has no end.
//
// The last is `nearest`. Those before it are on a stack, which is in the same kind of place as that of `gpu/stack`.

import package::geometry::arithmetic;
import package::kernels::{header, stack};

// A step on the way to the present piece, and the t until which its answer holds.
// A link of EMPTY stands for a cut, or for no end at all.
struct Mark {
    until: f32,
    link: u32,
    level: u32,
}

var<private> nearest: Mark;

// The number of marks before `nearest`. If that is more than MAX_MARKS some are lost, and traversal must start again from the root.
var<private> mark_count: u32;

var<workgroup> shared_marks: array<Mark, select(1u, MAX_MARKS * WORKGROUP_SIZE, STACK == STACK_WORKGROUP && SOLIDS)>;
var<private> marks: array<Mark, MAX_MARKS>;

// Constantly 0 for a scene with no fills or lattices, so that it takes no register.
fn level_of(mark: Mark) -> u32 {
    return select(mark.level, 0u, LEVELS == 1u);
}

fn add_mark(mark: Mark) {
    if mark.until < nearest.until {
        let top = min(mark_count, MAX_MARKS - 1u);
        let last = Mark(nearest.until, nearest.link, level_of(nearest));
        if STACK == STACK_REGISTERS {
            marks = array(last, marks[0], marks[1], marks[2], marks[3], marks[4], marks[5], marks[6]);
        } else if STACK == STACK_WORKGROUP {
            shared_marks[top * WORKGROUP_SIZE + lane] = last;
        } else {
            marks[top] = last;
        }
        nearest = mark;
        mark_count++;
    }
}

fn drop_mark() {
    if mark_count > 0u {
        mark_count--;
        if STACK == STACK_REGISTERS {
            nearest = marks[0];
            marks = array(marks[1], marks[2], marks[3], marks[4], marks[5], marks[6], marks[7], marks[7]);
        } else if STACK == STACK_WORKGROUP {
            nearest = shared_marks[mark_count * WORKGROUP_SIZE + lane];
        } else {
            nearest = marks[mark_count];
        }
    }
}

fn clear_marks() {
    nearest = Mark(FAR, EMPTY, 0u);
    mark_count = 0u;
}
