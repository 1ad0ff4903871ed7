//! `<materials>`, of which only the ids and names matter here.

use std::collections::HashMap;

use super::tidy;
use super::xml::{self, Element};
use crate::formats::Source;
use crate::util::error::{Error, Result};

pub struct MaterialList {
    /// The names by id, or None if the file could not be read.
    names: Option<HashMap<u32, Option<String>>>,
    /// The faults in the materials for which OpenMC would refuse the model.
    pub flaws: Vec<String>,
}

impl MaterialList {
    pub fn new(materials: Element<'_>) -> Self {
        let (mut names, mut flaws) = (HashMap::new(), Vec::new());
        for material in materials.named("material") {
            match material.get("id").and_then(|field| field.id().ok()) {
                Some(id) if names.insert(id, material.label()).is_none() => (),
                Some(id) => flaws.push(format!("material {id} is defined twice")),
                None => flaws.push("a <material> has no id".into()),
            }
        }
        flaws.dedup();
        Self { names: Some(names), flaws }
    }

    pub fn read(source: Source) -> Result<Self> {
        let plain = tidy::tidied(&source)?;
        Ok(Self::new(Element { source: &source, node: xml::parse(&source, &plain)?.root_element() }))
    }

    pub fn unreadable(error: &Error) -> Self {
        Self { names: None, flaws: vec![error.first_line().to_string()] }
    }

    pub fn lacks(&self, id: u32) -> bool {
        self.names.as_ref().is_some_and(|names| !names.contains_key(&id))
    }

    pub fn name(&self, id: u32) -> Option<String> {
        self.names.as_ref()?.get(&id)?.clone()
    }
}
