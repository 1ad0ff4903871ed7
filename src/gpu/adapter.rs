//! Finds the adapters, and chooses one.

use std::sync::OnceLock;

use crate::util::error::{Error, Result};

/// What to do where no adapter will serve.
pub const DRIVER_ADVICE: &str = if cfg!(target_os = "macos") {
    "quadray needs Metal, which comes with macOS but which a virtual machine may lack"
} else if cfg!(windows) {
    "install your GPU maker's driver for Vulkan or Direct3D 12"
} else {
    "install a Vulkan driver, such as Mesa's, which needs no GPU: on Debian and Ubuntu, the packages \
     mesa-vulkan-drivers and libvulkan1"
};

pub fn is_software(info: &wgpu::AdapterInfo) -> bool {
    info.device_type == wgpu::DeviceType::Cpu
}

/// The kind of adapter, its API and its driver.
pub fn describe_adapter(info: &wgpu::AdapterInfo) -> String {
    let kind = match info.device_type {
        wgpu::DeviceType::DiscreteGpu => "discrete GPU",
        wgpu::DeviceType::IntegratedGpu => "integrated GPU",
        wgpu::DeviceType::VirtualGpu => "virtual GPU",
        wgpu::DeviceType::Cpu => "software",
        wgpu::DeviceType::Other => "GPU",
    };
    let driver = format!("{} {}", info.driver, info.driver_info);
    format!("{kind}, {}, {}", info.backend, driver.trim()).trim_end_matches([',', ' ']).to_owned()
}

/// Honours `WGPU_BACKEND`.
pub fn instance() -> &'static wgpu::Instance {
    // Some drivers do not survive being loaded and unloaded from several threads.
    static INSTANCE: OnceLock<wgpu::Instance> = OnceLock::new();
    INSTANCE.get_or_init(new_instance)
}

fn new_instance() -> wgpu::Instance {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
    descriptor.flags = wgpu::InstanceFlags::empty();
    wgpu::Instance::new(descriptor.with_env())
}

/// Finds an adapter again in a second instance of its driver, whose devices never wait for those of the first.
pub fn adapter_apart(adapter: &wgpu::Adapter) -> wgpu::Adapter {
    static INSTANCE: OnceLock<wgpu::Instance> = OnceLock::new();
    let adapters =
        pollster::block_on(INSTANCE.get_or_init(new_instance).enumerate_adapters(wgpu::Backends::all()));
    adapters
        .into_iter()
        .find(|other| other.get_info() == adapter.get_info())
        .unwrap_or_else(|| adapter.clone())
}

/// Every adapter that can run compute shaders, the likely fastest first.
pub fn adapters() -> Vec<wgpu::Adapter> {
    let mut adapters = pollster::block_on(instance().enumerate_adapters(wgpu::Backends::all()));
    adapters.retain(|adapter| {
        adapter.get_downlevel_capabilities().flags.contains(wgpu::DownlevelFlags::COMPUTE_SHADERS)
    });
    adapters.sort_by_key(|adapter| match adapter.get_info().device_type {
        wgpu::DeviceType::DiscreteGpu => 0,
        wgpu::DeviceType::IntegratedGpu => 1,
        wgpu::DeviceType::VirtualGpu | wgpu::DeviceType::Other => 2,
        wgpu::DeviceType::Cpu => 3,
    });
    adapters
}

/// The first of `adapters` whose name contains `name`, in any case.
pub fn choose_adapter(adapters: Vec<wgpu::Adapter>, name: Option<&str>) -> Result<wgpu::Adapter> {
    let names: Vec<String> = adapters.iter().map(|adapter| adapter.get_info().name).collect();
    let wanted = name.unwrap_or_default().to_lowercase();
    let found = adapters.into_iter().zip(&names).find(|(_, name)| name.to_lowercase().contains(&wanted));
    found.map(|(adapter, _)| adapter).ok_or_else(|| {
        Error::Device(match name {
            Some(name) if !names.is_empty() => {
                format!("no adapter's name contains `{name}`; the adapters are: {}", names.join(", "))
            }
            _ => format!("no GPU adapter was found; {DRIVER_ADVICE}"),
        })
    })
}
