//! Finding an API's files, and joining them into one document.

pub mod document;
pub mod load;
pub mod overlay;
pub mod sources;
pub mod supplement;
