use serde_json::Value;

use crate::output::Stop;

/// One way to show records to a person.
pub trait View {
    fn show(&mut self, record: &Value) -> Result<(), Stop>;

    /// How many records a list has, which can be more than are shown.
    fn set_total(&mut self, _total: u64) {}

    fn finish(&mut self) -> Result<(), Stop> {
        Ok(())
    }
}

/// Such as `1 file`, `250 records` or `5 of 250 records`.
pub fn count_of(shown: u64, total: Option<u64>, thing: &str) -> String {
    match total.filter(|total| *total > shown) {
        Some(total) => format!("{shown} of {total} {thing}s"),
        None if shown == 1 => format!("1 {thing}"),
        None => format!("{shown} {thing}s"),
    }
}
