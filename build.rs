//! Lists the files of `shaders/` for `include_str!`, so that the library needs no file system and no list is kept by hand.

use std::path::{Path, PathBuf};

fn main() -> std::io::Result<()> {
    println!("cargo::rerun-if-changed=shaders");
    let mut modules = Vec::new();
    find_modules(Path::new("shaders"), "", &mut modules)?;
    modules.sort();
    let entry = |module: &String| {
        format!(
            "({module:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/shaders/{module}.wgsl\"))),\n"
        )
    };
    let list = format!("&[\n{}]\n", modules.iter().map(entry).collect::<String>());
    std::fs::write(PathBuf::from(std::env::var_os("OUT_DIR").unwrap_or_default()).join("shaders.rs"), list)
}

/// A module's name is its file's path in `shaders/`, without `.wgsl`.
fn find_modules(folder: &Path, prefix: &str, modules: &mut Vec<String>) -> std::io::Result<()> {
    for entry in folder.read_dir()? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if entry.path().is_dir() {
            find_modules(&entry.path(), &format!("{prefix}{name}/"), modules)?;
        } else if let Some(stem) = name.strip_suffix(".wgsl").filter(|stem| !stem.starts_with('.')) {
            modules.push(format!("{prefix}{stem}"));
        }
    }
    Ok(())
}
