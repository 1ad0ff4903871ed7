//! Holds a picture to a stored one, in a Rust test.

use std::io::Write;
use std::path::Path;

use flate2::Compression;
use flate2::write::ZlibEncoder;

use super::compare::Comparison;
use super::measure::{Statistics, is_screen_light};
use crate::picture::{Picture, PixelSource};
use crate::util::error::{Error, Result};
use crate::util::memory::{MemoryFile, ensure_memory};
use crate::util::output::Outputs;

const UPDATE: &str = "QUADRAY_UPDATE_GOLDEN";

impl Picture {
    /// Fails a test unless this picture [shows the same](Self::compare) as the golden one, a PNG file.
    /// Beside its pixels that file has the floats that they cannot hold, such as depths and light above white.
    ///
    /// With `QUADRAY_UPDATE_GOLDEN=1` in the environment, it stores the picture there instead, unless the file
    /// already shows the same.
    ///
    /// # Panics
    /// If they differ, or the file is missing. For `name.png` it first writes this picture to `name.actual.png`,
    /// and their [difference](Comparison::difference) to `name.difference.png`. A later pass removes those.
    #[track_caller]
    pub fn assert_golden(&self, path: impl AsRef<Path>) {
        self.assert_golden_within(path, Comparison::DEFAULT_THRESHOLD);
    }

    /// Works as [`assert_golden`](Self::assert_golden) does, with another threshold for the [score](Comparison::score).
    ///
    /// # Panics
    /// As [`assert_golden`](Self::assert_golden) does.
    #[track_caller]
    pub fn assert_golden_within(&self, path: impl AsRef<Path>, threshold: f64) {
        if let Err(error) = self.check_golden(path, threshold, false) {
            panic!("{error}");
        }
    }

    /// Makes the check of [`assert_golden_within`](Self::assert_golden_within), but returns what is wrong, for another test framework.
    /// `update` has the effect of `QUADRAY_UPDATE_GOLDEN=1`.
    ///
    /// # Errors
    /// [`Error::Input`] if they differ or the file is missing, and [`Error::Output`] if a file cannot be written.
    pub fn check_golden(&self, path: impl AsRef<Path>, threshold: f64, update: bool) -> Result<(), Error> {
        let may_store =
            update || std::env::var_os(UPDATE).is_some_and(|value| !value.is_empty() && value != "0");
        let path = path.as_ref();
        let name = path.display();
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")) {
            return Err(Error::input(format!("{name}: a golden picture's name must end in .png")));
        }
        let [actual, difference] = ["actual.png", "difference.png"].map(|ending| path.with_extension(ending));
        ensure_memory(self.size(), size_of::<[f32; 4]>() + Comparison::BYTES_PER_PIXEL)?;
        let comparison = Self::load(path).map(|golden| golden.compare(self));
        let kept = (!may_store).then(|| path.to_owned());
        let mut outputs = Outputs::apart_from(self.inputs.0.iter().cloned().chain(kept));
        for stale in [&actual, &difference].into_iter().filter(|stale| !outputs.has_input(stale)) {
            let _ = std::fs::remove_file(stale);
        }
        let fault = match comparison {
            Ok(comparison) if comparison.score() <= threshold => return Ok(()),
            _ if may_store => return self.store(path, &mut outputs),
            Ok(comparison) => {
                comparison.difference(threshold).store(&difference, &mut outputs)?;
                let verdict = comparison.verdict(threshold);
                format!("{name}: {verdict}\nthe difference is in {}", difference.display())
            }
            Err(error) => error.to_string(),
        };
        self.store(&actual, &mut outputs)?;
        Err(Error::input(format!(
            "{fault}\nthe picture that was drawn is in {}; if that is right, run the test again with {UPDATE}=1",
            actual.display()
        )))
    }

    /// A PNG file that also holds the floats that its pixels cannot, so that `load` gives them back.
    fn to_golden_png(&self) -> Result<Vec<u8>> {
        if self.source == PixelSource::Srgb8 {
            return self.to_png();
        }
        ensure_memory(self.size(), 2 * size_of::<[f32; 4]>())?;
        let mut floats = self.clone();
        if is_screen_light(self) {
            // Zeros take no room, and stand for what the PNG pixels show.
            let shown = floats.pixels.as_flattened_mut().iter_mut();
            shown.filter(|light| (0.0..=1.0).contains(&(self.gain * **light))).for_each(|light| *light = 0.0);
        }
        let floats = MemoryFile::of_picture(self.size(), |file| {
            let mut encoder = ZlibEncoder::new(file, Compression::default());
            encoder.write_all(&floats.to_bytes()).and_then(|()| encoder.try_finish())
        })?;
        Statistics::of(self).legible(self).to_png_with(Some(&floats))
    }

    fn store(&self, path: &Path, outputs: &mut Outputs) -> Result<()> {
        // If the folder cannot be made, the writing fails too, and says why.
        let _ = path.parent().map(std::fs::create_dir_all);
        outputs.open(path)?.write(&self.to_golden_png()?)
    }
}
