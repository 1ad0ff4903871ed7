//! A glTF or GLB file's JSON and buffers. Every index and range in it is checked as it is followed.

use std::borrow::Cow;
use std::cell::RefCell;
use std::fmt::Display;
use std::path::PathBuf;

use gltf::json::{self, Index, Root};
use serde_json::Value;

use crate::formats::source::MAX_FILE_BYTES;
use crate::formats::{Folder, Source};
use crate::util::error::{Error, Result};
use crate::util::text::printable;

/// Any other extension gets a warning.
const KNOWN_EXTENSIONS: [&str; 8] = [
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_materials_volume",
    "KHR_mesh_quantization",
    "KHR_texture_transform",
];

/// These extensions hide the geometry itself.
const COMPRESSIONS: [&str; 3] =
    ["KHR_draco_mesh_compression", "EXT_meshopt_compression", "KHR_meshopt_compression"];

pub struct GltfFile<'a> {
    name: &'a str,
    pub folder: &'a Folder,
    pub root: Root,
    buffers: Vec<Cow<'a, [u8]>>,
    /// Each warning is given once, however often it is met.
    pub warnings: RefCell<Vec<String>>,
}

/// What a URI leads to.
pub enum Linked {
    Embedded(Vec<u8>),
    Local(PathBuf),
    /// The text says why nothing is there.
    Absent(String),
}

impl<'a> GltfFile<'a> {
    pub fn open(name: &'a str, bytes: &'a [u8], folder: &'a Folder) -> Result<Self> {
        let (text, mut binary) =
            if bytes.starts_with(b"glTF") { chunks(name, bytes)? } else { (bytes.into(), None) };
        let root = parse(&Source::from_reader(name, &*text)?)?;
        let mut file = Self { name, folder, root, buffers: Vec::new(), warnings: RefCell::default() };
        if let Some(needed) =
            file.root.extensions_required.iter().find(|name| COMPRESSIONS.contains(&name.as_str()))
        {
            return Err(file.error(
                "extensionsRequired",
                format!("{needed} is not read; export the file without compression"),
            ));
        }
        for extension in
            file.root.extensions_used.iter().filter(|name| !KNOWN_EXTENSIONS.contains(&name.as_str()))
        {
            file.warn(&format!("the extension {} is not drawn", printable(extension)));
        }
        let total = file.root.buffers.iter().map(|buffer| buffer.byte_length.0).fold(0, u64::saturating_add);
        if total > MAX_FILE_BYTES {
            return Err(
                file.error("buffers", format!("they count {total} bytes, and may hold at most 1 GiB"))
            );
        }
        let buffers = file
            .root
            .buffers
            .iter()
            .enumerate()
            .map(|(index, buffer)| file.buffer(index, buffer, &mut binary));
        file.buffers = buffers.collect::<Result<_>>()?;
        let uris = file.root.images.iter().filter_map(|image| image.uri.as_deref());
        let pictures = uris.filter(|uri| !uri.starts_with("data:")).filter_map(|uri| file.local(uri).ok());
        pictures.for_each(|path| folder.protect(&path));
        Ok(file)
    }

    fn buffer(
        &self,
        index: usize,
        buffer: &json::Buffer,
        binary: &mut Option<Cow<'a, [u8]>>,
    ) -> Result<Cow<'a, [u8]>> {
        let (place, length) = (format!("buffers[{index}]"), buffer.byte_length.0 as usize);
        let bytes = match buffer.uri.as_deref().map(|uri| self.follow(uri)) {
            None => binary.take().unwrap_or_default(),
            Some(Linked::Embedded(bytes)) => bytes.into(),
            Some(Linked::Local(path)) => {
                let mut bytes = self.folder.bytes(&path)?;
                bytes.truncate(length);
                bytes.shrink_to_fit();
                bytes.into()
            }
            Some(Linked::Absent(why)) => return Err(self.error(&place, why)),
        };
        // meshopt's fallback buffer has no data, and no view of what is drawn may need it.
        if bytes.len() < length && (buffer.uri.is_some() || index == 0) {
            return Err(self.error(
                &place,
                format!("it is cut short: it counts {length} bytes, and holds {}", bytes.len()),
            ));
        }
        Ok(bytes)
    }

    /// Nothing is ever fetched from a network.
    pub fn follow(&self, uri: &str) -> Linked {
        if let Ok(data) = data_url::DataUrl::process(uri) {
            return data
                .decode_to_vec()
                .map_or(Linked::Absent("its base64 text is damaged".into()), |found| {
                    Linked::Embedded(found.0)
                });
        }
        self.local(uri).map_or_else(Linked::Absent, Linked::Local)
    }

    /// Fails with the cause.
    fn local(&self, uri: &str) -> Result<PathBuf, String> {
        if uri.contains("://") && !uri.starts_with("file:///") {
            return Err(format!("`{}` is no local file, and only those are read", printable(uri)));
        }
        let decoded =
            percent_encoding::percent_decode_str(uri.trim_start_matches("file://")).decode_utf8_lossy();
        let path = self.folder.find_exported(&decoded).or_else(|| self.folder.find_exported(uri));
        path.ok_or_else(|| format!("cannot find `{}`", printable(&decoded)))
    }

    pub fn error(&self, place: &str, cause: impl Display) -> Error {
        Error::input(format!("{}: {place}: {cause}", printable(self.name)))
    }

    pub fn warn(&self, text: &str) {
        const MOST_WARNINGS: usize = 20;
        let (line, mut warnings) = (format!("{}: {text}", printable(self.name)), self.warnings.borrow_mut());
        if warnings.len() < MOST_WARNINGS && !warnings.contains(&line) {
            warnings.push(line);
        }
    }

    /// `list` has the name `kind` in the file.
    pub fn get<'b, T>(&self, kind: &str, list: &'b [T], index: Index<T>) -> Result<&'b T> {
        let missing = || {
            self.error(
                &format!("{kind}[{}]", index.value()),
                format!("it is named, but the file has only {}", list.len()),
            )
        };
        list.get(index.value()).ok_or_else(missing)
    }

    /// A buffer view's bytes, and its stride if it states one.
    pub fn view(&self, index: Index<json::buffer::View>) -> Result<(&[u8], Option<usize>)> {
        let view = self.get("bufferViews", &self.root.buffer_views, index)?;
        self.get("buffers", &self.root.buffers, view.buffer)?;
        let start = view.byte_offset.unwrap_or_default().0 as usize;
        let bytes = self.buffers[view.buffer.value()]
            .get(start..)
            .and_then(|rest| rest.get(..view.byte_length.0 as usize));
        let beyond = || {
            self.error(&format!("bufferViews[{}]", index.value()), "it reaches beyond the end of its buffer")
        };
        Ok((bytes.ok_or_else(beyond)?, view.byte_stride.map(|stride| stride.0).filter(|&stride| stride > 0)))
    }

    pub fn buffer_bytes(&self) -> usize {
        self.buffers.iter().map(|buffer| buffer.len()).sum()
    }
}

type Chunks<'a> = (Cow<'a, [u8]>, Option<Cow<'a, [u8]>>);

/// The JSON of a GLB file, and its binary buffer.
fn chunks<'a>(name: &str, bytes: &'a [u8]) -> Result<Chunks<'a>> {
    const HEADER_BYTES: usize = 12;
    let invalid = |cause: String| Error::input(format!("{}: {cause}", printable(name)));
    let length = bytes
        .get(8..)
        .and_then(<[u8]>::first_chunk)
        .map_or(HEADER_BYTES, |&length| u32::from_le_bytes(length) as usize);
    let whole = bytes.get(..length).filter(|whole| whole.len() >= HEADER_BYTES);
    let whole = whole.ok_or_else(|| {
        invalid(format!("it is cut short: byte 8 counts {length} bytes, and it has {}", bytes.len()))
    })?;
    let glb = gltf::Glb::from_slice(whole)
        .map_err(|error| invalid(format!("this is no GLB file of version 2: {error}")))?;
    Ok((glb.json, glb.bin))
}

fn parse(source: &Source) -> Result<Root> {
    let invalid = |error| source.json_error(&error, "this is no glTF 2.0");
    serde_json::from_str(&source.text).or_else(|error| {
        let mut value: Value = serde_json::from_str(&source.text).map_err(invalid)?;
        if value["asset"]["version"].as_str().is_some_and(|version| version.starts_with('1')) {
            return Err(source.error(0, "this is glTF 1, and only glTF 2.0 is read"));
        }
        // The standard lets a scene be empty, and the parser does not.
        for scene in value
            .get_mut("scenes")
            .and_then(Value::as_array_mut)
            .into_iter()
            .flatten()
            .filter_map(Value::as_object_mut)
        {
            scene.entry("nodes").or_insert(Value::Array(Vec::new()));
        }
        serde_json::from_value(value).map_err(|_| invalid(error))
    })
}
