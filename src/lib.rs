#![cfg_attr(all(feature = "deepxl", feature = "waldo", feature = "veriff"), doc = include_str!("overview.md"))]
#![cfg_attr(
    not(all(feature = "deepxl", feature = "waldo", feature = "veriff")),
    doc = "Typed clients for fraud-detection services."
)]
// A vendor's models can nest deeply.
#![recursion_limit = "1024"]
#![deny(missing_docs, missing_debug_implementations)]
#![cfg_attr(not(test), deny(clippy::unwrap_used, clippy::expect_used, clippy::panic))]
// Some docs link to items of other features.
#![cfg_attr(not(feature = "cli"), allow(rustdoc::broken_intra_doc_links))]

/// Includes what `build.rs` generated for a vendor.
#[allow(unused_macros, reason = "a build can have no shipped API")]
macro_rules! include_generated {
    ($vendor:literal) => {
        // What is used, and what the docs hold, is up to the spec.
        #[allow(
            unused,
            unreachable_patterns,
            non_upper_case_globals,
            non_snake_case,
            non_camel_case_types,
            deprecated,
            private_interfaces,
            clippy::all
        )]
        #[allow(rustdoc::all)]
        pub(crate) mod generated {
            include!(concat!(env!("OUT_DIR"), "/", $vendor, ".rs"));
        }
    };
}

// An API uses only a part of the runtime. With `cli`, which turns them all on, dead code is found.
#[cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports, unused_macros))]
mod runtime;
mod vendors;

/// A client for each file under `apis/` in the folder that `FRAUDKIT_SPEC_DIR` names.
pub mod apis {
    include!(concat!(env!("OUT_DIR"), "/apis.rs"));
}
#[cfg(any(feature = "deepxl", feature = "waldo", feature = "veriff", feature = "veriff-sessions"))]
pub mod case;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod dynamic;
#[cfg(feature = "progenitor")]
pub mod progenitor;
#[cfg(feature = "sandbox")]
#[cfg_attr(
    not(feature = "cli"),
    allow(dead_code, unused_imports, reason = "each vendor uses a part")
)]
pub mod sandbox;

/// The crate of the models' dates and times.
pub use chrono;

pub use self::runtime::{
    auth::{Secret, TransientError, hmac::Signing},
    batch::BatchItem,
    builder::ClientBuilder,
    call::{Detailed, Once},
    error::{Error, ErrorKind, Reason, Result},
    ledger::Ledger,
    paginate::{Checkpoint, Records},
    raw::RawRequest,
    transport::{
        Download, Redirect,
        stack::{AttemptInfo, HttpService, RequestBody, ResponseBody},
    },
    upload::{Progress, Upload},
    wire::Decimal,
};
#[cfg(feature = "sandbox")]
pub use self::sandbox::Sandbox;
#[cfg(feature = "deepxl")]
pub use self::vendors::deepxl::{self, generated::DeepXl};
#[cfg(feature = "veriff")]
pub use self::vendors::veriff::{self, generated::Veriff};
#[cfg(feature = "veriff-sessions")]
pub use self::vendors::veriff_sessions::{self, generated::VeriffSessions};
#[cfg(feature = "waldo")]
pub use self::vendors::waldo::{self, generated::Waldo};

/// Compiles the Rust in the README and under `docs/`.
#[cfg(all(doctest, feature = "cli", feature = "blocking", feature = "progenitor"))]
#[doc = concat!(
    include_str!("../README.md"),
    include_str!("../docs/calls.md"),
    include_str!("../docs/command.md"),
    include_str!("../docs/connections.md"),
    include_str!("../docs/extensions.md"),
    include_str!("../docs/guide.md"),
    include_str!("../docs/lists.md"),
    include_str!("../docs/once.md"),
    include_str!("../docs/performance.md"),
    include_str!("../docs/production.md"),
    include_str!("../docs/sandbox.md"),
    include_str!("../docs/sessions.md"),
    include_str!("../docs/specs.md"),
    include_str!("../docs/types.md"),
    include_str!("../docs/vendors.md"),
)]
mod manual {}
