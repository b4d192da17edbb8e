//! A walk's place, as users store it.

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::{chain::Bookmark, offset::Cursor};
use crate::runtime::{auth::hmac::hex, call::Call};

/// A place in a walk, just after the last record that was yielded.
///
/// Store it with serde, and pass it to `resume` on a call with the same filters and order. It
/// holds a hash of the filters, and record ids or the vendor's cursor or link to a page. It opens
/// in every later release.
///
/// ```no_run
/// # async fn run(deepxl: fraudkit::DeepXl) -> Result<(), Box<dyn std::error::Error>> {
/// let mut walk = deepxl.list_detections().stream();
/// walk.try_next().await?;
/// let saved = serde_json::to_string(&walk.checkpoint())?;
///
/// let mut rest = deepxl.list_detections().resume(serde_json::from_str(&saved)?);
/// while let Some(detection) = rest.try_next().await? { /* the second record onward */ }
/// # Ok(()) }
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Stored", into = "Stored")]
pub struct Checkpoint {
    /// Identifies the operation, its filters and its order.
    pub(super) query: String,
    pub(super) position: Position,
}

impl Checkpoint {
    pub(super) fn is_finished(&self) -> bool {
        match &self.position {
            Position::Offset(cursor) => cursor.is_done(),
            Position::Chain(place) => place.done,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Position {
    /// Version 1 of the format.
    Offset(Cursor),
    /// Version 2.
    Chain(Bookmark),
}

#[derive(Serialize, Deserialize)]
struct Stored {
    version: u32,
    query: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    cursor: Option<Cursor>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    place: Option<Bookmark>,
}

impl TryFrom<Stored> for Checkpoint {
    type Error = String;

    fn try_from(Stored { version, query, cursor, place }: Stored) -> Result<Self, String> {
        match (version, cursor, place) {
            (1, Some(cursor), _) => Ok(Self { query, position: Position::Offset(cursor) }),
            (2, _, Some(place)) => Ok(Self { query, position: Position::Chain(place) }),
            (1 | 2, ..) => Err(format!("the checkpoint has version {version}, but not its fields")),
            _ => Err(format!(
                "the checkpoint has version {version}, and this fraudkit reads 1 and 2"
            )),
        }
    }
}

impl From<Checkpoint> for Stored {
    fn from(Checkpoint { query, position }: Checkpoint) -> Self {
        match position {
            Position::Offset(cursor) => {
                Self { version: 1, query, cursor: Some(cursor), place: None }
            }
            Position::Chain(place) => Self { version: 2, query, cursor: None, place: Some(place) },
        }
    }
}

/// Part of the stored format. Names are sorted and unset inputs left out, so that adding or moving a
/// parameter in the spec does not change it. Nor do the `ignored` inputs.
pub(super) fn fingerprint(
    call: &Call,
    tags: &[(String, String)],
    ignored: &[Option<usize>],
) -> String {
    let operation = call.operation;
    let mut lines = Vec::new();
    for (index, input) in operation.inputs.iter().enumerate() {
        if let Some(value) = call.get(index).filter(|_| !ignored.contains(&Some(index))) {
            lines.push(format!("{}={value}", input.name));
        }
    }
    lines.extend(tags.iter().map(|(name, value)| serde_json::json!([name, value]).to_string()));
    lines.sort();
    hex(&Sha256::digest(format!(
        "{} {}\n{}",
        operation.api.vendor,
        operation.path,
        lines.join("\n")
    )))
}
