//! The textures that vary a material over its surface. Patterns are small textures too.

use std::sync::Arc;

use glam::{DAffine2, DVec2, DVec3, UVec2};

use super::image::Image;

/// A grid's lines take two of this many texels of each cell.
const GRID_TEXELS: u32 = 32;

/// What a texture varies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Map {
    /// The texture's alpha is the share of the texture's own `color` in the material's colour.
    Pattern,
    Color,
    /// The texture's alpha multiplies `coverage`.
    Coverage,
    Emit,
    /// The texture's blue multiplies `metallic`, and its green `roughness`, as in glTF.
    Finish,
}

impl Map {
    pub const ALL: [Self; 5] = [Self::Pattern, Self::Color, Self::Coverage, Self::Emit, Self::Finish];
}

/// A material's textures, indexed by `Map`.
pub type Maps = [Option<Texture>; Map::ALL.len()];

/// What lies beyond a picture's edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wrap {
    Repeat,
    Mirror,
    Clamp,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Texture {
    pub image: Arc<Image>,
    /// A surface's coordinates run right and up. A picture's run right and down, from 0 to 1.
    pub picture_from_surface: DAffine2,
    pub wrap: [Wrap; 2],
    /// Whether its texels are squares when it is magnified.
    pub is_blocky: bool,
    /// Whether its alpha keeps a sharp edge when it is magnified.
    pub is_mask: bool,
    /// A pattern's second colour.
    pub color: DVec3,
}

impl Texture {
    /// A texture that repeats `repeat` times in each unit of the coordinates, from `offset` on.
    pub fn new(image: Arc<Image>, repeat: DVec2, offset: DVec2) -> Self {
        let flip = DVec2::new(1.0, -1.0);
        Self {
            image,
            picture_from_surface: DAffine2::from_translation(DVec2::Y + flip * offset)
                * DAffine2::from_scale(flip * repeat),
            wrap: [Wrap::Repeat; 2],
            is_blocky: false,
            is_mask: false,
            color: DVec3::ZERO,
        }
    }

    /// A chequerboard with `repeat` squares to each unit.
    pub fn checker(color: DVec3, repeat: DVec2) -> Self {
        Self::pattern(2, |at| at.x == at.y, color, 0.5 * repeat)
    }

    pub fn grid(color: DVec3, repeat: DVec2) -> Self {
        Self::pattern(GRID_TEXELS, |at| ((at + 1) % GRID_TEXELS).min_element() < 2, color, repeat)
    }

    fn pattern(side: u32, is_drawn: fn(UVec2) -> bool, color: DVec3, repeat: DVec2) -> Self {
        let texel = |index: u32| [0, 0, 0, 255 * u8::from(is_drawn(UVec2::new(index % side, index / side)))];
        let image = Image::new(UVec2::splat(side), (0..side * side).map(texel).collect(), false);
        Self { is_blocky: true, color, ..Self::new(Arc::new(image), repeat, DVec2::ZERO) }
    }
}
