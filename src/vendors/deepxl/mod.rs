//! The models of [`DeepXl`](crate::DeepXl): document and image forensics.

mod checks;

include_generated!("deepxl");

pub use generated::{calls, public::*};
