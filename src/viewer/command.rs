//! The command line that draws what the window shows.

use std::path::Path;

use super::options::Options;
use crate::analysis::{SliceOptions, SliceStyle};
use crate::backend::RendererOptions;
use crate::formats::Origin;
use crate::lab::variant::DEFAULT;
use crate::render::RenderOptions;
use crate::scene::{Assignment, SliceFrame, Visibility};
use crate::shapes::InsideTest;
use crate::showing::options::ShowingOptions;
use crate::util::number;
use crate::util::options::Options as _;
use crate::util::text::escape_controls;

pub fn render_command(
    origin: &Origin,
    assignments: &[Assignment],
    options: &RenderOptions,
    visibility: &Visibility,
    inside_test: InsideTest,
    output: &str,
) -> String {
    let samples = options.samples.filter(|_| options.show.is_sampled());
    let mut words = RenderOptions { samples, ..options.clone() }.flags();
    words.extend(ShowingOptions::of(visibility).flags());
    words.extend(RendererOptions { inside_test, ..RendererOptions::default() }.flags());
    words.extend(assignments.iter().flat_map(|assignment| ["--set".into(), assignment.to_string()]));
    command_line("render", origin, output, &words)
}

pub fn slice_command(
    origin: &Origin,
    frame: &SliceFrame,
    size: [u32; 2],
    style: SliceStyle,
    visibility: &Visibility,
    output: &str,
) -> String {
    let normal = frame.right.cross(frame.up);
    let terms = normal.to_array().into_iter().zip(["x", "y", "z"]).filter(|term| term.0 != 0.0);
    let terms = Vec::from_iter(terms.map(|(weight, name)| format!("{}*{name}", number::exact(weight))));
    let mut slice = SliceOptions::default();
    slice.plane = Some(format!("{}={}", terms.join("+"), number::exact(normal.dot(frame.center))));
    slice.center = Some(frame.center.into());
    slice.width = Some(frame.extent.x);
    slice.size = Some(size);
    slice.samples = Some(style.samples.pow(2) as u32);
    slice.outlines = style.has_outlines;
    // A slice marks faults unless it is told not to.
    let showing = ShowingOptions { faults: Some(visibility.faults), ..ShowingOptions::of(visibility) };
    command_line("slice", origin, output, &[slice.flags(), showing.flags()].concat())
}

fn command_line(command: &str, origin: &Origin, output: &str, words: &[String]) -> String {
    let scene = match origin {
        Origin::File(path) => quoted_path(path),
        Origin::Gallery(text) | Origin::Typed(text) => quoted(text),
        Origin::Stdin => "-".into(),
    };
    let words: Vec<String> = words.iter().map(|word| quoted(word)).collect();
    format!("quadray {command} {scene} -o {} {}", quoted(output), words.join(" "))
}

/// The flags that follow a render command if the kernel is not the one that is shipped.
pub fn kernel_flags(Options { shaders, setup, .. }: &Options) -> String {
    let variant = (setup.variant.name != DEFAULT).then(|| format!(" --variant {}", setup.variant.name));
    shaders.iter().map(|folder| format!(" --shaders {}", quoted_path(folder))).chain(variant).collect()
}

fn quoted_path(path: &Path) -> String {
    quoted(&std::path::absolute(path).unwrap_or(path.into()).to_string_lossy())
}

/// Quotes any text as one word for the platform's shell, with no character that a terminal would act on.
/// The crate `shlex` does not serve: it leaves control characters as they are, and knows no shell of Windows.
fn quoted(word: &str) -> String {
    if word.chars().all(|letter| letter.is_alphanumeric() || "/._-+:,=".contains(letter))
        && !word.starts_with('=')
    {
        word.into()
    } else if cfg!(windows) {
        format!("\"{}\"", escape_controls(word))
    } else if word.contains(char::is_control) && !word.contains('\0') && !word.ends_with('\n') {
        format!("\"$(printf '{}')\"", octal_escaped(word))
    } else {
        // No shell passes on a NUL, or a last newline from `printf`. `--hide` also takes a name as it is shown.
        format!("'{}'", escape_controls(word).replace('\'', r"'\''"))
    }
}

/// A format for `printf` that prints `word`, and in which the shell finds nothing to expand.
fn octal_escaped(word: &str) -> String {
    let escaped = |byte: u8| match byte.is_ascii_alphanumeric() || b" /._:,".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("\\{byte:03o}"),
    };
    word.bytes().map(escaped).collect()
}
