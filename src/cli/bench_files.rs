//! The files that `quadray bench` writes for each variant.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::gpu::translations;
use crate::lab::bench::Evidence;
use crate::util::error::{Error, Result};
use crate::util::output::Outputs;
use crate::util::text::printable;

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
