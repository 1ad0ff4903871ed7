//! The camera as a file or a user states it, and the view that follows from it.

use glam::{DMat3, DVec2, DVec3};

use crate::geometry::{Bounds, WorldRay, unit_vector};

pub const DEFAULT_FOV: f64 = 40.0;

/// Directions with a smaller sine between them count as parallel.
const PARALLEL_SINE: f64 = 1e-12;

/// A camera whose axes are out by less than this sine counts as level.
const LEVEL_SINE: f64 = 1e-6;

/// An automatic camera leaves this much room around the scene.
const FRAMING_MARGIN: f64 = 1.08;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lens {
    /// Degrees from the picture's top edge to its bottom edge.
    Perspective {
        fov: f64,
    },
    /// Degrees from the centre of the first pixel row to the centre of the last, as NFF has it.
    RowToRow {
        angle: f64,
    },
    Orthographic {
        height: f64,
    },
}

impl Lens {
    /// Says what is wrong with the lens, if anything.
    pub fn checked(self) -> Result<Self, String> {
        match self {
            Self::Perspective { fov: angle } | Self::RowToRow { angle }
                if !(angle > 0.0 && angle < 180.0) =>
            {
                Err(format!("the angle of view must lie between 0 and 180 degrees, not {angle}"))
            }
            Self::Orthographic { height } if !(height > 0.0 && height.is_finite()) => {
                Err(format!("the height of an orthographic view must be above 0, not {height}"))
            }
            _ => Ok(self),
        }
    }

    /// How far back from the origin the eye must be for all of `framing` to be in the picture.
    pub fn framing_distance(self, framing: Bounds, [forward, zenith]: [DVec3; 2], size: [u32; 2]) -> f64 {
        let (divergence, aspect) = (self.divergence(size[1]), f64::from(size[0]) / f64::from(size[1]));
        if let Self::Orthographic { height } = self {
            // The eye is far enough back for no ray to start under an endless floor.
            return framing.size().length() + 2.0 * height - framing.range_along(forward).0;
        }
        // A point x fits if ±x·side / tangent <= distance + x·forward, for each side of the picture.
        let (right, up) = screen_axes(forward, zenith);
        [up, -up, right / aspect, -right / aspect]
            .map(|side| framing.range_along(side * FRAMING_MARGIN / divergence - forward).1)
            .into_iter()
            .fold(0.0, f64::max)
    }

    /// The tangent of half the vertical angle: 0 for parallel rays.
    pub fn divergence(self, rows: u32) -> f64 {
        let tangent = |degrees: f64| (0.5 * degrees).to_radians().tan();
        match self {
            Self::Perspective { fov } => tangent(fov),
            Self::RowToRow { angle } => tangent(angle) * f64::from(rows) / f64::from(rows.max(2) - 1),
            Self::Orthographic { .. } => 0.0,
        }
    }
}

/// A camera as it is stated. What is left out is chosen so as to frame the scene.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Camera {
    pub eye: Option<DVec3>,
    pub look_at: Option<DVec3>,
    /// The up vector, of unit length.
    pub up: Option<DVec3>,
    pub lens: Option<Lens>,
    /// Nothing nearer to the eye's plane than this is drawn.
    pub hither: f64,
    /// The normal of a cut, which an automatic eye is to be in front of.
    pub facing: Option<DVec3>,
    /// The direction toward an automatic eye, if z is up and the usual one will not do.
    pub view_direction: Option<DVec3>,
}

/// A camera with nothing left open, for a picture of a given size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct View {
    pub eye: DVec3,
    pub look_at: DVec3,
    pub forward: DVec3,
    pub right: DVec3,
    pub up: DVec3,
    pub size: [u32; 2],
    /// The tangent of half the vertical angle: 0 for parallel rays.
    pub divergence: f64,
    /// Half the picture's height in the eye's plane: 0 for a perspective view.
    pub aperture: f64,
    pub hither: f64,
}

impl Camera {
    /// Whether it says more than which way is up.
    pub fn is_stated(&self) -> bool {
        self.eye.or(self.look_at).is_some() || self.lens.is_some()
    }

    /// Says what is wrong with the stated parts of the camera, if anything.
    pub fn check(&self) -> Result<(), String> {
        let (Some(eye), Some(look_at)) = (self.eye, self.look_at) else { return Ok(()) };
        let forward = view_direction(eye, look_at)?;
        if self.up.is_some_and(|up| is_parallel(up, forward)) {
            return Err("`up` is parallel to the line from the eye to the point it looks at".into());
        }
        Ok(())
    }

    fn lens_or_default(&self) -> Lens {
        self.lens.unwrap_or(Lens::Perspective { fov: DEFAULT_FOV })
    }

    /// `view`, from far enough back to keep all of `framing` in the picture all the way round the unit `axis`.
    pub fn stood_back(&self, view: View, framing: Bounds, axis: DVec3) -> View {
        let (lens, framing) = (self.lens_or_default(), framing.translated(-view.look_at));
        let distances = view
            .all_round(axis)
            .map(|view| lens.framing_distance(framing, [view.forward, view.up], view.size));
        View { eye: view.look_at - view.forward * distances.fold(0.0, f64::max), ..view }
    }

    pub fn view(&self, framing: Bounds, size: [u32; 2]) -> Result<View, String> {
        let lens = self.lens_or_default();
        let divergence = lens.divergence(size[1]);
        let look_at = self.look_at.unwrap_or(framing.center());
        let zenith = self.up.unwrap_or(DVec3::Z);
        let eye = self.eye.unwrap_or_else(|| {
            let to_eye = self.view_direction.filter(|_| zenith == DVec3::Z);
            let forward = to_eye.map_or_else(|| three_quarter_view(framing, zenith), |to_eye| -to_eye);
            let forward = self
                .facing
                .filter(|&normal| normal.dot(forward) > -0.2)
                .map_or(forward, |normal| (forward.reject_from(normal) - 0.6 * normal).normalize());
            look_at - forward * lens.framing_distance(framing.translated(-look_at), [forward, zenith], size)
        });
        let forward = view_direction(eye, look_at)?;
        let (right, up) = screen_axes(forward, zenith);

        let aperture = if let Lens::Orthographic { height } = lens { 0.5 * height } else { 0.0 };
        Ok(View { eye, look_at, forward, right, up, size, divergence, aperture, hither: self.hither })
    }
}

impl View {
    /// The view after a share of a `turn` round the unit `axis` through the point that it looks at.
    pub fn turned(self, axis: DVec3, turn: f64) -> Self {
        if turn == 0.0 {
            return self;
        }
        let rotation = DMat3::from_axis_angle(axis, std::f64::consts::TAU * turn);
        let [eye, forward, right, up] =
            [self.eye - self.look_at, self.forward, self.right, self.up].map(|vector| rotation * vector);
        Self { eye: self.look_at + eye, forward, right, up, ..self }
    }

    pub fn all_round(self, axis: DVec3) -> impl Iterator<Item = Self> {
        const STOPS: u32 = 72;
        (0..STOPS).map(move |stop| self.turned(axis, f64::from(stop) / f64::from(STOPS)))
    }

    pub fn half_height_at(&self, distance: f64) -> f64 {
        self.aperture + self.divergence * distance
    }

    /// The size of what the camera is looking at.
    pub fn scale(&self) -> f64 {
        self.half_height_at(self.eye.distance(self.look_at))
    }

    /// Where the sky lies: along the `up` that the user gave, or else along the scene's `own` zenith.
    ///
    /// An `up` that is just the upright axis of a level camera, like +y in a view from above, says nothing
    /// about the sky. But +z always does, since that is how one says that a file does not have y up.
    pub fn zenith(&self, own: DVec3, up: Option<DVec3>) -> DVec3 {
        let is_level = self.right.dot(own).abs() < LEVEL_SINE && self.up.dot(own) > -LEVEL_SINE;
        up.filter(|&up| up == DVec3::Z || !(is_level && up.abs_diff_eq(self.up, LEVEL_SINE))).unwrap_or(own)
    }

    /// Where `point` appears, in pixels from the top left corner, unless it is behind the eye.
    pub fn pixel_of(&self, point: DVec3) -> Option<DVec2> {
        let (offset, size) = (point - self.eye, DVec2::from(self.size.map(f64::from)));
        let depth = offset.dot(self.forward);
        let screen = DVec2::new(offset.dot(self.right), -offset.dot(self.up)) / self.half_height_at(depth);
        (depth > 0.0).then(|| 0.5 * (screen * size.y + size))
    }

    /// The rays through the pixels' centres, row by row.
    pub fn pixel_rays(&self) -> impl Iterator<Item = WorldRay> {
        let [width, height] = self.size;
        (0..height).flat_map(move |y| (0..width).map(move |x| self.ray(DVec2::new(x.into(), y.into()) + 0.5)))
    }

    /// The ray through a point given in pixels from the top left corner.
    #[inline(always)]
    pub fn ray(&self, pixel: DVec2) -> WorldRay {
        let size = DVec2::from(self.size.map(f64::from));
        let screen = (2.0 * pixel - size) / size.y;
        let lateral = screen.x * self.right - screen.y * self.up;
        let direction = self.forward + self.divergence * lateral;
        let length = direction.length();
        WorldRay {
            origin: self.eye + self.aperture * lateral,
            direction: direction / length,
            t_min: self.hither * length,
        }
    }
}

fn view_direction(eye: DVec3, look_at: DVec3) -> Result<DVec3, String> {
    unit_vector(look_at - eye).ok_or_else(|| "the eye is at the point that it looks at".into())
}

fn is_parallel(a: DVec3, b: DVec3) -> bool {
    a.cross(b).length() < PARALLEL_SINE
}

/// The picture's right and up vectors. In a view straight along `zenith`, y is up, or failing that z.
fn screen_axes(forward: DVec3, zenith: DVec3) -> (DVec3, DVec3) {
    let up = [zenith, DVec3::Y].into_iter().find(|&up| !is_parallel(up, forward)).unwrap_or(DVec3::Z);
    let right = forward.cross(up).normalize();
    (right, right.cross(forward))
}

/// The direction of a view from the front, the right and above. A flat scene is seen more nearly face on.
fn three_quarter_view(framing: Bounds, zenith: DVec3) -> DVec3 {
    let side = if zenith.x.abs() < 0.9 { DVec3::X } else { DVec3::Y }.reject_from(zenith).normalize();
    let mut to_eye = (0.6 * side + side.cross(zenith) + 0.6 * zenith).normalize();
    let size = framing.size();
    if size.min_element() < 1e-3 * size.max_element() {
        let thinnest = size.min_position();
        to_eye[thinnest] += to_eye[thinnest].signum();
    }
    -to_eye.normalize()
}
