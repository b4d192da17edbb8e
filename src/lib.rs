#![cfg_attr(all(feature = "deepxl", feature = "waldo", feature = "veriff"), doc = include_str!("overview.md"))]
#![cfg_attr(
    not(all(feature = "deepxl", feature = "waldo", feature = "veriff")),
    doc = "Typed clients for fraud-detection services."
)]
#![deny(missing_docs, missing_debug_implementations)]
#![cfg_attr(not(test), deny(clippy::unwrap_used, clippy::expect_used, clippy::panic))]
// Each vendor uses only part of the shared layer.
#![cfg_attr(
    not(all(feature = "deepxl", feature = "waldo", feature = "veriff")),
    allow(dead_code, unused_imports, unused_macros, rustdoc::broken_intra_doc_links)
)]

/// Includes what `build.rs` generated for a vendor.
macro_rules! include_generated {
    ($vendor:literal) => {
        // What is used, and what the docs hold, is up to the spec.
        #[allow(
            unused,
            unreachable_patterns,
            non_upper_case_globals,
            non_snake_case,
            non_camel_case_types,
            clippy::all
        )]
        #[allow(rustdoc::bare_urls, rustdoc::broken_intra_doc_links, rustdoc::invalid_html_tags)]
        pub(crate) mod generated {
            include!(concat!(env!("OUT_DIR"), "/", $vendor, ".rs"));
        }
    };
}

mod runtime;
mod vendors;

#[cfg(any(feature = "deepxl", feature = "waldo", feature = "veriff"))]
pub mod case;
#[cfg(feature = "deepxl")]
pub use self::vendors::deepxl;
#[cfg(feature = "sandbox")]
pub mod sandbox;
#[cfg(feature = "veriff")]
pub use self::vendors::veriff;
#[cfg(feature = "waldo")]
pub use self::vendors::waldo;

/// The crate of the models' dates and times.
pub use chrono;

#[cfg(feature = "deepxl")]
pub use self::deepxl::client::DeepXl;
pub use self::runtime::{
    auth::Secret,
    batch::BatchItem,
    error::{Error, ErrorKind, Result},
    paginate::{Checkpoint, Records},
    transport::{ClientBuilder, Download},
    upload::{Progress, Upload},
};
#[cfg(feature = "sandbox")]
pub use self::sandbox::Sandbox;
#[cfg(feature = "veriff")]
pub use self::veriff::client::Veriff;
#[cfg(feature = "waldo")]
pub use self::waldo::client::Waldo;

/// Compiles the Rust in the README and under `docs/`.
#[cfg(all(doctest, feature = "cli", feature = "blocking"))]
#[doc = concat!(
    include_str!("../README.md"),
    include_str!("../docs/calls.md"),
    include_str!("../docs/command.md"),
    include_str!("../docs/performance.md"),
    include_str!("../docs/sandbox.md"),
    include_str!("../docs/specs.md"),
    include_str!("../docs/vendors.md"),
)]
mod manual {}
