//! Reads an OBJ file's statements into a mesh.
//!
//! Only a face's vertices are needed to draw it. Any other bad value costs that value, and one warning.

use std::path::Path;

use glam::{DVec3, Vec3};

use super::libraries::Wanted;
use super::statement::{Statement, number, numbers, statements};
use super::{Face, Mesh, NO_NORMAL};
use crate::format::Places;
use crate::format::Source;
use crate::format::source::MAX_MAGNITUDE;
use crate::format::warnings::Warnings;
use crate::scene::MAX_OBJECTS;
use crate::shapes::SeenFrom;
use crate::support::error::{Error, Result};
use crate::support::text::printable;

const BAD_TEXTURE_INDEX: &str = "faces refer to texture coordinates that the file does not have";
const BAD_NORMAL_INDEX: &str = "faces refer to normals that the file does not have, and are shaded flat";

pub fn read(source: &Source, folder: Option<&Path>) -> Result<Mesh> {
    let mut reader = Reader::default();
    for statement in statements(source) {
        reader.take(statement)?;
    }
    reader.check_indices(source)?;
    reader.check_bad_vertices()?;
    if reader.mesh.faces.is_empty() {
        return Err(source.error(
            source.text.len(),
            "the file has no faces (`f`); lines, points and curves are not drawn",
        ));
    }
    reader.take_painted_colors(source);
    reader.decode_colors();
    let Reader { mut mesh, mut warnings, wanted, .. } = reader;
    let found = wanted.find(source, folder, &mut warnings);
    mesh.warnings = [warnings.lines(&Places::Text(source)), found.warnings].concat();
    Ok(Mesh { materials: found.materials, files: found.files, ..mesh })
}

/// Whether an unknown keyword is what is left of a vertex or a face. To skip that would shift every index.
fn is_damaged(keyword: &str) -> bool {
    let rest = keyword.trim_start_matches(['v', 'V', 'n', 'N', 'f', 'F']);
    rest.is_empty() || rest.starts_with(|letter: char| letter.is_ascii_digit() || "+-.,".contains(letter))
}

/// The list that one of a corner's three indices points into. A face may come before what it refers to.
#[derive(Default)]
struct Referred {
    /// The greatest index so far, counted from 1.
    greatest: usize,
    at: usize,
}

impl Referred {
    /// An index counted from 0, for one that counts from 1, or back from the `count` so far.
    fn resolve(&mut self, digits: &str, count: usize, at: usize) -> Option<u32> {
        let index: i64 = digits.parse().ok()?;
        let index = u32::try_from(if index < 0 { count as i64 + index } else { index - 1 }).ok()?;
        if index as usize >= self.greatest {
            *self = Self { greatest: index as usize + 1, at };
        }
        Some(index)
    }
}

#[derive(Default)]
struct Reader<'a> {
    mesh: Mesh,
    warnings: Warnings,
    texture_count: usize,
    vertices: Referred,
    textures: Referred,
    normals: Referred,
    /// Those with no position, by index. Each keeps its place in the count.
    bad_vertices: Vec<(u32, Statement<'a>)>,
    wanted: Wanted,
    material: Option<u32>,
}

impl<'a> Reader<'a> {
    fn take(&mut self, statement: Statement<'a>) -> Result<()> {
        let mut skip = |what: &str| self.warnings.add(statement.at(), &format!("skipped {what}"));
        match statement.keyword {
            "v" => self.take_vertex(statement)?,
            "vn" => {
                let normal = numbers(statement.words(), &[3]).map(|found| DVec3::from_slice(&found.0));
                if normal.is_none() {
                    skip("a normal that is not three finite numbers, so its faces are shaded flat");
                }
                self.mesh.normals.push(normal.unwrap_or_default());
            }
            "vt" => self.texture_count += 1,
            "f" | "fo" => self.take_face(&statement)?,
            "usemtl" => self.material = self.wanted.add_material(statement.name(), statement.at()),
            "mtllib" => self.wanted.add_libraries(statement.name(), statement.at()),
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

    fn take_vertex(&mut self, statement: Statement<'a>) -> Result<()> {
        let (index, mut words) = (self.mesh.positions.len(), statement.words());
        let position = numbers(words.by_ref().take(3), &[3]).map(|found| DVec3::from_slice(&found.0));
        // A fourth number alone is a weight, which only curves use.
        match position.map(|_| numbers(words, &[0, 1, 3, 4])) {
            Some(Some((_, 0 | 1))) => (),
            Some(Some((color, _))) if DVec3::from_slice(&color).max_element() <= 255.0 => {
                self.mesh.colors.resize(index, None);
                self.mesh.colors.push(Some(DVec3::from_slice(&color).as_vec3()));
            }
            // To skip a second vertex on the line would shift every index.
            _ if statement.words().any(|word| word.ends_with('v')) => {
                return Err(statement.error("this line holds a second `v`; each needs a line of its own"));
            }
            Some(_) => self.warnings.add(
                statement.at(),
                "skipped a vertex's colour, which needs three numbers from 0 to 1 or to 255",
            ),
            None => self.bad_vertices.push((index as u32, statement)),
        }
        self.mesh.positions.push(position.unwrap_or_default());
        Ok(())
    }

    fn take_face(&mut self, statement: &Statement<'_>) -> Result<()> {
        if statement.is_unfinished() && !is_whole_face(statement) {
            return Err(statement.error("the last face is not whole; the file may have been cut short"));
        }
        if self.mesh.faces.len() == MAX_OBJECTS as usize {
            return Err(statement.error(format!("a file can have at most {MAX_OBJECTS} faces")));
        }
        let start = self.mesh.corners.len() as u32;
        // A point or a line needs no vertices, since it is skipped. It keeps its number among the faces.
        if statement.words().nth(2).is_some() {
            statement.words().try_for_each(|word| self.take_corner(statement, word))?;
        }
        self.mesh.faces.push(Face {
            at: statement.at(),
            corners: start..self.mesh.corners.len() as u32,
            material: self.material,
            seen_from: SeenFrom::Both,
        });
        Ok(())
    }

    fn take_corner(&mut self, statement: &Statement<'_>, word: &str) -> Result<()> {
        let (at, count, mut parts) = (statement.offset(word), self.mesh.positions.len(), word.splitn(3, '/'));
        let digits = parts.next().unwrap_or_default();
        let vertex = self.vertices.resolve(digits, count, at).ok_or_else(|| {
            let cause = match digits.parse::<i64>() {
                Ok(index) => {
                    format!("there is no vertex {index}: they count from 1, and there are {count} so far")
                }
                Err(_) => format!("expected v, v/vt, v//vn or v/vt/vn, found `{}`", printable(word)),
            };
            statement.source.error(at, cause)
        })?;
        let mut optional = |list: &mut Referred, count: usize, warning: &str| {
            let index = list.resolve(parts.next().filter(|digits| !digits.is_empty())?, count, at);
            if index.is_none() {
                self.warnings.add(at, warning);
            }
            index
        };
        optional(&mut self.textures, self.texture_count, BAD_TEXTURE_INDEX);
        let normal = optional(&mut self.normals, self.mesh.normals.len(), BAD_NORMAL_INDEX);
        self.mesh.corners.push([vertex, normal.unwrap_or(NO_NORMAL)]);
        Ok(())
    }

    fn check_indices(&mut self, source: &Source) -> Result<()> {
        if self.textures.greatest > self.texture_count {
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
        let bad = |corner: &[u32; 2]| self.bad_vertices.binary_search_by_key(&corner[0], |bad| bad.0).ok();
        // With no faces there is no mesh to save, and a bad vertex says more about why.
        let first =
            if self.mesh.faces.is_empty() { Some(0) } else { self.mesh.corners.iter().filter_map(bad).min() };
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
}

/// Whether it has three corners or more, all written in the same form.
fn is_whole_face(statement: &Statement<'_>) -> bool {
    let form = |word: &str| word.split('/').map(str::is_empty).collect::<Vec<_>>();
    let forms: Vec<_> = statement.words().map(|word| form(word.trim_end_matches('/'))).collect();
    forms.len() >= 3 && forms.iter().all(|form| *form == forms[0])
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
