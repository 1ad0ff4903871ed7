//! Reads a whole OBJ file on every core, and checks what its parts say of each other.

use glam::Vec3;
use rayon::prelude::*;

use super::chunk::{BAD_NORMAL_INDEX, BAD_TEXTURE_INDEX, Chunk, Numbered, Referred};
use super::libraries::Wanted;
use super::statement::{Statement, number, runs_of_statements};
use crate::formats::mesh::Mesh;
use crate::formats::{Folder, Places, Source};
use crate::scene::description::MAX_MAGNITUDE;
use crate::scene::{MAX_OBJECTS, SceneMaterial};
use crate::shapes::MeshSource;
use crate::util::error::{Error, Result};
use crate::util::srgb::linear_from_srgb;
use crate::util::stamp::StampedFile;
use crate::util::text::printable;

const CHUNK_BYTES: usize = 1 << 18;

/// Each core reads this many chunks before they are joined, so that little of the mesh is held twice.
const CHUNKS_PER_THREAD: usize = 8;

pub struct ObjFile {
    mesh: MeshSource,
    materials: Vec<SceneMaterial>,
    warnings: Vec<String>,
    /// Each face's byte offset.
    pub face_places: Vec<u32>,
    lacks_coordinates: bool,
    /// The MTL files and pictures that were read.
    pub files: Vec<StampedFile>,
}

impl ObjFile {
    /// The place of the first face with a coordinate beyond `limit`.
    pub fn first_beyond(&self, limit: f64) -> Option<usize> {
        let MeshSource { positions, corners, face_ends, .. } = &self.mesh;
        let corner = corners
            .par_iter()
            .position_first(|&vertex| positions[vertex as usize].abs().max_element() > limit)?;
        Some(self.face_places[face_ends.partition_point(|&end| end as usize <= corner)] as usize)
    }

    pub fn into_mesh(self) -> Mesh {
        let Self { mesh, materials, warnings, files, lacks_coordinates, .. } = self;
        Mesh {
            warnings: warnings.into(),
            files: files.into(),
            lacks_coordinates,
            ..Mesh::with_materials(mesh, materials)
        }
    }
}

/// `folder` is where the MTL files are.
pub fn read(source: &Source, folder: &Folder, wants_coordinates: bool) -> Result<ObjFile> {
    source.check_count("faces", b'\n', |line| line.split_whitespace().next() == Some("f"))?;
    read_in_chunks(source, folder, wants_coordinates, CHUNK_BYTES)
}

fn read_in_chunks(
    source: &Source,
    folder: &Folder,
    wants_coordinates: bool,
    chunk_bytes: usize,
) -> Result<ObjFile> {
    let (mut whole, counts) = joined_chunks(source, wants_coordinates, chunk_bytes)?;
    whole.check_indices(source, counts)?;
    whole.check_bad_vertices()?;
    if counts.faces == 0 {
        return Err(source.error(
            source.text.len(),
            "the file has no faces (`f`); lines, points and curves are not drawn",
        ));
    }
    whole.take_painted_colors(source);
    whole.decode_colors();
    let found = whole.fill_slots().find(source, folder, &mut whole.warnings);
    // Only now is it known whether texture coordinates are needed. A file with no textures is spared their cost.
    if counts.textures > 0
        && !wants_coordinates
        && found.materials.iter().any(|material| material.maps.is_some())
    {
        let MeshSource { coordinates, corner_coordinates, .. } =
            joined_chunks(source, true, chunk_bytes)?.0.mesh;
        (whole.mesh.coordinates, whole.mesh.corner_coordinates) = (coordinates, corner_coordinates);
    }
    Ok(ObjFile {
        lacks_coordinates: whole.mesh.coordinates.len() < counts.textures,
        warnings: [whole.warnings.lines(&Places::Text(source)), found.warnings].concat(),
        mesh: whole.mesh,
        materials: found.materials,
        face_places: whole.face_places,
        files: folder.take_record(),
    })
}

fn joined_chunks(
    source: &Source,
    wants_coordinates: bool,
    chunk_bytes: usize,
) -> Result<(Chunk<'_>, Numbered)> {
    let (mut whole, mut so_far) = (Chunk::default(), Numbered::default());
    let texts: Vec<&str> = runs_of_statements(&source.text, chunk_bytes).collect();
    for texts in texts.chunks(CHUNKS_PER_THREAD * rayon::current_num_threads()) {
        let ahead: Vec<_> =
            texts.par_iter().map(|text| Chunk::read_ahead(source, text, wants_coordinates)).collect();
        let placed = ahead.into_iter().zip(texts).map(|((counts, chunk), text)| {
            let before = so_far;
            so_far = before.plus(counts);
            (chunk.filter(|_| so_far.faces <= MAX_OBJECTS as usize), text, before)
        });
        let chunks: Vec<Result<Chunk<'_>>> = Vec::from_iter(placed)
            .into_par_iter()
            .map(|(chunk, text, before)| {
                chunk.map_or_else(|| Chunk::read(source, text, wants_coordinates, before), Ok)
            })
            .collect();
        for chunk in chunks {
            whole.append(chunk?);
        }
    }
    Ok((whole, so_far))
}

impl Chunk<'_> {
    /// Gives each face the slot of its material, and returns the names that those stand for.
    fn fill_slots(&mut self) -> Wanted {
        let (mut wanted, mut slots, mut slot) = (Wanted::default(), Vec::new(), 0);
        for (faces, statement) in &self.material_statements {
            if statement.keyword == "mtllib" {
                wanted.add_libraries(statement.name(), statement.at());
                continue;
            }
            slots.resize(*faces, slot);
            slot = wanted.add_material(statement.name(), statement.at()).map_or(0, |index| 2 * index + 2);
        }
        if slot != 0 || !self.mesh.colors.is_empty() {
            slots.resize(self.face_places.len(), slot);
            slots
                .par_iter_mut()
                .enumerate()
                .for_each(|(face, slot)| *slot += u32::from(self.mesh.is_colored(face)));
        }
        self.mesh.slots = slots;
        wanted
    }

    fn check_indices(&mut self, source: &Source, counts: Numbered) -> Result<()> {
        if self.textures.greatest > counts.textures {
            self.warnings.add(self.textures.at, BAD_TEXTURE_INDEX);
        }
        if self.normals.greatest > self.mesh.normals.len() {
            self.warnings.add(self.normals.at, BAD_NORMAL_INDEX);
        }
        let (Referred { greatest, at }, count) = (&self.vertices, self.mesh.positions.len());
        if *greatest > count {
            return Err(source.error(*at, format!("there is no vertex {greatest}; the file has {count}")));
        }
        Ok(())
    }

    fn check_bad_vertices(&mut self) -> Result<()> {
        if self.bad_vertices.is_empty() {
            return Ok(());
        }
        let bad =
            |&corner: &u32| self.bad_vertices.binary_search_by_key(&(corner as usize), |bad| bad.0).ok();
        // With no faces there is no mesh to save, and a bad vertex says more about why.
        let first = if self.face_places.is_empty() {
            Some(0)
        } else {
            self.mesh.corners.iter().filter_map(bad).min()
        };
        if let Some((_, statement)) = first.and_then(|first| self.bad_vertices.get(first)) {
            return Err(vertex_error(statement));
        }
        for (_, statement) in &self.bad_vertices {
            self.warnings.add(
                statement.at(),
                "skipped a vertex that is not three finite numbers, and that no face uses",
            );
        }
        Ok(())
    }

    /// ZBrush lists its vertices' colours in comments, each as a mask and RGB in hexadecimal.
    fn take_painted_colors(&mut self, source: &Source) {
        let lines = source.text.split("\n#MRGB ").skip(1).filter_map(|rest| rest.split_whitespace().next());
        let color = |digits: &[u8]| {
            let [_, rgb @ ..] = u32::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()?.to_be_bytes();
            Some(Vec3::from(rgb.map(f32::from)) / 255.0)
        };
        // The search for one character is many times faster.
        if self.mesh.colors.is_empty() && source.text.contains('M') {
            self.mesh.colors.extend(lines.flat_map(|line| line.as_bytes().chunks_exact(8)).map(color));
        }
    }

    /// They are sRGB, from 0 to 1 or else to 255.
    fn decode_colors(&mut self) {
        let is_bytes = self.mesh.colors.iter().flatten().any(|color| color.max_element() > 1.5);
        let linear =
            |encoded: f32| linear_from_srgb((encoded / if is_bytes { 255.0 } else { 1.0 }).clamp(0.0, 1.0));
        self.mesh.colors.iter_mut().flatten().for_each(|color| *color = color.map(linear));
    }
}

/// Says why a `v` gives no position.
fn vertex_error(statement: &Statement<'_>) -> Error {
    let Some(word) = statement.words().take(3).find(|word| number(word).is_none()) else {
        return statement.error(format!("`v` needs 3 numbers, not {}", statement.words().count()));
    };
    let cause = match word.parse::<f64>() {
        Ok(_) => format!("a number must be finite and no larger than {MAX_MAGNITUDE:e}"),
        Err(_) => format!("expected a number for `v`, found `{}`", printable(word)),
    };
    statement.source.error(statement.offset(word), cause)
}

#[test]
fn a_file_reads_the_same_wherever_it_is_divided() {
    let mut text = String::from("f 1 2 3\nv 9 9 9\nl 1 2\n");
    for step in 0..40 {
        text += &format!(
            "v {step} 0 0\nv {step} 1 0 1 0 0\n# c \\\nv {step} 0 \\\n1\nvn 0 0 {step}\nvt {step} 1\nv x\nl 1 2\n"
        );
        text += ["f -2//-1 -3//-1 \\\n -4//-1\n", "usemtl a\nf 1/1/1 2/-1/1 3/1/1\n", "f 4 3 2\nusemtl b\n"]
            [step % 3];
    }
    for ending in ["", "f 1 2 -999\n", "f 1 2 999\n", "f 1 2 5\n"] {
        let source = Source::new("a.obj", &format!("{text}{ending}"));
        let read = |bytes: usize| {
            read_in_chunks(&source, &Folder::empty(), true, bytes).map_err(|error| error.to_string()).map(
                |ObjFile { mesh, warnings, face_places, .. }| {
                    (
                        mesh.positions,
                        mesh.colors,
                        mesh.normals,
                        mesh.corners,
                        mesh.corner_normals,
                        (mesh.coordinates, mesh.corner_coordinates),
                        mesh.face_ends,
                        mesh.slots,
                        warnings,
                        face_places,
                    )
                },
            )
        };
        let whole = read(usize::MAX);
        assert_eq!(whole.is_ok(), ending.is_empty());
        (1..200).for_each(|bytes| assert_eq!(read(bytes), whole));
    }
}
