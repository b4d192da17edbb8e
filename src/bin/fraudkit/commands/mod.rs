//! The commands that are no operation.
//!
//! Each file is the command of its name. `tree` adds them to the command line.

pub mod case;
pub mod completions;
pub mod doctor;
pub mod ledger;
pub mod sandbox;
pub mod spec;
