use serde::{Deserialize, Deserializer, Serialize, de};

use super::cursor::Cursor;

const VERSION: u32 = 1;

/// A place in a walk, just after the last record that was yielded.
///
/// Store it with serde, and pass it to `resume` on a call with the same filters and order. It
/// holds record ids and a hash of the filters, and opens in every later release.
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
pub struct Checkpoint {
    #[serde(deserialize_with = "known_version")]
    version: u32,
    /// Identifies the operation, its filters and its order.
    pub(super) query: String,
    pub(super) cursor: Cursor,
}

impl Checkpoint {
    pub(super) fn new(query: String, cursor: Cursor) -> Self {
        Self { version: VERSION, query, cursor: cursor.at_rest() }
    }
}

fn known_version<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u32, D::Error> {
    match u32::deserialize(deserializer)? {
        VERSION => Ok(VERSION),
        other => Err(de::Error::custom(format_args!(
            "the checkpoint has version {other}, and this fraudkit reads version {VERSION}"
        ))),
    }
}
