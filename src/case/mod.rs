//! What all the vendors know about one customer, as one timeline.
//!
//! There is no combined score: the vendors measure different things on different scales, and
//! nothing supports adding them up.
//!
//! ```no_run
//! use fraudkit::case::{Outcome, Vendors};
//!
//! # async fn run(waldo_id: &str, session_ids: &[&str]) {
//! let case = Vendors::from_env()
//!     .case()
//!     .tag("customerId", "9999")
//!     .waldo_customer(waldo_id)
//!     .veriff_sessions(session_ids)
//!     .send()
//!     .await;
//! for event in &case.events {
//!     println!("{:?} {} {}", event.time, event.source, event.measure);
//! }
//! for (source, outcome) in &case.sources {
//!     if let Outcome::Failed { failures, .. } = outcome {
//!         eprintln!("{source} is incomplete: {}", failures[0].message);
//!     }
//! }
//! # }
//! ```

// An `inquiry` asks each vendor through the file of its name, which turns that vendor's records into
// the events of a `timeline`.

#[cfg(feature = "deepxl")]
mod deepxl;
mod inquiry;
mod timeline;
#[cfg(feature = "veriff")]
mod veriff;
#[cfg(feature = "veriff-sessions")]
mod veriff_sessions;
#[cfg(feature = "waldo")]
mod waldo;

pub use inquiry::{Inquiry, Vendors};
pub use timeline::{Case, Event, Failure, Measure, Outcome, Record, RiskDirection, Source};
