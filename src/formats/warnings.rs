//! One warning for each kind of thing that cannot be drawn as written, however often it occurs.

use super::Places;

/// Further kinds of warning are counted together, so that the list stays short.
const MOST_KINDS: usize = 20;

struct Warning {
    text: String,
    first_at: usize,
    count: usize,
}

#[derive(Default)]
pub struct Warnings(Vec<Warning>);

impl Warnings {
    pub fn add(&mut self, at: usize, text: &str) {
        self.add_many(at, text, 1);
    }

    /// Adds the warnings of a later part of the same file.
    pub fn append(&mut self, later: Self) {
        later.0.iter().for_each(|warning| self.add_many(warning.first_at, &warning.text, warning.count));
    }

    pub fn add_many(&mut self, at: usize, text: &str, count: usize) {
        let text = if self.0.len() >= MOST_KINDS && self.0.iter().all(|known| known.text != text) {
            "and more warnings"
        } else {
            text
        };
        match self.0.iter_mut().find(|warning| warning.text == text) {
            Some(warning) => warning.count += count,
            None => self.0.push(Warning { text: text.into(), first_at: at, count }),
        }
    }

    pub fn lines(&self, places: &Places<'_>) -> Vec<String> {
        let line = |Warning { text, first_at, count }: &Warning| {
            let place = places.place(*first_at);
            if *count == 1 {
                format!("{place}: {text}")
            } else {
                format!("{place}: {text} (the first of {count})")
            }
        };
        let mut warnings: Vec<&Warning> = self.0.iter().collect();
        warnings.sort_by_key(|warning| warning.first_at);
        warnings.into_iter().map(line).collect()
    }
}
