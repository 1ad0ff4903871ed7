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

// Four entries to a row, the top one first. Lavapipe unrolls no loop, so each row has a line below.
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

fn push(entry: u32) {
    if STACK == STACK_REGISTERS {
        let is_moved = entry != NOTHING;
        move_row(5u, vec4u(rows[4].w, rows[5].xyz), is_moved);
        move_row(4u, vec4u(rows[3].w, rows[4].xyz), is_moved);
        move_row(3u, vec4u(rows[2].w, rows[3].xyz), is_moved);
        move_row(2u, vec4u(rows[1].w, rows[2].xyz), is_moved);
        move_row(1u, vec4u(rows[0].w, rows[1].xyz), is_moved);
        move_row(0u, vec4u(entry, rows[0].xyz), is_moved);
    } else if STACK == STACK_WORKGROUP && entry != NOTHING {
        shared_stack[stack_top] = entry;
        stack_top += WORKGROUP_SIZE;
    } else if STACK == STACK_PRIVATE && entry != NOTHING {
        stack[stack_top] = entry;
        stack_top++;
    }
}

// The top entry if `is_wanted`, and otherwise NOTHING.
fn pop(is_wanted: bool) -> u32 {
    var entry = NOTHING;
    if STACK == STACK_REGISTERS {
        entry = select(NOTHING, rows[0].x, is_wanted);
        move_row(0u, vec4u(rows[0].yzw, rows[1].x), is_wanted);
        move_row(1u, vec4u(rows[1].yzw, rows[2].x), is_wanted);
        move_row(2u, vec4u(rows[2].yzw, rows[3].x), is_wanted);
        move_row(3u, vec4u(rows[3].yzw, rows[4].x), is_wanted);
        move_row(4u, vec4u(rows[4].yzw, rows[5].x), is_wanted);
        move_row(5u, vec4u(rows[5].yzw, NOTHING), is_wanted);
    } else if STACK == STACK_WORKGROUP && is_wanted && !is_stack_empty() {
        stack_top -= WORKGROUP_SIZE;
        entry = shared_stack[stack_top];
    } else if STACK == STACK_PRIVATE && is_wanted && !is_stack_empty() {
        stack_top--;
        entry = stack[stack_top];
    }
    return entry;
}

fn move_row(row: u32, moved: vec4u, is_moved: bool) {
    if 4u * row < STACK_SIZE {
        rows[row] = select(rows[row], moved, is_moved);
    }
}
