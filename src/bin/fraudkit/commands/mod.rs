//! The commands that are no operation.

pub mod case;
pub mod completions;
pub mod doctor;
pub mod sandbox;
pub mod spec;
