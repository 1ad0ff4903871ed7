//! `quadray compare`

use std::path::PathBuf;

use clap::Args;

use super::outcome::Outcome;
use crate::lab::Comparison;
use crate::picture::Picture;
use crate::util::error::{Error, Result};
use crate::util::output::{Output, Outputs};

#[derive(Args)]
pub struct Arguments {
    /// A .png or .exr picture
    a: PathBuf,
    /// Another of the same size
    b: PathBuf,
    /// Write a difference picture: red is above the threshold, and yellow above half of it
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The greatest score that passes, as a distance in CIELAB: 2 is just noticeable, and black to white is 100
    #[arg(long, value_name = "SCORE", default_value_t = Comparison::DEFAULT_THRESHOLD, value_parser = threshold, allow_hyphen_values = true)]
    threshold: f64,
}

fn threshold(text: &str) -> Result<f64, &'static str> {
    let score = text.parse().ok().filter(|score: &f64| *score >= 0.0 && score.is_finite());
    score.ok_or("expected a number that is not negative, such as 2")
}

pub fn run(Arguments { a, b, output, threshold }: &Arguments) -> Result<Outcome> {
    let difference = match output {
        Some(path) if path.as_os_str() == "-" => {
            return Err(Error::input("standard output has the verdict; name a file for the picture"));
        }
        Some(path) => {
            Some((Picture::encoder(path)?, Outputs::apart_from([a.clone(), b.clone()]).open(path)?))
        }
        None => None,
    };
    let (first, second) = (Picture::load(a)?, Picture::load(b)?);
    let comparison = first.compare(&second);
    if let Some((encode, output)) = difference {
        output.write(&encode(&comparison.difference(*threshold))?)?;
    }
    Output::Stdout.write(format!("{}\n", comparison.verdict(*threshold)).as_bytes())?;
    Ok(if comparison.score() <= *threshold { Outcome::Success } else { Outcome::FoundFault })
}
