//! Each WGSL function has a Rust namesake, in the file of `src/` that mirrors its own.

use crate::support::files_under;

/// These stand for what Rust has in its language, its library and its data structures.
const WITHOUT_TWINS: [&str; 5] =
    ["kernels/", "variants/", "viewer/", "geometry/arithmetic", "geometry/record"];

/// They fetch a record, or ask what the kernel was compiled for.
const EXEMPT_PREFIXES: [&str; 3] = ["load_", "store_", "uses_"];

fn functions(text: &str) -> impl Iterator<Item = &str> {
    let code = text.lines().filter_map(|line| line.split("//").next()?.split_once("fn "));
    code.filter_map(|(_, rest)| rest.split(['(', '<']).next())
}

/// WGSL has no methods, so a name may begin with its type's. The oracle may do for a packet what the kernel
/// does for one ray, so its name may be the plural.
fn lacking<'a>(wgsl: &'a str, rust: &str) -> Vec<&'a str> {
    let has_twin = |name: &str| {
        let is_type =
            |start: &str| wgsl.to_lowercase().contains(&format!("struct {} {{", start.replace('_', "")));
        let parts = name.rsplit_once('_').filter(|(start, _)| is_type(start)).or(name.split_once('_'));
        let method = parts.map_or(name, |(_, method)| method);
        functions(rust).any(|twin| twin == name || twin == method || twin.strip_suffix('s') == Some(name))
    };
    let is_exempt = |name: &str| EXEMPT_PREFIXES.iter().any(|prefix| name.starts_with(prefix));
    functions(wgsl).filter(|name| !is_exempt(name) && !has_twin(name)).collect()
}

#[test]
fn every_shader_function_has_a_namesake_in_its_twin() {
    let (root, mut checked) = (std::path::Path::new(env!("CARGO_MANIFEST_DIR")), 0);
    for path in files_under("shaders") {
        let name = path.strip_prefix(root.join("shaders")).unwrap();
        if WITHOUT_TWINS.iter().any(|start| name.to_str().unwrap().replace('\\', "/").starts_with(start)) {
            continue;
        }
        // A folder's own shader is the twin of its `mod.rs`.
        let twin = root.join("src").join(name).with_extension("rs");
        let is_the_folder_s = name.parent().unwrap().file_name() == name.file_stem();
        let rust =
            std::fs::read_to_string(if is_the_folder_s { twin.with_file_name("mod.rs") } else { twin });
        let wgsl = std::fs::read_to_string(&path).unwrap();
        assert_eq!(lacking(&wgsl, &rust.unwrap()), [""; 0], "{name:?}");
        checked += functions(&wgsl).count();
    }
    assert!(checked > 100, "{checked}");
}

#[test]
fn a_function_with_no_namesake_is_found() {
    let wgsl = "fn disk_hit() {}\nfn disk_rim() {}\nfn load_disk() {}\nfn spin() {}";
    assert_eq!(lacking(wgsl, "fn hit<T>() {}\n// fn rim() {}"), ["disk_rim", "spin"]);
}
