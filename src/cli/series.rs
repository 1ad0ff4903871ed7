//! The pictures that one `render` draws, and their names.

use std::path::{Path, PathBuf};

use crate::render::Show;
use crate::util::error::{Error, Result};
use crate::util::options::Choice;

pub struct Shot {
    pub path: PathBuf,
    pub show: Show,
    /// How far a turntable has turned, from 0 to 1.
    pub turn: Option<f64>,
}

/// Lists a picture for each of `shows` in each frame. The list is never empty.
pub fn shots(pattern: &Path, shows: &[Show], frames: Option<u32>) -> Result<Vec<Shot>> {
    let is_first = |&(index, show): &(usize, &Show)| !shows[..index].contains(show);
    let shows: Vec<Show> = shows.iter().enumerate().filter(is_first).map(|(_, &show)| show).collect();
    let name = pattern.to_str().unwrap_or_default();
    for (count, field, what) in
        [(shows.len(), "{show}", "modes"), (frames.unwrap_or(1) as usize, "{frame}", "frames")]
    {
        if count > 1 && !name.contains(field) {
            return Err(Error::input(format!(
                "{count} {what} need {count} names; put {field} in the output's, as in -o 'picture-{field}.png'"
            )));
        }
    }
    let shot = |frame: u32, show: Show| {
        let mut name = name.replace("{show}", show.name());
        if frames.is_some() {
            name = name.replace("{frame}", &frame.to_string());
        }
        let path = if name.is_empty() { pattern.into() } else { name.into() };
        Shot { path, show, turn: frames.map(|frames| f64::from(frame) / f64::from(frames)) }
    };
    Ok((0..frames.unwrap_or(1)).flat_map(|frame| shows.iter().map(move |&show| shot(frame, show))).collect())
}
