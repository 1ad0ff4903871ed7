#[path = "util/allocator.rs"]
mod allocator;

#[global_allocator]
static ALLOCATOR: allocator::Allocator = allocator::Allocator;

fn main() -> std::process::ExitCode {
    allocator::remember_command();
    // Outside a desktop session, Mesa's device-select layer prints errors about Wayland. All that it
    // would do is reorder the adapters, which quadray sorts for itself.
    let is_unset = |name: &str| std::env::var_os(name).is_none();
    if cfg!(target_os = "linux")
        && ["XDG_RUNTIME_DIR", "MESA_VK_DEVICE_SELECT", "DRI_PRIME"].map(is_unset) == [true; 3]
    {
        // SAFETY: no other thread exists yet.
        unsafe { std::env::set_var("NODEVICE_SELECT", "1") };
    }
    quadray::run_command_line()
}
