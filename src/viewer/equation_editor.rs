//! The equation or region of the selected object, as text and as coefficients. A change to either updates the other.

use super::world::Loaded;
use crate::formats::equation::{self, ParseError};
use crate::formats::typed;
use crate::scene::{Definition, Formula, Parameter};
use crate::shapes::{Quadric, Shape, ShapeKind};
use crate::util::number;

/// Coefficients worked out from another shape are shown with this many digits.
const DIGITS: i32 = 12;

pub struct Editor {
    pub object: u32,
    /// The definition has the last text that had no error.
    pub definition: Definition,
    /// Whether the scene has this object as a type other than `quadric` or `solid`.
    pub is_conversion: bool,
    pub text: String,
    /// A region has no coefficients, and nor has an equation with parameters.
    pub coefficients: Option<[f64; 10]>,
    /// The surface of the definition, unless that is a region.
    pub quadric: Option<Quadric>,
    pub error: Option<ParseError>,
}

pub fn why_invisible(quadric: &Quadric) -> Option<&'static str> {
    quadric
        .kind
        .why_invisible()
        .or_else(|| quadric.bounds().is_empty().then_some("has no points within its bounds"))
}

impl Editor {
    /// A flat shape or a mesh has no editor. An equation has one even if it has nothing to draw.
    pub fn open(loaded: &Loaded, object: u32) -> Option<Self> {
        let provenance = &loaded.scene.provenance;
        let stated = provenance.definitions.get(&object);
        let mut shapes =
            loaded.primitives_of(object).iter().filter_map(|primitive| primitive.geometry.as_shape());
        let definition = stated.cloned().or_else(|| shapes.find_map(Definition::of_shape))?;
        let text = match &definition.formula {
            Formula::Equation(text) | Formula::Region(text) => text.clone(),
            Formula::Matrix(q) if stated.is_some() => equation::write(equation::coefficients_of_matrix(**q)),
            Formula::Matrix(q) => equation::write(without_noise(equation::coefficients_of_matrix(**q))),
        };
        let is_conversion = stated.is_none();
        let mut editor =
            Self { object, definition, is_conversion, text, coefficients: None, quadric: None, error: None };
        editor.read(&provenance.parameters);
        Some(editor)
    }

    pub fn has_transform(&self) -> bool {
        let Definition { scale, rotate, translate, .. } = self.definition;
        (scale, rotate, translate) != (glam::DVec3::ONE, glam::DVec3::ZERO, glam::DVec3::ZERO)
    }

    /// The size over which the surface is seen, in the equation's own units.
    pub fn length_scale(&self) -> f64 {
        let finite = self.definition.clip.size().map(|side| if side.is_finite() { 0.5 * side } else { 0.0 });
        let own = self.quadric.map_or(0.0, |quadric| quadric.feature_size())
            / self.definition.scale.abs().max_element();
        [finite.max_element(), own].into_iter().find(|&size| size > 0.0).unwrap_or(1.0)
    }

    /// Reads the text. A text with an error leaves the definition as it was.
    pub fn read(&mut self, parameters: &[Parameter]) {
        self.error = self.parse(parameters).err();
    }

    fn parse(&mut self, parameters: &[Parameter]) -> Result<(), ParseError> {
        let formula = typed::formula(&self.text);
        self.quadric = if let Formula::Equation(text) = &formula {
            let quadric = Quadric::new(&equation::parse(text, parameters)?.form, self.definition.clip)
                .transformed(&self.definition.transform());
            if !Shape::Quadric(Box::new(quadric)).is_in_range() {
                return Err(ParseError {
                    at: 0,
                    cause: "the surface is too large or too thin to compute with".into(),
                });
            }
            Some(quadric)
        } else {
            typed::check(&formula, parameters)?;
            None
        };
        (self.definition.formula, self.coefficients) = (formula, equation::coefficients(&self.text).ok());
        Ok(())
    }
}

/// Turning a shape onto its own axes leaves 1e-17 where there should be 0.
fn without_noise(coefficients: [f64; 10]) -> [f64; 10] {
    let largest = |terms: &[f64]| terms.iter().fold(0.0, |most: f64, term| most.max(term.abs()));
    let (square, linear) = (largest(&coefficients[..6]), largest(&coefficients[6..9]));
    std::array::from_fn(|index| {
        let reference = [square, linear, coefficients[9]][usize::from(index >= 6) + usize::from(index == 9)];
        number::rounded(coefficients[index], reference, DIGITS)
    })
}
