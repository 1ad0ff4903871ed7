//! quadray as its users meet it: through the library and the program. One binary, to link once.

mod assets;
mod bad_input;
mod bench;
mod camera;
mod cast;
mod commands;
mod compare;
mod conformance;
mod exact_arithmetic;
mod experiments;
mod explain;
mod faults;
mod film;
mod first_views;
mod formats;
mod glass;
mod golden;
mod graphs;
mod hard_polygons;
mod hard_quadrics;
mod instances;
mod interface;
mod invariance;
mod layout;
mod leaks;
mod library;
mod limits;
mod manual;
mod obj;
mod openmc;
mod oracle;
#[cfg(unix)]
mod outputs;
mod parameters;
mod paths;
mod polygons;
mod quadrics;
mod remedies;
mod report;
mod rounded_quadrics;
mod sampling;
mod saved_forms;
mod series;
mod shading;
mod solids;
#[path = "../released/stored.rs"]
mod stored;
mod support;
mod textures;
mod tori;
mod verify;
#[cfg(all(feature = "viewer", target_os = "linux"))]
mod viewer;
mod waits;
mod watertight;
mod waves;
