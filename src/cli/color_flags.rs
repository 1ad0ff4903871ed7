//! The flags that say how a model is coloured.

use clap::Args;

use crate::scene::{ChosenColor, ColorBy, Coloring, Scene, Visibility};
use crate::util::error::Result;

#[derive(Args)]
pub struct ColorFlags {
    /// What decides a surface's colour [default: material]
    #[arg(long, value_enum, value_name = "WHAT")]
    color_by: Option<ColorBy>,
    /// Give a colour to material:ID, material:NAME or cell:ID, as in material:4=#2080ff; repeats
    #[arg(long, value_name = "WHAT=#RRGGBB")]
    color: Vec<ChosenColor>,
    /// Take the colours of the model's plots.xml
    #[arg(long)]
    plot_colors: bool,
    /// Show void cells
    #[arg(long)]
    void: bool,
    /// Look no deeper than this many universes below the root, and colour the filled cells there
    #[arg(long, value_name = "N")]
    level: Option<u32>,
}

impl ColorFlags {
    /// The flags override what `visibility` has.
    pub fn applied_to(
        &self,
        visibility: Visibility,
        scene: impl FnOnce() -> Result<Scene>,
    ) -> Result<Visibility> {
        let (color_by, given) = (self.color_by.unwrap_or(visibility.color_by), &visibility.coloring);
        let of_plots = if self.plot_colors { scene()?.plot_colors(color_by)? } else { Vec::new() };
        let coloring = Coloring {
            chosen: [&of_plots[..], &given.chosen, &self.color].concat(),
            shows_void: self.void || given.shows_void,
            level: self.level.or(given.level),
            scale: None,
        };
        Ok(Visibility { color_by, coloring, ..visibility })
    }
}
