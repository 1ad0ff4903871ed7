//! What a program can do through the public API, beyond loading and rendering.

mod building;
mod device;
mod inspecting;
mod mistakes;
mod progress;

use quadray::*;

/// This fails to compile unless each type can be moved to another thread, and shared between them.
macro_rules! assert_send_and_sync {
    ($($type:ty),*) => {
        const fn holds<T: Send + Sync + 'static>() {}
        $(const _: () = holds::<$type>();)*
        const SEND_AND_SYNC: &[&str] = &[$(stringify!($type)),*];
    };
}

assert_send_and_sync! {
    Backend, CameraSettings, CellInfo, CheckOptions, CheckReport, ChosenColor, ColorBy, ColorScale, Coloring,
    Comparison, EnvironmentSettings, Error, FaultKind, Faults, Fetch, Figure, FilePosition, Files, Graphing,
    Hidden, Hit, InputError, InsideTest, Integrator, Location, Material, MaterialInfo, Mesh, ModelFault,
    Pattern, Picture, Progress, Ray, Region, Remark, RemarkKind, RenderOptions, RenderSettings, Renderer,
    RendererOptions, Scene, SceneBuilder, Show, ShowingOptions, SliceOptions, Tone, Transform, Visibility, Volume, VolumeOptions, Volumes
}

#[test]
fn every_public_type_is_asserted_to_be_send_and_sync() {
    let exports = include_str!("../../../src/lib.rs").split("\npub use ").skip(1);
    let words =
        exports.flat_map(|rest| rest.split(';').next().unwrap().split(|c: char| !c.is_alphanumeric()));
    let mut types: Vec<&str> = words.filter(|word| word.starts_with(char::is_uppercase)).collect();
    // These are traits.
    types.retain(|name| !["OptionValue", "Options", "PixelChannel"].contains(name));
    types.sort_unstable();
    assert_eq!(types, SEND_AND_SYNC);
}
