// The traversal's stack, in one of three places. The host sizes it for the tree, so it cannot overflow.
//
// - In workgroup memory it costs a GPU no registers. Lanes take turns, so that they use different banks.
// - In registers, every push and pop moves all the entries along. That suits a software driver, which
//   stores to a computed index one lane at a time, with a branch for each.
// - As a private array it may be of any size.

// AMD's compiler keeps a private array of up to this size in registers. We make a seldom used array larger, so that it goes to memory.
const MAX_REGISTER_BYTES: u32 = select(256u, 0u, SOFTWARE);

// What an empty stack gives. Pushing it does nothing.
const NOTHING: u32 = 0u;

var<workgroup> shared_stack: array<u32, select(1u, STACK_SIZE * WORKGROUP_SIZE, STACK == STACK_WORKGROUP)>;
var<private> stack: array<u32, STACK_SIZE>;
var<private> stack_top: u32;

// Four entries to a row, the top one first. A driver may not unroll a loop, so each row has a line below.
var<private> rows: array<vec4u, 6>;

// The invocation's index in its workgroup. Each entry point sets it.
var<private> lane: u32;

fn clear_stack() {
    stack_top = select(0u, lane, STACK == STACK_WORKGROUP);
    rows = array<vec4u, 6>();
}

fn is_stack_empty() -> bool {
    if STACK == STACK_REGISTERS {
        return rows[0].x == NOTHING;
    }
    return stack_top < select(1u, WORKGROUP_SIZE, STACK == STACK_WORKGROUP);
}

// The top entry if `is_wanted`, and otherwise NOTHING.
fn peek(is_wanted: bool) -> u32 {
    var entry = NOTHING;
    if STACK == STACK_REGISTERS {
        entry = select(NOTHING, rows[0].x, is_wanted);
    } else if STACK == STACK_WORKGROUP && is_wanted && !is_stack_empty() {
        entry = shared_stack[stack_top - WORKGROUP_SIZE];
    } else if STACK == STACK_PRIVATE && is_wanted && !is_stack_empty() {
        entry = stack[stack_top - 1u];
    }
    return entry;
}

// Removes the top entry if it `pops`, and then pushes `entry`. Done as one step, this moves each register once at most.
fn pop_and_push(pops: bool, entry: u32) {
    let pushes = entry != NOTHING;
    if STACK == STACK_REGISTERS {
        let old = rows;
        move_row(0u, select(vec4u(entry, old[0].xyz), vec4u(old[0].yzw, old[1].x), pops), pops != pushes);
        // The stack is seldom deep, and a driver may skip a branch that no lane takes.
        if old[0].w != NOTHING {
            move_row(1u, select(vec4u(old[0].w, old[1].xyz), vec4u(old[1].yzw, old[2].x), pops), pops != pushes);
            move_row(2u, select(vec4u(old[1].w, old[2].xyz), vec4u(old[2].yzw, old[3].x), pops), pops != pushes);
            move_row(3u, select(vec4u(old[2].w, old[3].xyz), vec4u(old[3].yzw, old[4].x), pops), pops != pushes);
            move_row(4u, select(vec4u(old[3].w, old[4].xyz), vec4u(old[4].yzw, old[5].x), pops), pops != pushes);
            move_row(5u, select(vec4u(old[4].w, old[5].xyz), vec4u(old[5].yzw, NOTHING), pops), pops != pushes);
        }
        rows[0].x = select(rows[0].x, entry, pushes);
        return;
    }
    let stride = select(1u, WORKGROUP_SIZE, STACK == STACK_WORKGROUP);
    stack_top -= select(0u, stride, pops && !is_stack_empty());
    if STACK == STACK_WORKGROUP && pushes {
        shared_stack[stack_top] = entry;
    } else if STACK == STACK_PRIVATE && pushes {
        stack[stack_top] = entry;
    }
    stack_top += select(0u, stride, pushes);
}

fn move_row(row: u32, moved: vec4u, is_moved: bool) {
    if 4u * row < STACK_SIZE {
        rows[row] = select(rows[row], moved, is_moved);
    }
}
