//! Changes to quadrics, kept apart from the document until it is saved.

use std::collections::BTreeMap;

use crate::format::equation::{self, Mistake};
use crate::scene::{Definition, Formula, Geometry, Primitive, Scene};
use crate::shapes::{Quadric, Shape, ShapeKind};
use crate::support::number;

/// Coefficients worked out from another shape are shown with this many digits.
const DIGITS: i32 = 12;

#[derive(Clone)]
struct Edit {
    definition: Definition,
    quadric: Quadric,
    material: u32,
}

/// By object.
#[derive(Clone, Default)]
pub struct Edits(BTreeMap<u32, Edit>);

impl Edits {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn contains(&self, object: u32) -> bool {
        self.0.contains_key(&object)
    }

    pub fn remove(&mut self, object: u32) {
        self.0.remove(&object);
    }

    pub fn definitions(&self) -> BTreeMap<u32, Definition> {
        self.0.iter().map(|(&object, edit)| (object, edit.definition.clone())).collect()
    }

    pub fn applied_to(&self, scene: &Scene) -> Scene {
        let kept = scene.primitives.iter().filter(|primitive| !self.contains(primitive.object)).cloned();
        let drawn = self.0.iter().filter(|(_, edit)| why_invisible(&edit.quadric).is_none());
        let edited = drawn.map(|(&object, edit)| Primitive {
            geometry: Geometry::Shape(Shape::Quadric(Box::new(edit.quadric))),
            object,
            order: scene.order_of(object),
            material: edit.material,
        });
        scene.with_primitives(kept.chain(edited).collect())
    }
}

pub fn why_invisible(quadric: &Quadric) -> Option<&'static str> {
    quadric
        .kind
        .why_invisible()
        .or_else(|| quadric.bounds().is_empty().then_some("has no points within its bounds"))
}

/// The equation of the picked quadric, as text and as coefficients. Either can lead.
pub struct Editor {
    pub object: u32,
    material: u32,
    definition: Definition,
    /// Whether the file has this object as a type other than `quadric`.
    pub is_conversion: bool,
    pub text: String,
    pub coefficients: [f64; 10],
    /// What the last good text describes.
    pub quadric: Quadric,
    pub mistake: Option<Mistake>,
}

impl Editor {
    /// None for a flat shape. `scene` is the document's, without edits.
    pub fn open(scene: &Scene, edits: &Edits, object: u32) -> Option<Self> {
        let mut own = scene.primitives_of(object).iter();
        let (primitive, shape) = own.find_map(|primitive| {
            Some((primitive, primitive.geometry.as_shape().filter(|shape| shape.as_quadric().is_some())?))
        })?;
        let (stated, edit) = (scene.provenance.definitions.get(&object), edits.0.get(&object));
        let definition =
            edit.map(|edit| &edit.definition).or(stated).cloned().or_else(|| Definition::of_shape(shape))?;
        let text = match &definition.formula {
            Formula::Equation(text) => text.clone(),
            Formula::Matrix(q) if stated.is_some() => equation::write(equation::coefficients_of_matrix(**q)),
            Formula::Matrix(q) => equation::write(without_noise(equation::coefficients_of_matrix(**q))),
        };
        Some(Self {
            object,
            material: primitive.material,
            is_conversion: stated.is_none(),
            coefficients: equation::coefficients(&text).ok()?,
            quadric: edit.map(|edit| edit.quadric).or(shape.as_quadric())?,
            definition,
            text,
            mistake: None,
        })
    }

    pub fn has_transform(&self) -> bool {
        let Definition { scale, rotate, translate, .. } = self.definition;
        (scale, rotate, translate) != (glam::DVec3::ONE, glam::DVec3::ZERO, glam::DVec3::ZERO)
    }

    /// The size over which the surface is seen, in the equation's own units.
    pub fn length_scale(&self) -> f64 {
        let finite = self.definition.clip.size().map(|side| if side.is_finite() { 0.5 * side } else { 0.0 });
        let own = self.quadric.feature_size() / self.definition.scale.abs().max_element();
        [finite.max_element(), own].into_iter().find(|&size| size > 0.0).unwrap_or(1.0)
    }

    pub fn take_coefficients(&mut self, edits: &mut Edits) {
        self.text = equation::write(self.coefficients);
        self.take_text(edits);
    }

    /// A text with a mistake leaves the surface as it was.
    pub fn take_text(&mut self, edits: &mut Edits) {
        self.mistake = self.parse().err();
        if self.mistake.is_none() {
            let edit =
                Edit { definition: self.definition.clone(), quadric: self.quadric, material: self.material };
            edits.0.insert(self.object, edit);
        }
    }

    fn parse(&mut self) -> Result<(), Mistake> {
        let quadric = Quadric::new(&equation::parse(&self.text)?.form, self.definition.clip)
            .transformed(&self.definition.transform());
        if !Shape::Quadric(Box::new(quadric)).is_in_range() {
            return Err(Mistake {
                at: 0,
                cause: "the surface is too large or too thin to compute with".into(),
            });
        }
        (self.quadric, self.coefficients) = (quadric, equation::coefficients(&self.text)?);
        self.definition.formula = Formula::Equation(self.text.clone());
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

#[cfg(test)]
mod tests;
