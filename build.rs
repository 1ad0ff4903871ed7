//! Lists the files of `shaders/` for `include_str!`, so that the library needs no file system and no list is kept by hand.

use std::path::PathBuf;

use walkdir::WalkDir;

fn main() -> std::io::Result<()> {
    println!("cargo::rerun-if-changed=shaders");
    let mut list = String::new();
    for entry in WalkDir::new("shaders").sort_by_file_name() {
        // A module's name is its file's path in `shaders/`, without `.wgsl`.
        let parts =
            Vec::from_iter(entry?.path().iter().skip(1).map(|part| part.to_string_lossy().into_owned()));
        let is_hidden = parts.iter().any(|part| part.starts_with('.'));
        if !is_hidden && let Some(module) = parts.join("/").strip_suffix(".wgsl") {
            let path = format!("concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/shaders/{module}.wgsl\")");
            list += &format!("({module:?}, include_str!({path})),\n");
        }
    }
    let folder = PathBuf::from(std::env::var_os("OUT_DIR").unwrap_or_default());
    std::fs::write(folder.join("shaders.rs"), format!("&[\n{list}]\n"))
}
