//! Whether a result of today's keeps what a released one promised.

use image::Rgb32FImage;
use image::imageops::thumbnail;
use serde_json::Value;

/// How far a number may move, relative to 1 or to itself, by the precision that it was worked out in.
pub const IN_F64: f64 = 1e-9;
pub const IN_F32: f64 = 1e-4;

/// One step of an 8-bit colour, and a little for its rounding to a float.
const COLOR_STEP: f64 = 1.01 / 255.0;

/// Rounding may put a ray on the other side of an edge in this share of pixels.
const EDGE_PIXELS: f64 = 0.002;

/// A picture with noise is compared by its means over squares with this side, which may be off by a few steps.
const NOISE_SQUARE: u32 = 4;
const NOISE_STEPS: f64 = 3.0;

fn is_near(expected: f64, found: f64, tolerance: f64) -> bool {
    (expected - found).abs() <= tolerance * expected.abs().max(1.0)
}

/// The same rows and columns, and no more.
pub fn tables(expected: &str, found: &str, tolerance: f64) -> Result<(), String> {
    if expected.lines().count() != found.lines().count() {
        return Err(format!("there are {} rows", found.lines().count()));
    }
    let is_same_field = |(a, b): (&str, &str)| {
        a == b || a.parse().ok().zip(b.parse().ok()).is_some_and(|(a, b)| is_near(a, b, tolerance))
    };
    let is_same_row = |a: &str, b: &str| {
        a.split(',').count() == b.split(',').count() && a.split(',').zip(b.split(',')).all(is_same_field)
    };
    let differing = expected.lines().zip(found.lines()).find(|(a, b)| !is_same_row(a, b));
    differing.map_or(Ok(()), |(expected, found)| Err(format!("`{expected}` is now `{found}`")))
}

/// The same words on lines in the same order, perhaps among new ones. Lines with a `free` text may change.
pub fn lines(expected: &str, found: &str, free: &[&str]) -> Result<(), String> {
    let mut rest = found.lines();
    let mut held = expected.lines().filter(|line| !free.iter().any(|text| line.contains(text)));
    let missing = held.find(|line| !rest.any(|other| other.split_whitespace().eq(line.split_whitespace())));
    missing.map_or(Ok(()), |line| Err(format!("`{line}` is missing from:\n{found}")))
}

/// The same fields, perhaps among new ones. Under a `free` key only their types are held.
pub fn json(expected: &str, found: &str, free: &[&str]) -> Result<(), String> {
    let found = serde_json::from_str(found).map_err(|error| error.to_string())?;
    values(&serde_json::from_str(expected).unwrap(), &found, free, false)
}

fn values(expected: &Value, found: &Value, free: &[&str], is_free: bool) -> Result<(), String> {
    let is_kept = match (expected, found) {
        (Value::Object(expected), Value::Object(found)) => {
            return expected.iter().try_for_each(|(key, value)| {
                let found = found.get(key).ok_or_else(|| format!("{key} is missing"))?;
                values(value, found, free, is_free || free.contains(&key.as_str()))
                    .map_err(|cause| format!("{key}: {cause}"))
            });
        }
        (Value::Array(expected), Value::Array(found)) if expected.len() == found.len() => {
            return expected.iter().zip(found).try_for_each(|(a, b)| values(a, b, free, is_free));
        }
        // A script that reads a whole number may not take a fraction.
        (Value::Number(a), Value::Number(b)) if a.is_f64() || !b.is_f64() => {
            is_free || is_near(a.as_f64().unwrap(), b.as_f64().unwrap(), IN_F64)
        }
        (Value::String(_), Value::String(_)) | (Value::Bool(_), Value::Bool(_)) if is_free => true,
        _ => expected == found,
    };
    if is_kept { Ok(()) } else { Err(format!("{expected} is now {found}")) }
}

/// The same size, kind of pixel and look.
pub fn pictures(expected: &[u8], found: &[u8], has_noise: bool) -> Result<(), String> {
    let expected = image::load_from_memory(expected).unwrap();
    let found = image::load_from_memory(found).map_err(|error| error.to_string())?;
    let [kind, found_kind] = [&expected, &found].map(|each| (each.width(), each.height(), each.color()));
    if kind != found_kind {
        return Err(format!("{kind:?} is now {found_kind:?}"));
    }
    let step = if expected.as_rgb32f().is_some() { IN_F32 } else { COLOR_STEP };
    let tolerance = if has_noise { NOISE_STEPS * step } else { step };
    let [expected, found]: [Rgb32FImage; 2] = [expected, found].map(|picture| match has_noise {
        true => {
            let means = thumbnail(&picture.to_rgb8(), kind.0 / NOISE_SQUARE, kind.1 / NOISE_SQUARE);
            image::DynamicImage::from(means).into_rgb32f()
        }
        false => picture.into_rgb32f(),
    });
    let is_alike = |(a, b): &(&image::Rgb<f32>, &image::Rgb<f32>)| {
        (0..3).all(|channel| is_near(a[channel].into(), b[channel].into(), tolerance))
    };
    let differing = expected.pixels().zip(found.pixels()).filter(|pair| !is_alike(pair)).count();
    match differing as f64 > EDGE_PIXELS * expected.pixels().len() as f64 {
        true => Err(format!("{differing} of {} pixels differ", expected.pixels().len())),
        false => Ok(()),
    }
}

#[test]
fn a_broken_promise_is_found_and_an_addition_is_not() {
    assert!(tables("a,b\n1,0.5\n", "a,b\n1,0.5000000000001\n", IN_F64).is_ok());
    for broken in ["a,b\n1,0.50001\n", "a,b,c\n1,0.5,0\n", "a,b\n", "a,b\n1,\n"] {
        assert!(tables("a,b\n1,0.5\n", broken, IN_F64).is_err(), "{broken}");
    }
    assert!(lines("a 1\nsize 2\nb 3", "a   1\nnew\nsize 9\nb 3", &["size"]).is_ok());
    assert!(lines("a 1\nb 3", "b 3\na 1", &[]).is_err());

    let released = r#"{"n": 1, "time": {"s": 2}}"#;
    assert!(json(released, r#"{"n": 1, "time": {"s": 7}, "new": 0}"#, &["time"]).is_ok());
    for broken in
        [r#"{"n": 2, "time": {"s": 2}}"#, r#"{"n": 1, "time": {}}"#, r#"{"n": 1, "time": {"s": "2"}}"#]
    {
        assert!(json(released, broken, &["time"]).is_err(), "{broken}");
    }

    let png = |grey: fn(u32, u32) -> u8| {
        let mut file = std::io::Cursor::new(Vec::new());
        let picture = image::RgbImage::from_fn(32, 32, |x, y| image::Rgb([grey(x, y); 3]));
        picture.write_to(&mut file, image::ImageFormat::Png).unwrap();
        file.into_inner()
    };
    let (plain, grainy) = (png(|_, _| 100), png(|x, y| 90 + 20 * ((x + y) % 2) as u8));
    let spotted = png(|x, y| if x < 2 && y < 2 { 150 } else { 100 });
    assert!(pictures(&plain, &grainy, true).is_ok() && pictures(&plain, &grainy, false).is_err());
    assert!(pictures(&plain, &spotted, true).is_err() && pictures(&plain, &spotted, false).is_err());
}
