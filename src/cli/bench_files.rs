//! The files that `quadray bench` reads for a scene's fingerprint, and those that it writes for each variant.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::formats::{Origin, gallery};
use crate::gpu::translations;
use crate::lab::bench::Evidence;
use crate::scene::Scene;
use crate::util::error::{Error, Result};
use crate::util::output::Outputs;
use crate::util::text::printable;

/// The 64-bit FNV-1a hash of all that the scene was read from, or None if some of that cannot be read again.
pub fn fingerprint(path: &Path, scene: &Scene) -> Option<String> {
    let add = |hash: u64, bytes: &[u8]| {
        bytes.iter().fold(hash, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
    };
    let mut hash = 0xcbf2_9ce4_8422_2325;
    match Origin::named(path).ok()? {
        Origin::Stdin => return None,
        Origin::Gallery(name) => hash = add(hash, gallery::source(&name)?.text.as_bytes()),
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

/// The folders for difference pictures and for kernels.
pub struct Folders {
    differences: Option<PathBuf>,
    kernels: Option<PathBuf>,
    outputs: Outputs,
    taken: HashSet<String>,
}

impl Folders {
    /// Makes the folders if they are not there.
    pub fn new(differences: Option<PathBuf>, kernels: Option<PathBuf>, outputs: Outputs) -> Result<Self> {
        for folder in differences.iter().chain(&kernels) {
            std::fs::create_dir_all(folder).map_err(|error| {
                let name = printable(&folder.to_string_lossy());
                Error::Output(format!("{name}: cannot be used as a folder: {error}"))
            })?;
        }
        Ok(Self { differences, kernels, outputs, taken: HashSet::new() })
    }

    pub fn write(&mut self, scene: &str, evidence: &Evidence<'_>) -> Result<()> {
        let stem = self.unused_stem(scene, evidence.name);
        let mut write = |folder: &Path, extension: &str, bytes: &[u8]| {
            self.outputs.open(&folder.join(format!("{stem}.{extension}")))?.write(bytes)
        };
        if let Some((folder, picture)) = self.differences.as_deref().zip(evidence.difference) {
            write(folder, "png", &picture.to_png()?)?;
        }
        if let Some((folder, source)) = self.kernels.as_deref().zip(evidence.source) {
            translations(source)?
                .iter()
                .try_for_each(|(extension, bytes)| write(folder, extension, bytes))?;
        }
        Ok(())
    }

    /// SCENE-VARIANT, in letters that any file's name may have, and with a number if that is taken.
    fn unused_stem(&mut self, scene: &str, variant: &str) -> String {
        let scene = Path::new(scene).file_stem().unwrap_or_default().to_string_lossy();
        let words = format!("{scene} {variant}");
        let words = words.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
        let stem = Vec::from_iter(words).join("-");
        let numbered = |number: u32| if number == 1 { stem.clone() } else { format!("{stem}-{number}") };
        (1..).map(numbered).find(|stem| self.taken.insert(stem.to_lowercase())).unwrap_or_default()
    }
}
