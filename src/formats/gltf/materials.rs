//! glTF's materials: base colour, metal and roughness, emission, alpha and transmission, with their textures.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DAffine2, DVec2, DVec3, Vec2, Vec3, Vec4};
use gltf::json::material::{AlphaMode, PbrBaseColorFactor, PbrMetallicRoughness, StrengthFactor};
use gltf::json::texture::{Info, MagFilter, WrappingMode};
use gltf::json::validation::Checked::Valid;
use gltf::json::{self, Index};

use super::file::{GltfFile, Linked};
use crate::formats::images::{Channels, SCALED_DOWN, TEXELS_PER_FILE, is_known_format, texture_image};
use crate::scene::description::MAX_BRIGHTNESS;
use crate::scene::{Image, Map, Maps, SceneMaterial, Texture, Wrap};
use crate::util::error::Result;

/// The materials that have been asked for, each read once.
pub struct Materials<'a> {
    file: &'a GltfFile<'a>,
    pub list: Vec<SceneMaterial>,
    /// For each material's index in the file, this has its place in `list`, and the set of coordinates that its textures use.
    places: HashMap<usize, (usize, Option<u32>)>,
    images: HashMap<(usize, Channels), Option<Arc<Image>>>,
}

impl<'a> Materials<'a> {
    pub fn new(file: &'a GltfFile<'a>) -> Self {
        Self { file, list: Vec::new(), places: HashMap::new(), images: HashMap::new() }
    }

    /// A material's place in `list`, and the set of coordinates that its textures use, if it has any.
    pub fn find(&mut self, index: Index<json::Material>) -> Result<(usize, Option<u32>)> {
        if !self.places.contains_key(&index.value()) {
            let (material, set) =
                self.read(self.file.get("materials", &self.file.root.materials, index)?)?;
            self.places.insert(index.value(), (self.list.len(), set));
            self.list.push(material);
        }
        Ok(self.places[&index.value()])
    }

    fn read(&mut self, json: &json::Material) -> Result<(SceneMaterial, Option<u32>)> {
        let share = |value: f32| f64::from(value.clamp(0.0, 1.0));
        let more = json.extensions.clone().unwrap_or_default();
        let pbr = &more
            .pbr_specular_glossiness
            .as_ref()
            .map_or_else(|| json.pbr_metallic_roughness.clone(), as_plastic);
        let base = Vec4::from(pbr.base_color_factor.0).as_dvec4().clamp(glam::DVec4::ZERO, glam::DVec4::ONE);
        let strength = more.emissive_strength.map_or(1.0, |more| f64::from(more.emissive_strength.0));
        let emit = (strength * Vec3::from(json.emissive_factor.0).as_dvec3())
            .max(DVec3::ZERO)
            .min(DVec3::splat(MAX_BRIGHTNESS));
        let metallic = share(pbr.metallic_factor.0);
        let transmit = more.transmission.as_ref().map_or(0.0, |more| share(more.transmission_factor.0))
            * (1.0 - metallic);
        // Without a volume, glass is a thin sheet that bends nothing.
        let is_thick = more.volume.is_some_and(|volume| volume.thickness_factor.0 > 0.0);
        let ior = more.ior.map_or(1.5, |more| f64::from(more.ior.0.clamp(1.0, 100.0)));
        let cutoff = json.alpha_cutoff.map_or(0.5, |cutoff| f64::from(cutoff.0));
        let (coverage, channels) = match json.alpha_mode {
            _ if transmit > 0.0 => (1.0, Channels::Color),
            Valid(AlphaMode::Blend) => (base.w, Channels::WithAlpha),
            Valid(AlphaMode::Mask) => {
                (f64::from(base.w >= cutoff), Channels::Masked((255.0 * cutoff / base.w).ceil() as u16))
            }
            _ => (1.0, Channels::Color),
        };
        if json.normal_texture.is_some() || json.occlusion_texture.is_some() {
            self.file.warn("normal and occlusion maps are not drawn");
        }
        if more.transmission.is_some_and(|more| more.transmission_texture.is_some()) {
            self.file.warn("maps of transmission are not drawn");
        }

        let (mut maps, mut set) = (Maps::default(), None);
        for (map, info, channels) in [
            (Map::Color, &pbr.base_color_texture, channels),
            (Map::Emit, if emit == DVec3::ZERO { &None } else { &json.emissive_texture }, Channels::Color),
            (Map::Finish, &pbr.metallic_roughness_texture, Channels::Data),
        ] {
            let Some(info) = info else { continue };
            let transform = info.extensions.as_ref().and_then(|more| more.texture_transform.as_ref());
            let own_set = transform.and_then(|transform| transform.tex_coord).unwrap_or(info.tex_coord);
            if *set.get_or_insert(own_set) == own_set {
                maps[map as usize] = self.texture(info, channels)?;
            } else {
                self.file.warn("a material's textures that use a second set of coordinates are not drawn");
            }
        }
        let is_cut_out = |texture: &Texture| texture.image.levels[0].iter().any(|texel| texel[3] < u8::MAX);
        maps[Map::Coverage as usize] = maps[Map::Color as usize]
            .clone()
            .filter(|texture| channels != Channels::Color && is_cut_out(texture));

        let plain = SceneMaterial {
            name: json.name.clone(),
            color: base.truncate(),
            emit,
            transmit,
            ior: if is_thick { ior } else { 1.0 },
            coverage,
            ..SceneMaterial::DEFAULT
        };
        let mut material = plain.with_finish(metallic, share(pbr.roughness_factor.0));
        if more.unlit.is_some() {
            (maps[Map::Emit as usize], maps[Map::Finish as usize]) = (maps[Map::Color as usize].take(), None);
            material = SceneMaterial {
                emit: material.color,
                diffuse: 0.0,
                highlight: 0.0,
                reflect: 0.0,
                ..material
            };
        }
        Ok((material.with_maps(maps), set))
    }

    fn texture(&mut self, info: &Info, channels: Channels) -> Result<Option<Texture>> {
        let (file, root) = (self.file, &self.file.root);
        let json = file.get("textures", &root.textures, info.index)?;
        // Only an extension names this texture's picture, and the extension has had its warning.
        if json.source.value() == u32::MAX as usize {
            return Ok(None);
        }
        let key = (json.source.value(), channels);
        if !self.images.contains_key(&key) {
            self.images.insert(key, self.image(json.source, channels)?.map(Arc::new));
        }
        let Some(image) = self.images[&key].clone() else { return Ok(None) };
        let sampler = json
            .sampler
            .map(|index| file.get("samplers", &root.samplers, index))
            .transpose()?
            .cloned()
            .unwrap_or_default();
        let wrap = |mode| match mode {
            Valid(WrappingMode::ClampToEdge) => Wrap::Clamp,
            Valid(WrappingMode::MirroredRepeat) => Wrap::Mirror,
            _ => Wrap::Repeat,
        };
        let transform =
            info.extensions.as_ref().and_then(|more| more.texture_transform.as_ref()).map(|more| {
                let [scale, offset] = [more.scale.0, more.offset.0].map(|pair| Vec2::from(pair).as_dvec2());
                DAffine2::from_scale_angle_translation(scale, -f64::from(more.rotation.0), offset)
            });
        let plain = Texture::new(image, DVec2::ONE, DVec2::ZERO);
        Ok(Some(Texture {
            picture_from_surface: transform.filter(DAffine2::is_finite).unwrap_or_default()
                * plain.picture_from_surface,
            wrap: [sampler.wrap_s, sampler.wrap_t].map(wrap),
            is_blocky: sampler.mag_filter == Some(Valid(MagFilter::Nearest)),
            is_mask: matches!(channels, Channels::Masked(_)),
            ..plain
        }))
    }

    /// Reads a picture, or gives None if it is missing, or of a format that is not read.
    fn image(&self, index: Index<json::Image>, channels: Channels) -> Result<Option<Image>> {
        let (file, place) = (self.file, format!("images[{}]", index.value()));
        let json = file.get("images", &file.root.images, index)?;
        let bytes = match (json.buffer_view, json.uri.as_deref().map(|uri| file.follow(uri))) {
            (Some(view), _) => file.view(view)?.0.to_vec(),
            (_, Some(Linked::Embedded(bytes))) => bytes,
            (_, Some(Linked::Local(path))) => file.folder.bytes(&path)?,
            (_, Some(Linked::Absent(why))) => {
                file.warn(&format!("{place}: {why}, so that texture is not drawn"));
                return Ok(None);
            }
            (None, None) => return Err(file.error(&place, "it needs a `uri` or a `bufferView`")),
        };
        if !is_known_format(&bytes) {
            file.warn("textures that are not PNG or JPEG are not drawn");
            return Ok(None);
        }
        let image = texture_image(&bytes, channels).map_err(|cause| file.error(&place, cause))?;
        let most = TEXELS_PER_FILE / file.root.images.len().max(self.images.len() + 1);
        if image.levels[0].len() > most {
            file.warn(SCALED_DOWN);
        }
        Ok(Some(image.reduced(most)))
    }
}

/// The older kind of material, without its specular colour.
fn as_plastic(older: &json::extensions::material::PbrSpecularGlossiness) -> PbrMetallicRoughness {
    PbrMetallicRoughness {
        base_color_factor: PbrBaseColorFactor(older.diffuse_factor.0),
        base_color_texture: older.diffuse_texture.clone(),
        metallic_factor: StrengthFactor(0.0),
        roughness_factor: StrengthFactor(1.0 - older.glossiness_factor.0),
        ..PbrMetallicRoughness::default()
    }
}
