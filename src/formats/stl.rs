//! STL, in text and in binary: a list of triangles. Their normals are passed over, since the corners give them.

use super::Source;
use super::mesh::Mesh;
use crate::scene::MAX_OBJECTS;
use crate::shapes::MeshSource;
use crate::util::error::{Error, Result};
use crate::util::text::{offset_in, printable};

/// A binary file has 80 bytes of anything, and then its number of triangles.
const HEADER_BYTES: usize = 84;
const TRIANGLE_BYTES: usize = 50;

/// The number of triangles that a binary file of `length` bytes claims, and how many it holds. `head` is its beginning.
fn counts(head: &[u8], length: usize) -> Option<(usize, usize)> {
    let count = u32::from_le_bytes(*head.get(80..)?.first_chunk()?) as usize;
    let held = length.checked_sub(HEADER_BYTES)? / TRIANGLE_BYTES;
    // A program that writes to a pipe leaves the count at 0.
    Some((if count == 0 { held } else { count }, held))
}

/// Refuses a binary file with too many triangles. Text never passes for one, since its count would be far more than it holds.
pub fn check_size(name: &str, head: &[u8], length: usize) -> Result<()> {
    match counts(head, length) {
        Some((count, held)) if count > MAX_OBJECTS as usize && count <= held => Err(wrong_count(name, count)),
        _ => Ok(()),
    }
}

fn wrong_count(name: &str, count: usize) -> Error {
    Error::Input(format!("{}: it must have from 1 to {MAX_OBJECTS} triangles, not {count}", printable(name)))
}

pub fn read(name: &str, bytes: &[u8]) -> Result<Mesh> {
    let mistake = |cause: String| Error::Input(format!("{}: {cause}", printable(name)));
    check_size(name, bytes, bytes.len())?;
    let counts = counts(bytes, bytes.len());
    let is_whole = counts.is_some_and(|(count, _)| bytes.len() == HEADER_BYTES + count * TRIANGLE_BYTES);
    // Many binary files begin with `solid` too.
    let text = (!is_whole).then(|| Source::from_reader(name, bytes).ok()).flatten();
    let text = text.filter(|source| {
        source.text.trim_start().get(..5).is_some_and(|word| word.eq_ignore_ascii_case("solid"))
    });
    let solids = match (text, counts) {
        (Some(source), _) => read_text(&source)?,
        (None, Some((count, held))) => {
            if count > held {
                return Err(mistake(format!(
                    "it is cut short, or is no STL file: byte 80 counts {count} triangles, and it holds {held}"
                )));
            }
            let triangles = &bytes[HEADER_BYTES..][..TRIANGLE_BYTES * count];
            let plain = [&[0; HEADER_BYTES], triangles].concat();
            mesh_loader::stl::from_slice(&plain).map_err(|error| mistake(error.to_string()))?.meshes
        }
        (None, None) => return Err(mistake("it is no STL text, and too short for a binary STL file".into())),
    };

    let corners = solids.iter().flat_map(|solid| &solid.vertices);
    let positions: Vec<_> = corners.map(|&corner| glam::Vec3::from(corner).as_dvec3()).collect();
    if let Some(corner) = positions.iter().position(|position| !position.is_finite()) {
        return Err(mistake(format!("triangle {}: a corner is not finite", corner / 3)));
    }
    let count = positions.len() / 3;
    if !(1..=MAX_OBJECTS as usize).contains(&count) {
        return Err(wrong_count(name, count));
    }
    let (corners, face_ends) =
        ((0..3 * count as u32).collect(), (1..=count as u32).map(|face| 3 * face).collect());
    let has_colors = is_whole && bytes[..80].windows(6).any(|word| word == b"COLOR=");
    Ok(Mesh {
        warnings: has_colors
            .then(|| format!("{}: the colours of an STL file are not drawn", printable(name)))
            .into_iter()
            .collect(),
        ..Mesh::of(MeshSource { positions, corners, face_ends, ..MeshSource::default() })
    })
}

fn read_text(source: &Source) -> Result<Vec<mesh_loader::Mesh>> {
    // The parser wants lower case and plain names, and some programs write `nan` or `-1.#IND` for a normal.
    let plain_line = |line: &str| {
        let lower = line.to_ascii_lowercase();
        Ok(match lower.split_whitespace().next() {
            Some("solid") => "solid a\n".into(),
            Some("endsolid") => "endsolid a\n".into(),
            Some("facet") => "facet normal 0 0 0\n".into(),
            Some("vertex") => plain_vertex(source, line)?,
            _ => lower + "\n",
        })
    };
    let plain: String = source.text.lines().map(plain_line).collect::<Result<_>>()?;
    let lines = source.text.split_inclusive('\n');
    mesh_loader::stl::from_slice(plain.as_bytes()).map(|found| found.meshes).map_err(|error| {
        let message = error.to_string();
        // It ends with `(line:column)`. Without that, the parser took it for a binary file.
        let (cause, place) = message
            .rsplit_once(" (")
            .filter(|_| !message.starts_with("failed"))
            .unwrap_or(("expected `facet normal`", "2"));
        let line: usize = place.split(':').find_map(|number| number.parse().ok()).unwrap_or(1);
        source.error(lines.take(line.saturating_sub(1)).map(str::len).sum(), cause)
    })
}

/// Some programs write the decimal comma of their language, and Fortran writes `D` for an exponent's `e`.
fn plain_vertex(source: &Source, line: &str) -> Result<String> {
    let (mut plain, mut count) = (String::from("vertex"), 0);
    let start = offset_in(&source.text, line);
    for word in line.split_whitespace().skip(1) {
        let number = word.replace(',', ".").replace(['d', 'D'], "e");
        if number.parse::<f32>().is_err() {
            let cause = format!("expected a number for `vertex`, found `{}`", printable(word));
            return Err(source.error(offset_in(&source.text, word), cause));
        }
        plain.extend([" ", &number]);
        count += 1;
    }
    match count {
        3 => Ok(plain + "\n"),
        ..3 if source.text[start + line.len()..].trim().is_empty() => {
            Err(source.error(start + line.len(), "the file ends within a vertex, so it is cut short"))
        }
        _ => Err(source.error(start, format!("`vertex` needs 3 numbers, not {count}"))),
    }
}
