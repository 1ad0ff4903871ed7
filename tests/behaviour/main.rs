//! quadray as its users meet it: through the library and the program. One binary, to link once.

mod bad_input;
mod camera;
mod commands;
mod conformance;
mod formats;
mod oracle;
mod polygons;
mod quadrics;
mod shading;
mod support;
#[cfg(all(feature = "viewer", target_os = "linux"))]
mod viewer;
