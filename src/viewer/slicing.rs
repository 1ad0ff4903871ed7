//! The slice that the window shows in place of the traced picture. It is the figure of `quadray slice`.

use crate::analysis::{SliceStyle, Slicer};
use crate::backend::{RendererOptions, SceneTracer};
use crate::figure::{Figure, FigureLayout};
use crate::scene::{Faults, Scene, SliceFrame, Visibility};
use crate::util::error::Result;
use crate::util::progress::Progress;

/// A pixel has this many samples each way while the slice is at rest.
pub const SLICE_SAMPLES: usize = 2;

/// A slice along the plane of the first cut.
#[derive(Default)]
pub struct Slicing {
    pub has_outlines: bool,
    /// Until the user chooses how faults are shown, they are marked, as `quadray slice` marks them.
    pub are_faults_chosen: bool,
    /// Where the user has panned and zoomed to. None shows all of the model.
    pub moved: Option<SliceFrame>,
    slicer: Option<Slicer>,
    drawn: Option<(SliceFrame, [u32; 2], SliceStyle)>,
}

impl Slicing {
    pub fn style(&self, samples: usize) -> SliceStyle {
        SliceStyle { samples, has_outlines: self.has_outlines, background: [255; 3], plot: None }
    }

    /// How the slice shows faults, given how the traced picture does.
    pub fn faults(&self, traced: Faults) -> Faults {
        if traced == Faults::Off && !self.are_faults_chosen { Faults::Marked } else { traced }
    }

    /// The visibility that `quadray slice` would be given for this slice.
    pub fn visibility(&self, scene: &Scene) -> Visibility {
        Visibility {
            cuts: Vec::new(),
            faults: self.faults(scene.presentation.visibility.faults),
            ..scene.presentation.visibility.clone()
        }
    }

    /// The frame and the layout in a figure of `size`. The frame follows the cut, and keeps its scale unless the cut turns.
    pub fn frame(&self, scene: &Scene, size: [u32; 2]) -> Option<(SliceFrame, FigureLayout)> {
        let plane = scene.own_cuts().first()?;
        let layout = FigureLayout::new(size).or(FigureLayout::bare(size)).ok()?;
        let fitted = |center| SliceFrame::fitted(plane, scene.slice_bounds(), center);
        let whole = fitted(None).filling(layout.area_size());
        let kept = self.moved.filter(|old| (old.right, old.up) == (whole.right, whole.up));
        let frame =
            kept.map_or(whole, |old| fitted(Some(old.center)).with_width(old.extent.x, layout.area_size()));
        Some((frame, layout))
    }

    fn has_slicer_for(&self, scene: &Scene) -> bool {
        self.slicer.as_ref().is_some_and(|slicer| slicer.serves(scene, &self.visibility(scene)))
    }

    pub fn figure(&mut self, scene: &Scene, size: [u32; 2], samples: usize) -> Result<Option<Figure>> {
        let Some(framing) = self.frame(scene, size).filter(|_| scene.model.is_some()) else {
            return Ok(None);
        };
        if !self.has_slicer_for(scene) {
            let on_cpu =
                |compiled: &Scene| SceneTracer::on_device(compiled, None, &RendererOptions::default());
            self.slicer = Some(Slicer::new(scene, &self.visibility(scene), on_cpu)?);
        }
        let style = self.style(samples);
        let Some(slicer) = &mut self.slicer else { return Ok(None) };
        slicer.take_notes();
        slicer.figure(framing, style, &Progress::new()).map(Some)
    }

    /// Returns None if the figure would be the same as the last.
    pub fn new_figure(&mut self, scene: &Scene, size: [u32; 2], samples: usize) -> Result<Option<Figure>> {
        let wanted = self.frame(scene, size).map(|(frame, _)| (frame, size, self.style(samples)));
        if std::mem::replace(&mut self.drawn, wanted) == wanted && self.has_slicer_for(scene) {
            return Ok(None);
        }
        self.figure(scene, size, samples)
    }
}
