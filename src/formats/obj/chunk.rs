//! Reads one run of an OBJ file's statements. Many are read at once, and then joined in order.
//!
//! Only a face's vertices are needed to draw it. Any other bad value costs that value, and one warning.

use glam::{DVec2, DVec3};

use super::statement::{Statement, numbers, statements_in};
use crate::formats::Source;
use crate::formats::warnings::Warnings;
use crate::scene::MAX_OBJECTS;
use crate::shapes::{ABSENT, MeshSource};
use crate::util::error::Result;
use crate::util::text::printable;

pub const BAD_TEXTURE_INDEX: &str = "faces refer to texture coordinates that the file does not have";
pub const BAD_NORMAL_INDEX: &str = "faces refer to normals that the file does not have, and are shaded flat";

/// Whether an unknown keyword is what is left of a vertex or a face. To skip that would shift every index.
fn is_damaged(keyword: &str) -> bool {
    let rest = keyword.trim_start_matches(['v', 'V', 'n', 'N', 'f', 'F']);
    rest.is_empty() || rest.starts_with(|letter: char| letter.is_ascii_digit() || "+-.,".contains(letter))
}

/// The list that one of a corner's three indices points into. A face may come before what it refers to.
#[derive(Default)]
pub struct Referred {
    /// The greatest index so far, counted from 1.
    pub greatest: usize,
    pub at: usize,
}

impl Referred {
    /// An index counted from 0, for one that counts from 1, or back from the `count` so far.
    fn resolve(&mut self, digits: &str, count: usize, at: usize) -> Option<u32> {
        let index: i64 = digits.parse().ok()?;
        let index = u32::try_from(if index < 0 { count as i64 + index } else { index - 1 }).ok()?;
        Some(self.note(index, at))
    }

    #[inline(always)]
    fn note(&mut self, index: u32, at: usize) -> u32 {
        if index as usize >= self.greatest {
            *self = Self { greatest: index as usize + 1, at };
        }
        index
    }
}

/// How many there are of each kind of statement that is numbered.
#[derive(Clone, Copy, Default)]
pub struct Numbered {
    pub vertices: usize,
    pub textures: usize,
    pub normals: usize,
    pub faces: usize,
}

impl Numbered {
    fn count(&mut self, keyword: &str) {
        match keyword {
            "v" => self.vertices += 1,
            "vt" => self.textures += 1,
            "vn" => self.normals += 1,
            "f" | "fo" => self.faces += 1,
            _ => (),
        }
    }

    pub fn plus(self, more: Self) -> Self {
        Self {
            vertices: self.vertices + more.vertices,
            textures: self.textures + more.textures,
            normals: self.normals + more.normals,
            faces: self.faces + more.faces,
        }
    }
}

/// A chunk's corners index the whole file's lists. All its other numbers count from its own start.
#[derive(Default)]
pub struct Chunk<'a> {
    pub mesh: MeshSource,
    /// Each face's byte offset.
    pub face_places: Vec<u32>,
    pub warnings: Warnings,
    pub vertices: Referred,
    pub textures: Referred,
    pub normals: Referred,
    /// The vertices with no position, by index. Each keeps its place in the count.
    pub bad_vertices: Vec<(usize, Statement<'a>)>,
    /// Each `usemtl` and `mtllib`, with the number of faces before it.
    pub material_statements: Vec<(usize, Statement<'a>)>,
    /// These counts run from the start of the file, or of the chunk if it is read ahead.
    so_far: Numbered,
    counts_back: bool,
    wants_coordinates: bool,
}

impl<'a> Chunk<'a> {
    /// Reads `text` without knowing what comes before it. That gives only its counts if an index counts
    /// back, or if there is an error.
    pub fn read_ahead(
        source: &'a Source,
        text: &'a str,
        wants_coordinates: bool,
    ) -> (Numbered, Option<Self>) {
        let (mut chunk, mut is_whole) = (Self { wants_coordinates, ..Self::default() }, true);
        for statement in statements_in(source, text) {
            is_whole = is_whole && chunk.take(statement).is_ok() && !chunk.counts_back;
            chunk.so_far.count(statement.keyword);
        }
        (chunk.so_far, is_whole.then_some(chunk))
    }

    pub fn read(
        source: &'a Source,
        text: &'a str,
        wants_coordinates: bool,
        before: Numbered,
    ) -> Result<Self> {
        let mut chunk = Self { so_far: before, wants_coordinates, ..Self::default() };
        for statement in statements_in(source, text) {
            chunk.take(statement)?;
            chunk.so_far.count(statement.keyword);
        }
        Ok(chunk)
    }

    pub fn append(&mut self, later: Self) {
        let (mesh, more) = (&mut self.mesh, later.mesh);
        let (vertices, corners, faces) = (mesh.positions.len(), mesh.corners.len(), mesh.face_ends.len());
        append_at(&mut mesh.colors, vertices, None, &more.colors);
        append_at(&mut mesh.corner_normals, corners, ABSENT, &more.corner_normals);
        append_at(&mut mesh.corner_coordinates, corners, ABSENT, &more.corner_coordinates);
        mesh.coordinates.extend(more.coordinates);
        mesh.positions.extend(more.positions);
        mesh.normals.extend(more.normals);
        mesh.corners.extend(more.corners);
        mesh.face_ends.extend(more.face_ends.iter().map(|end| corners as u32 + end));
        self.face_places.extend(later.face_places);
        self.warnings.append(later.warnings);
        self.bad_vertices
            .extend(later.bad_vertices.iter().map(|&(index, statement)| (vertices + index, statement)));
        self.material_statements
            .extend(later.material_statements.iter().map(|&(index, statement)| (faces + index, statement)));
        for (own, other) in [
            (&mut self.vertices, later.vertices),
            (&mut self.textures, later.textures),
            (&mut self.normals, later.normals),
        ] {
            if other.greatest > own.greatest {
                *own = other;
            }
        }
    }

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
            "vt" if self.wants_coordinates => {
                let found =
                    numbers(statement.words(), &[1, 2, 3]).map(|found| DVec2::from_slice(&found.0).as_vec2());
                let found = found.filter(|coordinates| coordinates.is_finite());
                if found.is_none() {
                    skip("texture coordinates that are not finite numbers");
                }
                self.mesh.coordinates.push(found.unwrap_or_default());
            }
            "f" | "fo" => self.take_face(&statement)?,
            "usemtl" | "mtllib" => self.material_statements.push((self.face_places.len(), statement)),
            "vt" | "g" | "o" | "s" | "mg" | "lod" | "bevel" | "c_interp" | "d_interp" => (),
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
                append_at(&mut self.mesh.colors, index, None, &[Some(DVec3::from_slice(&color).as_vec3())]);
            }
            // To skip a second vertex on the line would shift every index.
            _ if statement.words().any(|word| word.ends_with('v')) => {
                return Err(statement.error("this line holds a second `v`; each needs a line of its own"));
            }
            Some(_) => self.warnings.add(
                statement.at(),
                "skipped a vertex's colour, which needs three numbers from 0 to 1 or to 255",
            ),
            None => self.bad_vertices.push((index, statement)),
        }
        self.mesh.positions.push(position.unwrap_or_default());
        Ok(())
    }

    fn take_face(&mut self, statement: &Statement<'_>) -> Result<()> {
        if statement.is_unfinished() && !is_whole_face(statement) {
            return Err(statement.error("the last face is not whole; the file may have been cut short"));
        }
        if self.so_far.faces == MAX_OBJECTS as usize {
            return Err(statement.error(format!("a file can have at most {MAX_OBJECTS} faces")));
        }
        // A point or a line needs no vertices, since it is skipped. It keeps its number among the faces.
        let mut words = statement.words();
        if let [Some(a), Some(b), Some(c)] = [words.next(), words.next(), words.next()] {
            for word in [a, b, c] {
                self.take_corner(statement, word)?;
            }
            words.try_for_each(|word| self.take_corner(statement, word))?;
        }
        self.mesh.face_ends.push(self.mesh.corners.len() as u32);
        self.face_places.push(statement.at() as u32);
        Ok(())
    }

    #[inline(always)]
    fn take_corner(&mut self, statement: &Statement<'_>, word: &str) -> Result<()> {
        // In a large scan, a corner is mostly a vertex's number and nothing else.
        let Some(index) = word.parse::<u32>().ok().and_then(|number| number.checked_sub(1)) else {
            return self.take_any_corner(statement, word);
        };
        self.mesh.corners.push(self.vertices.note(index, statement.offset(word)));
        Ok(())
    }

    fn take_any_corner(&mut self, statement: &Statement<'_>, word: &str) -> Result<()> {
        let (at, count) = (statement.offset(word), self.so_far.vertices);
        let (digits, rest) = before_slash(word);
        let (texture, normal) = before_slash(rest);
        self.counts_back |= [digits, texture, normal].iter().any(|digits| digits.starts_with('-'));
        let vertex = self.vertices.resolve(digits, count, at).ok_or_else(|| {
            let cause = match digits.parse::<i64>() {
                Ok(index) => {
                    format!("there is no vertex {index}: they count from 1, and there are {count} so far")
                }
                Err(_) => format!("expected v, v/vt, v//vn or v/vt/vn, found `{}`", printable(word)),
            };
            statement.source.error(at, cause)
        })?;
        let mut optional = |list: &mut Referred, digits: &str, count: usize, warning: &str| {
            let index = list.resolve(Some(digits).filter(|digits| !digits.is_empty())?, count, at);
            if index.is_none() {
                self.warnings.add(at, warning);
            }
            index
        };
        let texture = optional(&mut self.textures, texture, self.so_far.textures, BAD_TEXTURE_INDEX);
        let normal = optional(&mut self.normals, normal, self.so_far.normals, BAD_NORMAL_INDEX);
        append_at(&mut self.mesh.corner_normals, self.mesh.corners.len(), ABSENT, normal.as_slice());
        if self.wants_coordinates {
            append_at(&mut self.mesh.corner_coordinates, self.mesh.corners.len(), ABSENT, texture.as_slice());
        }
        self.mesh.corners.push(vertex);
        Ok(())
    }
}

/// Splits a word at its first slash. On words this short, this is much faster than `split_once`.
fn before_slash(word: &str) -> (&str, &str) {
    word.bytes().position(|byte| byte == b'/').map_or((word, ""), |at| (&word[..at], &word[at + 1..]))
}

/// Appends `more` at the index `start`, and fills any gap before it with `default`.
fn append_at<T: Copy>(list: &mut Vec<T>, start: usize, default: T, more: &[T]) {
    if !more.is_empty() {
        list.resize(start, default);
        list.extend_from_slice(more);
    }
}

/// Whether it has three corners or more, all written in the same form.
fn is_whole_face(statement: &Statement<'_>) -> bool {
    let form = |word: &str| word.split('/').map(str::is_empty).collect::<Vec<_>>();
    let forms: Vec<_> = statement.words().map(|word| form(word.trim_end_matches('/'))).collect();
    forms.len() >= 3 && forms.iter().all(|form| *form == forms[0])
}
