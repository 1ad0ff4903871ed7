//! What decides between the exit statuses 0 and 1.

/// How a command that could do its job ended.
pub enum Outcome {
    Success,
    FoundFault,
}
