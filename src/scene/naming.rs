//! Finds the cells and materials that a user names.

use std::cell::OnceCell;
use std::collections::HashMap;

use crate::csg::Model;
use crate::util::error::{Error, Result};
use crate::util::text::{escape_controls, printable, suggestion};

/// An id with its name, such as `4, Moderator`.
pub fn id_and_name(id: u32, name: Option<&str>) -> String {
    name.map_or(id.to_string(), |name| format!("{id}, {}", printable(name)))
}

pub struct Names<'a> {
    model: &'a Model,
    /// What is to be done with the cells and materials, such as `hide`, for messages.
    verb: &'static str,
    cells: OnceCell<HashMap<u32, usize>>,
}

impl<'a> Names<'a> {
    pub fn new(model: &'a Model, verb: &'static str) -> Self {
        Self { model, verb, cells: OnceCell::new() }
    }

    pub fn cell(&self, id: u32) -> Result<usize> {
        let cells = self.cells.get_or_init(|| self.model.cells.iter().map(|cell| cell.id).zip(0..).collect());
        cells.get(&id).copied().ok_or_else(|| {
            Error::input(format!(
                "cannot {} cell {id}: the model has no such cell; `quadray info` lists them",
                self.verb
            ))
        })
    }

    /// The indices of the materials that `name` stands for. An id is tried before a name, and `void` stands for none.
    pub fn materials(&self, name: &str) -> Result<Vec<usize>> {
        let (id, materials) = (name.trim().parse::<u32>().ok(), &self.model.materials);
        if let Some(index) =
            id.and_then(|id| materials.binary_search_by_key(&id, |material| material.id).ok())
        {
            return Ok(vec![index]);
        }
        find_names(self.verb, name, materials.iter().map(|material| material.name.as_deref())).or_else(
            |error| match id {
                Some(id) => Err(Error::input(format!(
                    "cannot {} material {id}: no cell has it; `quadray info` lists the materials",
                    self.verb
                ))),
                None if name.eq_ignore_ascii_case("void") => Ok(Vec::new()),
                None => Err(error),
            },
        )
    }
}

/// The indices of the materials called `wanted`: exactly so, in any case, or as messages show them.
pub fn find_names<'a>(
    verb: &str,
    wanted: &str,
    names: impl Iterator<Item = Option<&'a str>> + Clone,
) -> Result<Vec<usize>, Error> {
    let find = |is_match: &dyn Fn(&str) -> bool| {
        let found: Vec<usize> = names
            .clone()
            .enumerate()
            .filter(|(_, name)| name.is_some_and(is_match))
            .map(|found| found.0)
            .collect();
        Some(found).filter(|found| !found.is_empty())
    };
    find(&|name| name == wanted)
        .or_else(|| find(&|name| name.to_lowercase() == wanted.to_lowercase()))
        .or_else(|| find(&|name| escape_controls(name) == wanted))
        .ok_or_else(|| {
            let hint = if names.clone().flatten().next().is_none() {
                "none has a name".into()
            } else {
                suggestion(wanted, names.clone().flatten())
            };
            Error::input(format!(
                "cannot {verb} material `{}`: there is no such material; {hint}",
                printable(wanted)
            ))
        })
}
