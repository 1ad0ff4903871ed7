//! OpenMC's `<plots>`: the slices that a model's author defined, and their colours.

use std::collections::HashSet;
use std::path::PathBuf;

use glam::{DVec2, DVec3};

use super::tidy;
use super::xml::{self, Element, XmlField};
use crate::formats::{Folder, Source};
use crate::scene::{ChosenColor, ColorBy, Hidden, Provenance, Scene, SliceFrame};
use crate::util::error::{Error, Result};
use crate::util::text::{printable, suggestion};

const WHITE: [u8; 3] = [255; 3];
const RED: [u8; 3] = [255, 0, 0];

/// One `<plot>` of the type `slice`.
pub struct SlicePlot {
    pub frame: SliceFrame,
    pub pixels: [u32; 2],
    pub color_by: ColorBy,
    pub colors: Vec<ChosenColor>,
    pub background: [u8; 3],
    /// The level matters only when the plot colours by cell.
    pub level: Option<u32>,
    /// The colour of overlaps, or None if they are not shown.
    pub overlap_color: Option<[u8; 3]>,
    pub has_mesh_lines: bool,
}

pub struct Plots {
    pub path: PathBuf,
    source: Source,
    /// The ids of the model's cells and of its materials. A plot may name others, which it cannot show.
    ids: [HashSet<u32>; 2],
}

impl Plots {
    /// The plots in the model's own file, or else in a `plots.xml` beside it.
    pub fn of(scene: &Scene) -> Result<Self> {
        // The working folder may have changed since the model was read.
        let Provenance { files, file, absolute_file, .. } = &*scene.provenance;
        let file = file.as_ref().map(|file| absolute_file.as_ref().unwrap_or(file));
        let (Some(model), Some(file)) = (&scene.model, file) else {
            return Err(Error::input("only an OpenMC model that is read from a file has plots"));
        };
        let ids = [
            model.cells.iter().map(|cell| cell.id).collect(),
            model.materials.iter().map(|material| material.id).collect(),
        ];
        let own = Self { source: Source::read(files, file)?, path: file.into(), ids };
        if own.with_plots(|plots| Ok(!plots.is_empty()))? {
            return Ok(own);
        }
        let path =
            own.path.parent().and_then(|folder| Folder::new(files, folder).find("plots.xml")).ok_or_else(
                || {
                    Error::input(format!(
                        "{}: this model has no <plots>, and no plots.xml is beside it",
                        printable(&own.path.to_string_lossy())
                    ))
                },
            )?;
        Ok(Self { source: Source::read(files, &path)?, path, ..own })
    }

    fn with_plots<T>(&self, read: impl FnOnce(Vec<Element<'_>>) -> Result<T>) -> Result<T> {
        let plain = tidy::tidied(&self.source)?;
        let document = xml::parse(&self.source, &plain)?;
        let root = Element { source: &self.source, node: document.root_element() };
        read(root.named("plots").next().unwrap_or(root).named("plot").collect())
    }

    /// The colours of all the plots that colour in this way. Where they differ, the earlier plot's come later, and so win.
    pub fn colors(&self, color_by: ColorBy) -> Result<Vec<ChosenColor>> {
        self.with_plots(|plots| {
            let mut colors = Vec::new();
            for plot in plots.into_iter().rev() {
                let is_by_cell = read_color_by(plot)? == ColorBy::Cell;
                if is_by_cell == (color_by == ColorBy::Cell) {
                    colors.extend(self.own_colors(plot, is_by_cell)?);
                }
            }
            Ok(colors)
        })
    }

    fn chosen(&self, is_cell: bool, id: u32, srgb: [u8; 3]) -> Option<ChosenColor> {
        let what = if is_cell { Hidden::Cell(id) } else { Hidden::Material(id.to_string()) };
        self.ids[usize::from(!is_cell)].contains(&id).then_some(ChosenColor { what, srgb })
    }

    fn own_colors(&self, plot: Element<'_>, is_by_cell: bool) -> Result<Vec<ChosenColor>> {
        let read = |color: Element<'_>| {
            Ok(self.chosen(is_by_cell, color.required("id")?.id()?, read_color(color.required("rgb")?)?))
        };
        plot.named("color").filter_map(|color| read(color).transpose()).collect()
    }

    /// Finds a plot by its id, its name or its file's name.
    pub fn slice(&self, wanted: &str) -> Result<SlicePlot> {
        self.with_plots(|plots| {
            let word = |plot: &Element<'_>, field| {
                plot.get(field).map(XmlField::as_written).filter(|word| !word.is_empty())
            };
            let find =
                |field| plots.iter().find(|plot| word(plot, field).is_some_and(|word| word == wanted.trim()));
            let Some(&plot) = ["id", "name", "filename"].into_iter().find_map(find) else {
                let fields =
                    if wanted.trim().parse::<u32>().is_ok() { ["id"; 3] } else { ["name", "filename", "id"] };
                let names = Vec::from_iter(
                    plots.iter().filter_map(|plot| fields.into_iter().find_map(|field| word(plot, field))),
                );
                let (file, hint) = (
                    printable(&self.path.to_string_lossy()),
                    suggestion(wanted, names.iter().map(String::as_str)),
                );
                return Err(Error::input(format!(
                    "{file}: there is no plot `{}`; {hint}",
                    printable(wanted)
                )));
            };
            self.read_slice(plot)
        })
    }

    fn read_slice(&self, plot: Element<'_>) -> Result<SlicePlot> {
        if let Some(kind) = plot.get("type").filter(|kind| !kind.text.eq_ignore_ascii_case("slice")) {
            return Err(kind.error(format!(
                "this plot's type is `{}`, and only a slice can be drawn",
                printable(kind.text)
            )));
        }
        let [right, up] = match plot.get("basis").map(|field| (field.text.to_lowercase(), field)) {
            Some((basis, _)) if basis == "xz" => [DVec3::X, DVec3::Z],
            Some((basis, _)) if basis == "yz" => [DVec3::Y, DVec3::Z],
            Some((basis, field)) if basis != "xy" => {
                return Err(
                    field.error(format!("`basis` needs xy, xz or yz, not `{}`", printable(field.text)))
                );
            }
            _ => [DVec3::X, DVec3::Y],
        };
        let center =
            plot.get("origin").map_or(Ok(vec![0.0; 3]), |field| field.list(&[3], XmlField::length))?;
        let extent = DVec2::from_slice(&plot.required("width")?.list(&[2], XmlField::pitch)?);
        let pixels = plot.required("pixels")?.list(&[2], XmlField::count)?;
        let color_by = read_color_by(plot)?;
        let mut colors = self.own_colors(plot, color_by == ColorBy::Cell)?;
        for mask in plot.named("mask") {
            let srgb = mask.get("background").map_or(Ok(WHITE), read_color)?;
            for id in mask.required("components")?.words() {
                colors.extend(self.chosen(color_by == ColorBy::Cell, id.id()?, srgb));
            }
        }
        let level = plot.get("level").map(XmlField::id).transpose()?;
        // OpenMC looks only at the first letter of a truth value.
        let shows_overlaps =
            plot.get("show_overlaps").is_some_and(|field| field.text.starts_with(['1', 't', 'T', 'y', 'Y']));
        let overlap_color = || plot.get("overlap_color").map_or(Ok(RED), read_color);
        Ok(SlicePlot {
            frame: SliceFrame { center: DVec3::from_slice(&center), right, up, extent },
            pixels: [pixels[0], pixels[1]],
            color_by,
            colors,
            background: plot.get("background").map_or(Ok(WHITE), read_color)?,
            level: level.filter(|_| color_by == ColorBy::Cell),
            overlap_color: shows_overlaps.then(overlap_color).transpose()?,
            has_mesh_lines: plot.named("meshlines").next().is_some(),
        })
    }
}

fn read_color_by(plot: Element<'_>) -> Result<ColorBy> {
    let Some(field) = plot.get("color_by") else { return Ok(ColorBy::Cell) };
    match field.text.to_lowercase().as_str() {
        "cell" => Ok(ColorBy::Cell),
        "material" | "mat" => Ok(ColorBy::Material),
        _ => Err(field.error(format!("`color_by` needs cell or material, not `{}`", printable(field.text)))),
    }
}

fn read_color(field: XmlField<'_>) -> Result<[u8; 3]> {
    let channels = field.list(&[3], |word| {
        u8::try_from(word.id()?).map_err(|_| word.error("a colour needs whole numbers from 0 to 255"))
    })?;
    Ok([channels[0], channels[1], channels[2]])
}
