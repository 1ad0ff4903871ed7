//! The options that say what is shown, as the command and Python take them.

use super::graphing::Graphing;
use crate::analysis::SliceOptions;
use crate::scene::{ChosenColor, ColorBy, ColorScale, Coloring, Faults, Hidden, Scene, Visibility};
use crate::util::error::{Error, Result};
use crate::util::options::{Options, options};

options! {
    /// What a front end's user asks to be shown. It becomes a [`Visibility`] once the scene is known.
    #[derive(Clone, Debug, Default)]
    pub struct ShowingOptions under "What is shown" {
        /// Leave out material:ID, material:NAME or cell:ID.
        hide: Vec<Hidden> { value_name: "WHAT" },
        /// Remove everything where Ax + By + Cz + D > 0, and cap the solids.
        cut: Vec<[f64; 4]> { value_name: "A,B,C,D" },
        /// What decides a surface's colour.
        color_by: Option<ColorBy> { value_name: "WHAT", default: "material" },
        /// Give a colour to material:ID, material:NAME or cell:ID, as in material:4=#2080ff.
        color: Vec<ChosenColor> { value_name: "WHAT=#RRGGBB" },
        /// Take the colours of the model's plots.xml.
        plot_colors: bool,
        /// Show void cells.
        void: bool,
        /// Look no deeper than this many universes below the root, and colour the filled cells there.
        level: Option<u32> { value_name: "N", range: 0.0..=u32::MAX as f64 },
        /// Highlight the model's overlaps and gaps. With no value it means marked.
        faults: Option<Faults> {
            value_name: "HOW",
            when_on: "marked",
            default: "off, but marked in a slice that is not bare",
        },
        /// Draw the scene as a graph, within this box or one that suits it.
        graph: Graphing { value_name: "X0,X1,Y0,Y1,Z0,Z1", default: "for equations with no camera" },
        /// The numbers at the ends of the colour bar.
        value_range: Option<(f64, f64)> { is_flag: false },
        /// Make the colour bar logarithmic.
        log: bool { is_flag: false },
        /// The colour bar's title.
        label: String { is_flag: false },
    }
    and {
        /// The user's own numbers, by which cells and materials are coloured.
        pub values: Option<Vec<(Hidden, f64)>>,
    }
}

impl ShowingOptions {
    /// The options that give `visibility`, apart from its colour bar.
    pub(crate) fn of(visibility: &Visibility) -> Self {
        let graph = visibility.graph.map(|bounds| Graphing::Within([bounds.min.into(), bounds.max.into()]));
        Self {
            hide: visibility.hidden.clone(),
            cut: visibility.cuts.clone(),
            color_by: Some(visibility.color_by).filter(|&color_by| color_by != ColorBy::default()),
            color: visibility.coloring.chosen.clone(),
            void: visibility.coloring.shows_void,
            level: visibility.coloring.level,
            faults: Some(visibility.faults).filter(|&faults| faults != Faults::Off),
            graph: graph.unwrap_or_default(),
            ..Self::default()
        }
    }

    /// What these options show of `scene`.
    pub fn visibility(&self, scene: &Scene) -> Result<Visibility> {
        self.applied_to(Visibility::default(), || Ok(scene.clone()))
    }

    /// The slice that is drawn if these options and `given` override the model's `plot`.
    pub fn slice(&self, scene: &Scene, plot: Option<&str>, given: &SliceOptions) -> Result<SliceOptions> {
        let planned = plot.map(|name| scene.plot(name)).transpose()?;
        let mut options = planned.unwrap_or_default().overridden_by(given);
        options.visibility.faults = if options.bare { Faults::Off } else { Faults::Marked };
        options.visibility = self.applied_to(options.visibility, || Ok(scene.clone()))?;
        Ok(options)
    }

    /// Overrides what `base` says. The scene is asked for only if the colours of its plots are wanted.
    pub(crate) fn applied_to(
        &self,
        base: Visibility,
        scene: impl FnOnce() -> Result<Scene>,
    ) -> Result<Visibility> {
        let color_by = self.color_by.unwrap_or(base.color_by);
        let of_plots = if self.plot_colors { scene()?.plot_colors(color_by)? } else { Vec::new() };
        let coloring = Coloring {
            chosen: [&of_plots[..], &base.coloring.chosen, &self.color].concat(),
            shows_void: self.void || base.coloring.shows_void,
            level: self.level.or(base.coloring.level),
            scale: self.scale()?,
        };
        let faults = self.faults.unwrap_or(base.faults);
        Ok(Visibility {
            hidden: self.hide.clone(),
            cuts: self.cut.clone(),
            color_by,
            coloring,
            faults,
            ..base
        })
    }

    fn scale(&self) -> Result<Option<ColorScale>> {
        let is_of_bar = |name: &&str| ["value_range", "log", "label"].contains(name);
        match (&self.values, self.given().map(|(option, _)| option.name).find(is_of_bar)) {
            (Some(values), _) => Ok(Some(ColorScale {
                values: values.clone(),
                range: self.value_range.map(Into::into),
                is_logarithmic: self.log,
                label: self.label.clone(),
            })),
            (None, Some(name)) => {
                Err(Error::input(format!("`{name}` is for the colour bar of `values`, and there are none")))
            }
            (None, None) => Ok(None),
        }
    }
}
