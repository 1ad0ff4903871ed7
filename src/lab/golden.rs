//! Holds a picture to a stored one, in a Rust test.

use std::path::Path;

use super::compare::Comparison;
use crate::picture::Picture;
use crate::util::error::{Error, Result};
use crate::util::memory::ensure_memory;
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

    /// The same with another threshold for the [score](Comparison::score).
    ///
    /// # Panics
    /// As [`assert_golden`](Self::assert_golden) does.
    #[track_caller]
    pub fn assert_golden_within(&self, path: impl AsRef<Path>, threshold: f64) {
        if let Err(error) = self.check_golden(path, threshold, false) {
            panic!("{error}");
        }
    }

    /// The same, but it returns what is wrong. `update` has the effect of the environment's variable.
    ///
    /// # Errors
    /// [`Error::Input`] if they differ or the file is missing, and [`Error::Output`] if a file cannot be written.
    pub fn check_golden(&self, path: impl AsRef<Path>, threshold: f64, update: bool) -> Result<(), Error> {
        let may_store =
            update || std::env::var_os(UPDATE).is_some_and(|value| !value.is_empty() && value != "0");
        let path = path.as_ref();
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")) {
            return Err(Error::Input(format!(
                "{}: a golden picture's name must end in .png",
                path.display()
            )));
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
                format!("{}: {verdict}\nthe difference is in {}", path.display(), difference.display())
            }
            Err(error) => error.to_string(),
        };
        self.store(&actual, &mut outputs)?;
        Err(Error::Input(format!(
            "{fault}\nthe picture that was drawn is in {}; if that is right, run the test again with {UPDATE}=1",
            actual.display()
        )))
    }

    fn store(&self, path: &Path, outputs: &mut Outputs) -> Result<()> {
        // If this fails, so does the writing, which says why.
        let _ = path.parent().map(std::fs::create_dir_all);
        outputs.open(path)?.write(&self.to_golden_png()?)
    }
}
