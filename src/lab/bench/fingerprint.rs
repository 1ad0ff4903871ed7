//! A hash of a scene's source, which tells whether two results are of the same scene.

use crate::formats::generated::Generated;
use crate::formats::{Origin, gallery};
use crate::scene::Scene;

/// The 64-bit FNV-1a hash of all that the scene was read from, or None if some of that cannot be read again.
pub fn fingerprint(origin: &Origin, scene: &Scene) -> Option<String> {
    let add = |hash: u64, bytes: &[u8]| {
        bytes.iter().fold(hash, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
    };
    let mut hash = 0xcbf2_9ce4_8422_2325;
    match origin {
        Origin::Stdin => return None,
        Origin::Gallery(name) if let Some(Generated { revision, .. }) = Generated::named(name) => {
            hash = add(hash, format!("{name} {revision}").as_bytes())
        }
        Origin::Gallery(name) => hash = add(hash, gallery::source(name)?.text.as_bytes()),
        Origin::Typed(text) => hash = add(hash, text.as_bytes()),
        Origin::File(own) if !own.is_file() => return None,
        Origin::File(_) => (),
    }
    // A missing file of materials is skipped, since it is only a warning when the scene is read.
    for file in scene.files().iter().filter(|file| file.is_file()) {
        hash = add(hash, &std::fs::read(file).ok()?);
    }
    for parameter in &scene.provenance.parameters {
        hash = add(hash, &parameter.value.value().to_le_bytes());
    }
    Some(format!("{hash:016x}"))
}
