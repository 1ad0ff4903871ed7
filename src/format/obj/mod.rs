//! Wavefront OBJ. Faces stay the polygons that were drawn.

pub mod mtl;
mod statement;

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use glam::{DVec3, Vec3};

use super::builder::{Builder, Places};
use super::warnings::Warnings;
use super::{Source, printable};
use crate::error::Result;
use crate::geometry::{Outline, Transform};
use crate::scene::{Camera, MAX_OBJECTS, Material, Scene};
use statement::{Statement, statements};

const NO_NORMAL: u32 = u32::MAX;

#[derive(Default)]
pub struct Mesh {
    positions: Vec<DVec3>,
    /// Linear. Shorter than `positions` if the last of those have none.
    colors: Vec<Option<Vec3>>,
    normals: Vec<DVec3>,
    /// A position's index and a normal's.
    corners: Vec<[u32; 2]>,
    faces: Vec<Face>,
    materials: Vec<Material>,
    pub warnings: Vec<String>,
    /// The MTL files that were read.
    pub files: Vec<PathBuf>,
}

struct Face {
    at: usize,
    corners: std::ops::Range<u32>,
    /// The index of its material's name, until the libraries are read, and then of the material.
    material: Option<u32>,
}

/// Each face is an object. `folder` is where the MTL files are.
pub fn read(source: &Source, folder: Option<&Path>) -> Result<Scene> {
    let mesh = Mesh::read(source, folder)?;
    let mut builder = Builder::new(Places::Text(source));
    let materials = mesh.add_materials(&mut builder);
    for face in &mesh.faces {
        let (outline, is_colored) = mesh.outline(face, true);
        builder.start_object(face.at, materials.of(face, is_colored))?;
        builder.add_outline(outline)?;
    }
    builder.add_other_file(&mesh.warnings, &mesh.files);
    Ok(Scene { camera: Camera { up: Some(DVec3::Y), ..Camera::default() }, ..builder.finish()? })
}

/// The scene's index for each of a mesh's materials, and for the white one that takes vertex colours.
struct MaterialIndices(Vec<[u32; 2]>);

impl MaterialIndices {
    fn of(&self, face: &Face, is_colored: bool) -> u32 {
        self.0[face.material.map_or(0, |index| index as usize + 1)][usize::from(is_colored)]
    }
}

impl Mesh {
    /// Adds every face to the builder's present object. A `material` replaces the file's colours.
    pub fn place(
        &self,
        transform: &Transform,
        material: Option<u32>,
        builder: &mut Builder<'_>,
    ) -> Result<()> {
        let materials = material.is_none().then(|| self.add_materials(builder));
        for face in &self.faces {
            let (outline, is_colored) = self.outline(face, material.is_none());
            builder.start_face(
                materials.as_ref().map(|materials| materials.of(face, is_colored)).or(material).unwrap_or(0),
            );
            builder.add_outline(outline.transformed(transform))?;
        }
        Ok(())
    }

    pub fn face_count(&self) -> usize {
        self.faces.len()
    }

    fn add_materials(&self, builder: &mut Builder<'_>) -> MaterialIndices {
        let mut indices = Vec::new();
        for material in [None].into_iter().chain(self.materials.iter().map(Some)) {
            let plain = material.map_or(0, |material| builder.add_material(material.clone()));
            let white = Material { color: DVec3::ONE, ..material.cloned().unwrap_or(Material::DEFAULT) };
            indices.push([plain, if self.colors.is_empty() { plain } else { builder.add_material(white) }]);
        }
        MaterialIndices(indices)
    }

    /// And whether it has colours. Normals and colours count only if every corner has one.
    fn outline(&self, face: &Face, with_colors: bool) -> (Outline, bool) {
        let corners = &self.corners[face.corners.start as usize..face.corners.end as usize];
        let positions: Vec<DVec3> = corners.iter().map(|corner| self.positions[corner[0] as usize]).collect();
        let normal = |corner: &[u32; 2]| {
            self.normals.get(corner[1] as usize).copied().filter(|&normal| normal != DVec3::ZERO)
        };
        let normals: Vec<DVec3> = corners.iter().map(normal).collect::<Option<_>>().unwrap_or_default();
        let color = |corner: &[u32; 2]| {
            self.colors.get(corner[0] as usize).copied().flatten().filter(|_| with_colors)
        };
        let colors: Vec<Vec3> = corners.iter().map(color).collect::<Option<_>>().unwrap_or_default();
        (Outline::colored(&positions, &normals, &colors), !colors.is_empty())
    }

    pub fn read(source: &Source, folder: Option<&Path>) -> Result<Self> {
        let mut reader = Reader::default();
        for statement in statements(source) {
            reader.take(&statement)?;
        }
        reader.check_indices(source)?;
        if reader.mesh.faces.is_empty() {
            return Err(source.error(
                source.text.len(),
                "the file has no faces (`f`); lines, points and curves are not drawn",
            ));
        }
        reader.take_painted_colors(source);
        reader.decode_colors();
        reader.read_materials(folder)?;
        let Reader { mut mesh, warnings, .. } = reader;
        mesh.warnings.splice(0..0, warnings.lines(&Places::Text(source)));
        Ok(mesh)
    }
}

/// What an index refers to.
const KINDS: [&str; 3] = ["vertex", "texture coordinate", "normal"];

/// Whether an unknown keyword is what is left of a vertex or a face. To skip that would shift every index.
fn is_damaged(keyword: &str) -> bool {
    let rest = keyword.trim_start_matches(['v', 'V', 'n', 'N', 'f', 'F']);
    rest.is_empty() || rest.starts_with(|letter: char| letter.is_ascii_digit() || "+-.,".contains(letter))
}

#[derive(Default)]
struct Reader {
    mesh: Mesh,
    warnings: Warnings,
    texture_count: usize,
    /// The greatest index of each of `KINDS`, and its place. A face may come before its vertices.
    greatest: [(usize, usize); 3],
    /// What follows each `mtllib`, and its place.
    libraries: Vec<(String, usize)>,
    /// Each name after a `usemtl`, with its number and first place.
    names: HashMap<String, (u32, usize)>,
    material: Option<u32>,
}

impl Reader {
    fn take(&mut self, statement: &Statement<'_>) -> Result<()> {
        let mut skip = |what: &str| self.warnings.add(statement.at(), &format!("skipped {what}"));
        match statement.keyword {
            "v" => {
                // A fourth number alone is a weight, which only curves use.
                let (numbers, count) = statement.numbers(&[3, 4, 6, 7])?;
                if count >= 6 {
                    self.mesh.colors.resize(self.mesh.positions.len(), None);
                    self.mesh.colors.push(Some(DVec3::from_slice(&numbers[3..]).as_vec3()));
                }
                self.mesh.positions.push(DVec3::from_slice(&numbers));
            }
            "vn" => self.mesh.normals.push(DVec3::from_slice(&statement.numbers(&[3])?.0)),
            "vt" => self.texture_count += 1,
            "f" | "fo" => self.take_face(statement)?,
            "usemtl" => {
                let (next, name) = (self.names.len() as u32, statement.name());
                // Blender's and Maya's words for no material.
                let is_none = ["", "(null)"].contains(&name.as_str());
                self.material =
                    (!is_none).then(|| self.names.entry(name).or_insert((next, statement.at())).0);
            }
            "mtllib" => self.libraries.push((statement.name(), statement.at())),
            "g" | "o" | "s" | "mg" | "lod" | "bevel" | "c_interp" | "d_interp" => (),
            "l" | "p" => skip("lines and points, which have no area"),
            "vp" | "cstype" | "deg" | "bmat" | "step" | "curv" | "curv2" | "surf" | "parm" | "trim"
            | "hole" | "scrv" | "sp" | "end" | "con" | "ctech" | "stech" => {
                skip("free-form curves and surfaces")
            }
            "maplib" | "usemap" => skip("textures"),
            other if is_damaged(other) => {
                return Err(statement
                    .error(format!("expected a keyword such as `v` or `f`, found `{}`", printable(other))));
            }
            other => skip(&format!("the unknown statement `{}`", printable(other))),
        }
        Ok(())
    }

    fn take_face(&mut self, statement: &Statement<'_>) -> Result<()> {
        let (start, counts) = (self.mesh.corners.len() as u32, self.counts());
        let mut forms = BTreeSet::new();
        for word in statement.words() {
            let at = statement.offset(word);
            let mut indices = [NO_NORMAL; 3];
            for (kind, digits) in
                word.split('/').enumerate().filter(|(kind, digits)| *kind == 0 || !digits.is_empty())
            {
                let (Some(&count), Ok(index)) = (counts.get(kind), digits.parse::<i64>()) else {
                    return Err(statement.source.error(
                        at,
                        format!("expected v, v/vt, v//vn or v/vt/vn, found `{}`", printable(word)),
                    ));
                };
                let absolute = if index < 0 { count as i64 + 1 + index } else { index };
                if absolute < 1 {
                    let cause = format!(
                        "there is no {} {index}: they count from 1, and there are {count} so far",
                        KINDS[kind]
                    );
                    return Err(statement.source.error(at, cause));
                }
                if absolute as usize > self.greatest[kind].0 {
                    self.greatest[kind] = (absolute as usize, at);
                }
                indices[kind] = (absolute - 1) as u32;
            }
            self.mesh.corners.push([indices[0], indices[2]]);
            if statement.is_last() {
                forms.insert(indices.map(|index| index == NO_NORMAL));
            }
        }
        let corners = start..self.mesh.corners.len() as u32;
        if statement.is_last() && (corners.len() < 3 || forms.len() > 1) {
            return Err(statement.error("the last face is not whole; the file may have been cut short"));
        }
        if self.mesh.faces.len() == MAX_OBJECTS as usize {
            return Err(statement.error(format!("a file can have at most {MAX_OBJECTS} faces")));
        }
        self.mesh.faces.push(Face { at: statement.at(), corners, material: self.material });
        Ok(())
    }

    fn counts(&self) -> [usize; 3] {
        [self.mesh.positions.len(), self.texture_count, self.mesh.normals.len()]
    }

    fn check_indices(&mut self, source: &Source) -> Result<()> {
        for ((kind, count), (index, at)) in KINDS.into_iter().zip(self.counts()).zip(self.greatest) {
            if (kind, count) == (KINDS[1], 0) && index > 0 {
                self.warnings.add(at, "faces refer to texture coordinates, but the file has none");
            } else if index > count {
                return Err(source.error(at, format!("there is no {kind} {index}; the file has {count}")));
            }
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
        if self.mesh.colors.is_empty() {
            self.mesh.colors.extend(lines.flat_map(|line| line.as_bytes().chunks_exact(8)).map(color));
        }
    }

    /// They are sRGB, from 0 to 1 or else to 255.
    fn decode_colors(&mut self) {
        let is_bytes = self.mesh.colors.iter().flatten().any(|color| color.max_element() > 1.5);
        let linear = |encoded: f32| match (encoded / if is_bytes { 255.0 } else { 1.0 }).clamp(0.0, 1.0) {
            dark @ ..0.04045 => dark / 12.92,
            bright => ((bright + 0.055) / 1.055).powf(2.4),
        };
        self.mesh.colors.iter_mut().flatten().for_each(|color| *color = color.map(linear));
    }

    fn read_materials(&mut self, folder: Option<&Path>) -> Result<()> {
        let (mut defined, mut seen, mut undrawn) = (HashMap::new(), BTreeSet::new(), BTreeSet::new());
        let mut is_complete = true;
        for (names, at) in self.libraries.iter().filter(|library| seen.insert(&library.0)) {
            for (name, path) in mtl::find(names, folder) {
                let Some(path) = path else {
                    self.warnings
                        .add(*at, &format!("cannot find `{}`, so its materials are grey", printable(&name)));
                    is_complete = false;
                    continue;
                };
                if self.mesh.files.contains(&path) {
                    continue;
                }
                let library = mtl::read(&Source::from_file(&path)?)?;
                let new = library.undrawn.iter().filter(|found| undrawn.insert(found.1));
                self.mesh.warnings.extend(new.map(|(place, what)| format!("{place}: {what} are not drawn")));
                library
                    .materials
                    .into_iter()
                    .for_each(|material| _ = defined.entry(material.name.clone()).or_insert(material));
                self.mesh.files.push(path);
            }
        }
        let mut names: Vec<(String, (u32, usize))> = self.names.drain().collect();
        names.sort_by_key(|name| name.1);
        let mut missing = None;
        for (name, (_, at)) in names {
            let name = Some(name);
            self.mesh.materials.push(defined.remove(&name).unwrap_or_else(|| {
                let first = missing.get_or_insert_with(|| printable(name.as_deref().unwrap_or_default()));
                if is_complete {
                    self.warnings
                        .add(at, &format!("no MTL file defines the material `{first}`, so it is grey"));
                }
                Material { name, ..Material::DEFAULT }
            }));
        }
        Ok(())
    }
}
