//! PLY, in text and in binary: vertices with their normals, colours and texture coordinates, and faces.

use std::sync::Arc;

use glam::{DVec2, DVec3, Vec3};
use ply_rs_bw::parser::{Parser, Reader};
use ply_rs_bw::ply::{
    ElementDef, Encoding, Header, Property, PropertyAccess, PropertyAccessResult, PropertyType, ScalarType,
};

use super::images::{Channels, load_texture};
use super::mesh::Mesh;
use super::{Folder, Source};
use crate::scene::{MAX_OBJECTS, Map, Maps, SceneMaterial, Texture};
use crate::shapes::{ABSENT, MeshSource};
use crate::util::error::{Error, Result};
use crate::util::srgb::linear_from_srgb;
use crate::util::text::{offset_in, printable};

/// The properties that are drawn, of one vertex or face.
#[derive(Default)]
struct Element {
    position: [Option<f64>; 3],
    normal: DVec3,
    /// The colour is in sRGB, from 0 to 1.
    color: Option<Vec3>,
    coordinates: Option<DVec2>,
    corners: Option<Vec<f64>>,
    corner_coordinates: Vec<f64>,
}

impl PropertyAccess for Element {
    fn new() -> Self {
        Self::default()
    }

    fn set_property(&mut self, name: &str, property: Property) -> PropertyAccessResult {
        let scalar = || match property {
            Property::Double(number) => number,
            Property::Int(number) => number.into(),
            Property::UInt(number) => number.into(),
            _ => property.to_f32_lossy().unwrap_or_default().into(),
        };
        let channel = || match (&property, scalar() as f32) {
            (Property::Float(_) | Property::Double(_), share @ ..=1.0) => share,
            (Property::UShort(_), number) => number / 65_535.0,
            (_, number) => number / 255.0,
        };
        let list = || match &property {
            Property::ListFloat(list) => list.iter().copied().map(f64::from).collect(),
            Property::ListDouble(list) => list.clone(),
            _ => property.to_u32_list().unwrap_or(vec![ABSENT; 3]).into_iter().map(f64::from).collect(),
        };
        let axis = |letters: &str| {
            letters.find(name.trim_start_matches('n').chars().next().unwrap_or_default()).unwrap_or(0)
        };
        match name.strip_prefix("diffuse_").unwrap_or(name) {
            "x" | "y" | "z" => self.position[axis("xyz")] = Some(scalar()),
            "nx" | "ny" | "nz" => self.normal[axis("xyz")] = scalar(),
            "red" | "r" => self.color.get_or_insert_default().x = channel(),
            "green" | "g" => self.color.get_or_insert_default().y = channel(),
            "blue" | "b" => self.color.get_or_insert_default().z = channel(),
            "s" | "u" | "texture_u" | "texture_s" => self.coordinates.get_or_insert_default().x = scalar(),
            "t" | "v" | "texture_v" | "texture_t" => self.coordinates.get_or_insert_default().y = scalar(),
            "vertex_indices" | "vertex_index" => self.corners = Some(list()),
            "texcoord" => self.corner_coordinates = list(),
            _ => return PropertyAccessResult::Ignored,
        }
        PropertyAccessResult::Set
    }
}

/// What follows the header.
enum Body<'a> {
    Text(&'a Source, std::str::Lines<'a>),
    Binary(&'a [u8], Encoding),
}

/// The mesh, and the direction that is up. `folder` is where its texture is.
pub fn read(name: &str, bytes: &[u8], folder: &Folder) -> Result<(Mesh, DVec3)> {
    let error = |cause: String| Error::input(format!("{}: {cause}", printable(name)));
    let (source, binary) = header_and_rest(name, bytes)?;
    let (header, text) = read_header(&source)?;
    check_faces(name, &header)?;
    let mut body = match header.encoding {
        Encoding::Ascii => Body::Text(&source, text.lines()),
        encoding => Body::Binary(binary, encoding),
    };
    let (mut mesh, mut face_colors, mut warnings) = (MeshSource::default(), Vec::new(), Vec::new());
    let mut listed_coordinates = Vec::new();
    for kind in header.elements.values().filter(|kind| kind.count > 0 && !kind.properties.is_empty()) {
        let place = |index: usize| format!("{} {index} of {}", printable(&kind.name), kind.count);
        for index in 0..kind.count {
            let taken = body.next(kind).and_then(|element| match kind.name.as_str() {
                "vertex" => take_vertex(&mut mesh, element),
                "face" => take_face(&mut mesh, element, &mut face_colors, &mut listed_coordinates),
                _ => Ok(()),
            });
            taken.map_err(|cause| body.error(name, format!("{}: {cause}", place(index))))?;
        }
        if !["vertex", "face"].contains(&kind.name.as_str()) {
            warnings.push(format!(
                "{}: elements of the kind `{}` are not drawn",
                printable(name),
                printable(&kind.name)
            ));
        }
    }
    if mesh.face_ends.is_empty() {
        return Err(error("the file has no faces; points and lines are not drawn".into()));
    }
    // A scanner writes NaN where it saw nothing, and no face uses those.
    let is_sound =
        |&vertex: &u32| mesh.positions.get(vertex as usize).is_some_and(|position| position.is_finite());
    if let Some(corner) = mesh.corners.iter().position(|vertex| !is_sound(vertex)) {
        let (face, count) =
            (mesh.face_ends.partition_point(|&end| end as usize <= corner), mesh.positions.len());
        return Err(error(format!(
            "face {face}: it names a vertex that is not finite, or is not one of the {count} in the file"
        )));
    }
    mesh.corner_normals = if mesh.normals.is_empty() { Vec::new() } else { mesh.corners.clone() };
    if listed_coordinates.is_empty() {
        mesh.corner_coordinates = if mesh.coordinates.is_empty() { Vec::new() } else { mesh.corners.clone() };
    } else {
        mesh.coordinates = listed_coordinates;
    }

    let material = textured(&header, folder).unwrap_or_else(|cause| {
        warnings.push(format!("{}: {cause}, so its texture is not drawn", printable(name)));
        None
    });
    if material.is_some() && !mesh.coordinates.is_empty() {
        (mesh.slots, mesh.colors) = (vec![2; mesh.face_ends.len()], Vec::new());
    } else {
        paint_faces(&mut mesh, &face_colors);
    }
    let is_from_blender = header.comments.iter().any(|comment| comment.contains("Blender"));
    let mesh = Mesh {
        warnings: warnings.into(),
        files: folder.take_record().into(),
        ..Mesh::with_materials(mesh, Vec::from_iter(material))
    };
    Ok((mesh, if is_from_blender { DVec3::Z } else { DVec3::Y }))
}

/// Refuses a file with too many faces, if `head`, its beginning, holds all of its header.
pub fn check_size(name: &str, head: &[u8]) -> Result<()> {
    let header = header_and_rest(name, head).and_then(|(source, _)| Ok(read_header(&source)?.0));
    header.map_or(Ok(()), |header| check_faces(name, &header))
}

fn check_faces(name: &str, header: &Header) -> Result<()> {
    match header.elements.get("face") {
        Some(&ElementDef { count, .. }) if count > MAX_OBJECTS as usize => Err(Error::input(format!(
            "{}: it counts {count} faces, and may have at most {MAX_OBJECTS}",
            printable(name)
        ))),
        _ => Ok(()),
    }
}

/// All of a text file, or the header of a binary one and the bytes after it.
fn header_and_rest<'a>(name: &str, bytes: &'a [u8]) -> Result<(Source, &'a [u8])> {
    let find = |bytes: &[u8], word: &[u8]| bytes.windows(word.len()).position(|some| some == word);
    let end = find(bytes, b"\nend_header").filter(|&end| find(&bytes[..end], b"format binary").is_some());
    let end = end.and_then(|end| Some(end + 2 + find(&bytes[end + 1..], b"\n")?));
    let (text, rest) = bytes.split_at(end.unwrap_or(bytes.len()));
    Ok((Source::from_reader(name, text)?, rest))
}

/// The header, and the text after it.
fn read_header(source: &Source) -> Result<(Header, &str)> {
    let mut lines = source.text.split_inclusive('\n').filter(|line| !line.trim().is_empty());
    let (parser, mut plain) = (Parser::<Element>::new(), String::new());
    let rest = loop {
        let line =
            lines.next().ok_or_else(|| source.error(source.text.len(), "the header has no `end_header`"))?;
        let (at, keyword) =
            (offset_in(&source.text, line), line.split_whitespace().next().unwrap_or_default());
        match keyword {
            _ if plain.is_empty() && !keyword.eq_ignore_ascii_case("ply") => {
                return Err(source.error(at, "a PLY file begins with `ply`"));
            }
            _ if plain.is_empty() => plain += "ply\n",
            _ if parser.read_header_line(line.trim()).is_ok() => plain += &format!("{}\n", line.trim()),
            "format" | "element" | "property" => {
                return Err(source.error(at, format!("this is no `{keyword}` line of PLY")));
            }
            // Some programs leave out the word `comment`.
            _ => (),
        }
        if keyword == "end_header" {
            break &source.text[at + line.len()..];
        }
    };
    let header = parser.read_header(&mut Reader::new(plain.as_bytes())).map_err(|_| {
        source.error(0, "the header needs one `format` line, and an `element` line before its properties")
    })?;
    Ok((header, rest))
}

impl Body<'_> {
    /// Fails with the cause.
    fn next(&mut self, kind: &ElementDef) -> Result<Element, &'static str> {
        const CUT_SHORT: &str = "the file ends here, so it is cut short or its header counts too many";
        let parser = Parser::<Element>::new();
        match self {
            Self::Binary(bytes, Encoding::BinaryBigEndian) => {
                parser.read_big_endian_element(bytes, kind).or(Err(CUT_SHORT))
            }
            Self::Binary(bytes, _) => parser.read_little_endian_element(bytes, kind).or(Err(CUT_SHORT)),
            Self::Text(_, lines) => {
                let line = lines.find(|line| !line.trim().is_empty()).ok_or(CUT_SHORT)?;
                text_element(line, kind).ok_or("its numbers are not those that the header lists")
            }
        }
    }

    /// An error in the element that was read last.
    fn error(&self, name: &str, cause: String) -> Error {
        let Self::Text(source, lines) = self else {
            return Error::input(format!("{}: {cause}", printable(name)));
        };
        let next = lines.clone().next().map_or(source.text.len(), |line| offset_in(&source.text, line));
        source.error(source.text[..next].trim_end().rfind('\n').map_or(0, |at| at + 1), cause)
    }
}

/// The library's parser of text would refuse such numbers as `.5`, `1.` and `nan`, and round a `float` to f32.
fn text_element(line: &str, kind: &ElementDef) -> Option<Element> {
    let mut words = line.split_whitespace();
    let mut next = |kind: &ScalarType| {
        let number: f64 = words.next()?.parse().ok()?;
        fits(number, kind).then_some(number)
    };
    let mut element = Element::default();
    for (name, property) in &kind.properties {
        let value = match &property.data_type {
            PropertyType::Scalar(kind @ (ScalarType::Float | ScalarType::Double)) => {
                Property::Double(next(kind)?)
            }
            PropertyType::Scalar(kind @ ScalarType::UShort) => Property::UShort(next(kind)? as u16),
            PropertyType::Scalar(kind @ ScalarType::UInt) => Property::UInt(next(kind)? as u32),
            PropertyType::Scalar(kind) => Property::Int(next(kind)? as i32),
            PropertyType::List(_, kind) => {
                let count = usize::try_from(next(&ScalarType::Int)? as i64).ok()?;
                Property::ListDouble((0..count).map(|_| next(kind)).collect::<Option<_>>()?)
            }
        };
        _ = element.set_property(name, value);
    }
    Some(element)
}

fn fits(number: f64, kind: &ScalarType) -> bool {
    let range = match kind {
        ScalarType::Float | ScalarType::Double => return true,
        ScalarType::Char => f64::from(i8::MIN)..=f64::from(i8::MAX),
        ScalarType::UChar => 0.0..=f64::from(u8::MAX),
        ScalarType::Short => f64::from(i16::MIN)..=f64::from(i16::MAX),
        ScalarType::UShort => 0.0..=f64::from(u16::MAX),
        ScalarType::Int => f64::from(i32::MIN)..=f64::from(i32::MAX),
        ScalarType::UInt => 0.0..=f64::from(u32::MAX),
    };
    number.fract() == 0.0 && range.contains(&number)
}

fn take_vertex(mesh: &mut MeshSource, vertex: Element) -> Result<(), &'static str> {
    let [Some(x), Some(y), Some(z)] = vertex.position else {
        return Err("a vertex needs the properties x, y and z");
    };
    if vertex.normal != DVec3::ZERO && vertex.normal.is_finite() {
        mesh.normals.resize(mesh.positions.len(), DVec3::ZERO);
        mesh.normals.push(vertex.normal);
    }
    mesh.positions.push(DVec3::new(x, y, z));
    mesh.colors.extend(vertex.color.map(|color| Some(linear(color))));
    mesh.coordinates.extend(vertex.coordinates.map(finite));
    Ok(())
}

fn take_face(
    mesh: &mut MeshSource,
    face: Element,
    colors: &mut Vec<Vec3>,
    coordinates: &mut Vec<glam::Vec2>,
) -> Result<(), &'static str> {
    let corners = face.corners.ok_or("a face needs the list `vertex_indices`")?;
    // A point or a line keeps its number among the faces.
    let corners = if corners.len() < 3 { &[][..] } else { &corners };
    if !corners.is_empty() && face.corner_coordinates.len() == 2 * corners.len() {
        mesh.corner_coordinates.resize(mesh.corners.len(), ABSENT);
        mesh.corner_coordinates.extend((coordinates.len() as u32..).take(corners.len()));
        coordinates.extend(face.corner_coordinates.chunks(2).map(DVec2::from_slice).map(finite));
    }
    mesh.corners.extend(corners.iter().map(|&vertex| if vertex >= 0.0 { vertex as u32 } else { ABSENT }));
    mesh.face_ends.push(mesh.corners.len() as u32);
    colors.extend(face.color.map(linear));
    Ok(())
}

fn linear(color: Vec3) -> Vec3 {
    color.max(Vec3::ZERO).min(Vec3::ONE).map(linear_from_srgb)
}

fn finite(coordinates: DVec2) -> glam::Vec2 {
    Some(coordinates.as_vec2()).filter(|coordinates| coordinates.is_finite()).unwrap_or_default()
}

/// Faces with colours of their own get vertices of their own.
fn paint_faces(mesh: &mut MeshSource, face_colors: &[Vec3]) {
    if !face_colors.is_empty() {
        mesh.colors = (0..face_colors.len())
            .flat_map(|face| mesh.corners_of(face).map(move |_| Some(face_colors[face])))
            .collect();
        mesh.positions = mesh.corners.iter().map(|&vertex| mesh.positions[vertex as usize]).collect();
        mesh.corners = (0..mesh.corners.len() as u32).collect();
    }
    if !mesh.colors.is_empty() {
        mesh.slots = vec![1; mesh.face_ends.len()];
    }
}

/// The material of the picture that MeshLab names in a comment. Fails with the cause.
fn textured(header: &Header, folder: &Folder) -> Result<Option<SceneMaterial>, String> {
    let names =
        Vec::from_iter(header.comments.iter().filter_map(|comment| comment.strip_prefix("TextureFile ")));
    let name = match names[..] {
        [] => return Ok(None),
        [name] => name,
        _ => {
            names.iter().filter_map(|name| folder.find_exported(name)).for_each(|path| folder.protect(&path));
            return Err("it names several pictures".into());
        }
    };
    let path = folder.find_exported(name).ok_or_else(|| format!("cannot find `{}`", printable(name)))?;
    let image = load_texture(folder, &path, Channels::Color).map_err(|error| error.first_line())?;
    let mut maps = Maps::default();
    maps[Map::Color as usize] = Some(Texture::new(Arc::new(image), DVec2::ONE, DVec2::ZERO));
    Ok(Some(SceneMaterial { color: DVec3::ONE, ..SceneMaterial::DEFAULT }.with_maps(maps)))
}
