//! `quadray adapters`

use crate::gpu;
use crate::util::error::Result;
use crate::util::output::{Output, report};

pub fn run() -> Result<()> {
    let line = |adapter: &wgpu::Adapter| {
        let info = adapter.get_info();
        format!("{}: {}\n", info.name, gpu::describe_adapter(&info))
    };
    let lines: String = gpu::adapters().iter().map(line).collect();
    if lines.is_empty() {
        report("note", "no GPU adapter was found; quadray will render on the CPU");
    }
    Output::Stdout.write(lines.as_bytes())
}
