//! Eric Haines's Neutral File Format: keywords and numbers, separated by any white space.

use glam::DVec3;

use super::builder::{Builder, MAX_LIGHTS};
use super::{Places, Source};
use crate::geometry::unit_vector;
use crate::scene::description::MAX_BRIGHTNESS;
use crate::scene::{self, Camera, Environment, Lens, Light, RenderSettings, Scene, SceneMaterial};
use crate::shapes::{Cone, Outline, Shape, Sphere};
use crate::util::error::{Error, Result};
use crate::util::text::printable;

pub fn read(source: &Source) -> Result<Scene> {
    let is_object = |line: &str| matches!(line.split_whitespace().next(), Some("s" | "c" | "p" | "pp"));
    source.check_count("objects", b'\n', is_object)?;
    let mut words = Words { source, at: 0, entry: (0, "") };
    let mut builder = Builder::new(Places::Text(source));
    let (mut camera, mut settings) = (Camera::default(), RenderSettings::default());
    let mut background = DVec3::ZERO;
    let mut lights: Vec<(DVec3, Option<DVec3>)> = Vec::new();
    let mut material = 0;

    while let Some((at, keyword)) = words.next() {
        words.entry = (at, keyword);
        match keyword {
            "v" => camera = read_view(&mut words, &mut settings)?,
            "b" => background = words.color()?,
            "l" if lights.len() == MAX_LIGHTS => {
                return Err(source.error(at, format!("a scene can have at most {MAX_LIGHTS} lights")));
            }
            "l" => lights.push((words.vector()?, words.has_number().then(|| words.color()).transpose()?)),
            "f" => material = builder.add_material(read_material(&mut words)?),
            "s" | "c" | "p" | "pp" => {
                builder.start_object(at, material)?;
                match keyword {
                    "s" => read_sphere(&mut words, &mut builder)?,
                    "c" => read_cone(&mut words, &mut builder)?,
                    _ => builder.add_outline(read_outline(&mut words, keyword == "pp")?)?,
                }
            }
            _ if keyword.parse::<f64>().is_ok() => {
                return Err(source.error(at, "the entry before this number has too many numbers"));
            }
            _ => {
                let cause =
                    format!("unknown entry `{}`; NFF has v, b, l, f, s, c, p and pp", printable(keyword));
                return Err(source.error(at, cause));
            }
        }
    }

    // With n lights, each of no stated colour gets 1 / (2 sqrt n), and so does the ambient term.
    let share = DVec3::splat(0.5 / (lights.len() as f64).sqrt());
    let ambient = if lights.is_empty() { Environment::DEFAULT.ambient } else { share };
    let light = |(position, color): (DVec3, Option<DVec3>)| Light {
        source: scene::LightSource::Position(position),
        color: color.unwrap_or(share),
        spread: 0.0,
        casts_shadows: true,
    };
    Ok(Scene {
        lights: lights.into_iter().map(light).collect(),
        environment: Environment { background, sky: background, ambient },
        camera,
        settings,
        ..builder.finish()?
    })
}

fn read_view(words: &mut Words<'_>, settings: &mut RenderSettings) -> Result<Camera> {
    let (source, view_at) = (words.source, words.entry.0);
    let mut camera = Camera::default();
    while let Some((at, field @ ("from" | "at" | "up" | "angle" | "hither" | "resolution"))) = words.peek() {
        words.next();
        words.entry = (at, field);
        match field {
            "from" => camera.eye = Some(words.vector()?),
            "at" => camera.look_at = Some(words.vector()?),
            "up" => {
                camera.up = Some(
                    unit_vector(words.vector()?).ok_or_else(|| source.error(at, "`up` must not be 0 0 0"))?,
                )
            }
            "angle" => {
                let lens = Lens::RowToRow { angle: words.number()? }.checked();
                camera.lens = Some(lens.map_err(|cause| source.error(at, cause))?);
            }
            "hither" => camera.hither = words.number()?.max(0.0),
            _ => {
                settings.size = Some([
                    words.count(1, RenderSettings::MAX_SIDE)?,
                    words.count(1, RenderSettings::MAX_SIDE)?,
                ])
            }
        }
    }
    if camera.eye.is_none() || camera.look_at.is_none() {
        return Err(source.error(view_at, "`v` must be followed by `from x y z` and `at x y z`"));
    }
    camera.check().map_err(|cause| source.error(view_at, cause))?;
    Ok(camera)
}

fn read_material(words: &mut Words<'_>) -> Result<SceneMaterial> {
    let color = words.color()?;
    let (diffuse, specular) = (words.amount("Kd", MAX_BRIGHTNESS)?, words.amount("Ks", MAX_BRIGHTNESS)?);
    let shininess = words.amount("the shine", 1e30)?;
    let (transmit, ior) =
        (words.amount("T", MAX_BRIGHTNESS)?, words.amount("the index of refraction", MAX_BRIGHTNESS)?);
    // An index of 0 stands for none.
    let ior = if ior < MAX_BRIGHTNESS.recip() { 1.0 } else { ior };
    Ok(SceneMaterial {
        color,
        diffuse,
        highlight: specular,
        shininess,
        reflect: specular,
        transmit,
        ior,
        ..SceneMaterial::DEFAULT
    })
}

fn read_sphere(words: &mut Words<'_>, builder: &mut Builder<'_>) -> Result<()> {
    let (center, radius) = (words.vector()?, words.number()?);
    builder.add_shape(Shape::Sphere(Sphere { center, radius: radius.abs(), inside_only: radius < 0.0 }))
}

fn read_cone(words: &mut Words<'_>, builder: &mut Builder<'_>) -> Result<()> {
    let (base, base_radius, top, top_radius) =
        (words.vector()?, words.number()?, words.vector()?, words.number()?);
    if base_radius * top_radius < 0.0 {
        return Err(words.error("a cone's radii must not have opposite signs"));
    }
    match Cone::between(base, base_radius.abs(), top, top_radius.abs()).filter(|cone| cone.radius > 0.0) {
        Some(cone) => builder
            .add_shape(Shape::Cone(Box::new(Cone { inside_only: base_radius + top_radius < 0.0, ..cone }))),
        None => {
            builder.warn("skipped a cone with no height or no radius");
            Ok(())
        }
    }
}

fn read_outline(words: &mut Words<'_>, has_normals: bool) -> Result<Outline> {
    // The lists grow with the vertices that are really there, whatever the count claims.
    let (mut positions, mut normals) = (Vec::new(), Vec::new());
    let count = words.count(3, u32::MAX)?;
    for found in 0..count {
        if words.peek().is_none_or(|(_, word)| KEYWORDS.contains(&word)) {
            return Err(words.error(&format!("this polygon should have {count} vertices, but has {found}")));
        }
        positions.push(words.vector()?);
        if has_normals {
            normals.push(words.vector()?);
        }
    }
    Ok(Outline::new(&positions, &normals))
}

const KEYWORDS: [&str; 8] = ["v", "b", "l", "f", "s", "c", "p", "pp"];

/// The file's words, each with its byte offset.
#[derive(Clone, Copy)]
struct Words<'a> {
    source: &'a Source,
    at: usize,
    /// The keyword whose numbers are being read.
    entry: (usize, &'a str),
}

impl<'a> Words<'a> {
    fn next(&mut self) -> Option<(usize, &'a str)> {
        let text = self.source.text.as_str();
        let mut rest = text[self.at..].trim_start();
        while rest.starts_with('#') {
            rest = rest.split_once('\n').map_or("", |(_, after)| after).trim_start();
        }
        let word = rest.split(|letter: char| letter.is_whitespace() || letter == '#').next()?;
        let start = text.len() - rest.len();
        self.at = start + word.len();
        (!word.is_empty()).then_some((start, word))
    }

    fn peek(mut self) -> Option<(usize, &'a str)> {
        self.next()
    }

    fn has_number(&self) -> bool {
        self.peek().is_some_and(|(_, word)| word.parse::<f64>().is_ok())
    }

    /// Makes an error that points at the start of the entry.
    fn error(&self, cause: &str) -> Error {
        self.source.error(self.entry.0, cause)
    }

    fn placed_number(&mut self) -> Result<(usize, f64)> {
        let keyword = self.entry.1;
        let (at, word) = self.next().ok_or_else(|| {
            self.error(&format!("the file ends before this `{keyword}` has all its numbers"))
        })?;
        match word.parse() {
            Ok(value) => Ok((at, self.source.checked_number(at, value)?)),
            Err(_) if KEYWORDS.contains(&word) => {
                Err(self.error(&format!("this `{keyword}` has too few numbers")))
            }
            Err(_) => Err(self
                .source
                .error(at, format!("expected a number for `{keyword}`, found `{}`", printable(word)))),
        }
    }

    fn number(&mut self) -> Result<f64> {
        Ok(self.placed_number()?.1)
    }

    fn vector(&mut self) -> Result<DVec3> {
        Ok(DVec3::new(self.number()?, self.number()?, self.number()?))
    }

    fn amount(&mut self, name: &str, most: f64) -> Result<f64> {
        match self.placed_number()? {
            (_, value) if (0.0..=most).contains(&value) => Ok(value),
            (at, _) => Err(self.source.error(at, format!("{name} must be from 0 to {most:e}"))),
        }
    }

    fn color(&mut self) -> Result<DVec3> {
        let mut channel = || self.amount("a colour", MAX_BRIGHTNESS);
        Ok(DVec3::new(channel()?, channel()?, channel()?))
    }

    fn count(&mut self, least: u32, most: u32) -> Result<u32> {
        match self.placed_number()? {
            (_, value) if value.fract() == 0.0 && (least.into()..=most.into()).contains(&value) => {
                Ok(value as u32)
            }
            (at, _) => Err(self
                .source
                .error(at, format!("`{}` needs a whole number from {least} to {most}", self.entry.1))),
        }
    }
}
