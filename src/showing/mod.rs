//! Makes the scene that is shown from the scene that was read: hidden, cut, coloured or drawn as a graph, as the user asks or
//! as suits a first view. It comes after `analysis`, because highlighting a model's faults takes a check.

pub mod auto_cutaway;
mod filter;
pub mod first_view;
mod graph;
pub mod graphing;
pub mod options;
