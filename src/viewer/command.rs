//! The command line that draws what the window shows.

use std::path::Path;

use super::options::Options;
use crate::analysis::SliceStyle;
use crate::formats::Origin;
use crate::lab::variant::DEFAULT;
use crate::render::{RenderOptions, Show};
use crate::scene::{Assignment, ColorBy, Faults, SliceFrame, Visibility};
use crate::shapes::InsideTest;
use crate::showing::first_view;
use crate::util::number;
use crate::util::text::{escape_controls, flag_value};

pub fn render_command(
    origin: &Origin,
    assignments: &[Assignment],
    options: &RenderOptions,
    visibility: &Visibility,
    inside_test: InsideTest,
    output: &str,
) -> String {
    let is_shaded = options.show == Show::Shaded;
    let flags = [
        ("size", options.size.map(|[width, height]| format!("{width}x{height}"))),
        ("depth", options.depth.map(|depth| depth.to_string())),
        ("samples", options.samples.filter(|_| is_shaded).map(|samples| samples.to_string())),
        ("integrator", options.integrator.as_ref().map(flag_value)),
        ("exposure", options.exposure.map(|stops| stops.to_string())),
        ("tone", options.tone.as_ref().map(flag_value)),
        ("show", (!is_shaded).then(|| flag_value(&options.show))),
        ("color-by", (visibility.color_by != ColorBy::Material).then(|| flag_value(&visibility.color_by))),
        ("inside-test", (inside_test != InsideTest::Auto).then(|| flag_value(&inside_test))),
    ];
    let mut words = Vec::new();
    for (name, value) in flags {
        words.extend(value.into_iter().flat_map(|value| [format!("--{name}"), value]));
    }
    words.extend(first_view::camera_flags(options));
    words.extend(first_view::flags(visibility));
    words.extend(first_view::color_flags(&visibility.coloring));
    words.extend(assignments.iter().flat_map(|assignment| ["--set".into(), assignment.to_string()]));
    if visibility.faults != Faults::Off {
        words.push(format!("--faults={}", flag_value(&visibility.faults)));
    }
    words.push(if options.occlusion == Some(true) { "--occlusion" } else { "--no-occlusion" }.into());
    command_line("render", origin, output, &words)
}

pub fn slice_command(
    origin: &Origin,
    frame: &SliceFrame,
    [width, height]: [u32; 2],
    style: SliceStyle,
    visibility: &Visibility,
    output: &str,
) -> String {
    let normal = frame.right.cross(frame.up);
    let terms = normal.to_array().into_iter().zip(["x", "y", "z"]).filter(|term| term.0 != 0.0);
    let terms = Vec::from_iter(terms.map(|(weight, name)| format!("{}*{name}", number::exact(weight))));
    let mut words = vec![
        format!("--plane={}={}", terms.join("+"), number::exact(normal.dot(frame.center))),
        format!("--center={}", frame.center.to_array().map(number::exact).join(",")),
        format!("--width={}", number::exact(frame.extent.x)),
        format!("--size={width}x{height}"),
        format!("--samples={}", style.samples * style.samples),
        format!("--color-by={}", flag_value(&visibility.color_by)),
        format!("--faults={}", flag_value(&visibility.faults)),
    ];
    words.extend(first_view::flags(visibility));
    words.extend(first_view::color_flags(&visibility.coloring));
    words.extend(style.has_outlines.then(|| "--outlines".into()));
    command_line("slice", origin, output, &words)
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
