//! STL, in text and in binary: a list of triangles. Their normals are passed over, since the corners give them.

use super::Source;
use super::mesh::Mesh;
use crate::scene::MAX_OBJECTS;
use crate::shapes::MeshSource;
use crate::support::error::{Error, Result};
use crate::support::text::printable;

/// A binary file has 80 bytes of anything, and then its number of triangles.
const HEADER_BYTES: usize = 84;
const TRIANGLE_BYTES: usize = 50;

pub fn read(name: &str, bytes: &[u8]) -> Result<Mesh> {
    let mistake = |cause: String| Error::Input(format!("{}: {cause}", printable(name)));
    let count =
        bytes.get(80..).and_then(<[u8]>::first_chunk).map(|&count| u32::from_le_bytes(count) as usize);
    let is_whole = count.is_some_and(|count| bytes.len() == HEADER_BYTES + count * TRIANGLE_BYTES);
    // Many binary files begin with `solid` too.
    let text = (!is_whole).then(|| Source::from_reader(name, bytes).ok()).flatten();
    let text = text.filter(|source| {
        source.text.trim_start().get(..5).is_some_and(|word| word.eq_ignore_ascii_case("solid"))
    });
    let solids = match (text, count) {
        (Some(source), _) => read_text(&source)?,
        (None, Some(count)) => {
            let held = (bytes.len() - HEADER_BYTES) / TRIANGLE_BYTES;
            if count > held {
                return Err(mistake(format!(
                    "it is cut short, or is no STL file: byte 80 counts {count} triangles, and it holds {held}"
                )));
            }
            // A program that writes to a pipe leaves the count at 0.
            let triangles = &bytes[HEADER_BYTES..][..TRIANGLE_BYTES * if count == 0 { held } else { count }];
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
        return Err(mistake(format!("it must have from 1 to {MAX_OBJECTS} triangles, not {count}")));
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
        let line = line.to_ascii_lowercase();
        match line.split_whitespace().next() {
            Some("solid") => "solid a\n".into(),
            Some("endsolid") => "endsolid a\n".into(),
            Some("facet") => "facet normal 0 0 0\n".into(),
            _ => line + "\n",
        }
    };
    let plain: String = source.text.lines().map(plain_line).collect();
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
