//! What `quadray bench` and `quadray report` print while they work.

use std::path::Path;

use indicatif::{ProgressBar, ProgressStyle};

use crate::formats::Source;
use crate::lab::bench::{Results, SceneResults, table};
use crate::util::error::Result;
use crate::util::output::{Output, report};
use crate::util::text::printable;

pub struct Tables {
    /// The results to compare with.
    earlier: Option<Results>,
    /// Whether standard output has a file, and so gets no tables.
    pub is_piped: bool,
    /// A line on the terminal that says what is being done.
    status: ProgressBar,
}

impl Tables {
    pub fn new(compare: Option<&Path>) -> Result<Self> {
        let earlier = compare.map(|path| Results::read(&Source::from_file(path)?)).transpose()?;
        let style =
            ProgressStyle::with_template("{wide_msg}").unwrap_or_else(|_| ProgressStyle::default_spinner());
        Ok(Self { earlier, is_piped: false, status: ProgressBar::new_spinner().with_style(style) })
    }

    pub fn print(&self, text: &str) -> Result<()> {
        self.status.set_message("");
        if self.is_piped { Ok(()) } else { self.status.suspend(|| Output::Stdout.write(text.as_bytes())) }
    }

    pub fn show_progress(&self, message: &str) {
        self.status.set_message(printable(message));
    }

    pub fn print_machine(&self, results: &Results) -> Result<()> {
        let machine = table::machine(results);
        self.print(&format!("On {machine}\n"))?;
        if let Some(earlier) = self.earlier.as_ref().map(table::machine).filter(|earlier| *earlier != machine)
        {
            self.status.suspend(|| report("warning", &format!("the earlier results are from {earlier}")));
        }
        Ok(())
    }

    pub fn print_scene(&self, scene: &SceneResults) -> Result<()> {
        let warning = self.earlier.as_ref().and_then(|earlier| table::comparison_warning(scene, earlier));
        if let Some(warning) = warning.or_else(|| table::noise_warning(scene)) {
            self.status.suspend(|| report("warning", &warning));
        }
        self.print(&table::table(scene, self.earlier.as_ref()))
    }

    /// Takes the line of progress off the terminal.
    pub fn finish(&self) {
        self.status.finish_and_clear();
    }
}
