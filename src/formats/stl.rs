//! STL, in text and in binary: a list of triangles. Their normals are passed over, since the corners give them.

use glam::{DVec3, Vec3};

use super::Source;
use super::mesh::Mesh;
use crate::scene::MAX_OBJECTS;
use crate::shapes::MeshSource;
use crate::util::error::{Error, Result};
use crate::util::text::{offset_in, printable};

/// A binary file has 80 bytes of anything, and then its number of triangles.
const HEADER_BYTES: usize = 84;

/// A binary triangle is a normal and three corners of 12 bytes each, and two spare bytes.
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
    Error::input(format!("{}: it must have from 1 to {MAX_OBJECTS} triangles, not {count}", printable(name)))
}

fn begins_with(text: &str, keyword: &str) -> bool {
    text.get(..keyword.len()).is_some_and(|word| word.eq_ignore_ascii_case(keyword))
}

pub fn read(name: &str, bytes: &[u8]) -> Result<Mesh> {
    let error = |cause: String| Error::input(format!("{}: {cause}", printable(name)));
    check_size(name, bytes, bytes.len())?;
    let counts = counts(bytes, bytes.len());
    let is_whole = counts.is_some_and(|(count, _)| bytes.len() == HEADER_BYTES + count * TRIANGLE_BYTES);
    // Many binary files begin with `solid` too.
    let text = (!is_whole).then(|| Source::from_reader(name, bytes).ok()).flatten();
    let positions = match (text.filter(|source| begins_with(source.text.trim_start(), "solid")), counts) {
        (Some(source), _) => read_text(&source)?,
        (None, Some((count, held))) if count > held => {
            return Err(error(format!(
                "it is cut short, or is no STL file: byte 80 counts {count} triangles, and it holds {held}"
            )));
        }
        (None, Some((count, _))) => {
            let triangles = bytes[HEADER_BYTES..].chunks_exact(TRIANGLE_BYTES).take(count);
            let corners = triangles.flat_map(|triangle| triangle[12..48].chunks_exact(12));
            let corners = corners.map(bytemuck::pod_read_unaligned::<[[u8; 4]; 3]>);
            corners.map(|corner| Vec3::from(corner.map(f32::from_le_bytes)).as_dvec3()).collect()
        }
        (None, None) => return Err(error("it is no STL text, and too short for a binary STL file".into())),
    };
    if let Some(corner) = positions.iter().position(|position| !position.is_finite()) {
        return Err(error(format!("triangle {}: a corner is not finite", corner / 3)));
    }
    let count = positions.len() / 3;
    if !(1..=MAX_OBJECTS as usize).contains(&count) {
        return Err(wrong_count(name, count));
    }
    let corners = (0..3 * count as u32).collect();
    let face_ends = (1..=count as u32).map(|face| 3 * face).collect();
    let mut mesh = Mesh::of(MeshSource { positions, corners, face_ends, ..MeshSource::default() });
    if is_whole && bytes[..80].windows(6).any(|word| word == b"COLOR=") {
        mesh.warnings = [format!("{}: the colours of an STL file are not drawn", printable(name))].into();
    }
    Ok(mesh)
}

/// The corners of all solids. Only a line's keyword and a vertex's numbers are read, since names and normals
/// may hold anything, such as `-1.#IND`.
fn read_text(source: &Source) -> Result<Vec<DVec3>> {
    let mut corners = Vec::new();
    let mut expected = "solid";
    for line in source.text.lines().filter(|line| !line.trim().is_empty()) {
        expected = match expected {
            "facet" if begins_with(line.trim_start(), "endsolid") => "solid",
            _ if !begins_with(line.trim_start(), expected) => {
                return Err(source.error(offset_in(&source.text, line), format!("expected `{expected}`")));
            }
            "solid" | "endfacet" => "facet",
            "facet" => "outer",
            "outer" => "vertex",
            "vertex" => {
                corners.push(read_vertex(source, line)?);
                if corners.len() % 3 == 0 { "endloop" } else { "vertex" }
            }
            _ => "endfacet",
        };
    }
    if expected != "solid" {
        return Err(source.error(source.text.len(), "the file ends before `endsolid`, so it is cut short"));
    }
    Ok(corners)
}

fn read_vertex(source: &Source, line: &str) -> Result<DVec3> {
    let start = offset_in(&source.text, line);
    let mut vertex = Vec3::ZERO;
    let mut count = 0;
    for word in line.split_whitespace().skip(1) {
        // Some programs write the decimal comma of their language, and Fortran writes `D` for an exponent's `e`.
        let number = word.parse().or_else(|_| word.replace(',', ".").replace(['d', 'D'], "e").parse());
        vertex[count % 3] = number.map_err(|_| {
            let cause = format!("expected a number for `vertex`, found `{}`", printable(word));
            source.error(offset_in(&source.text, word), cause)
        })?;
        count += 1;
    }
    match count {
        3 => Ok(vertex.as_dvec3()),
        ..3 if source.text[start + line.len()..].trim().is_empty() => {
            Err(source.error(start + line.len(), "the file ends within a vertex, so it is cut short"))
        }
        _ => Err(source.error(start, format!("`vertex` needs 3 numbers, not {count}"))),
    }
}
