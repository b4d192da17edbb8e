use serde_json::Value;

use crate::output::Stop;

/// One way to show records to a person.
pub trait View {
    fn show(&mut self, record: &Value) -> Result<(), Stop>;

    fn finish(&mut self) -> Result<(), Stop> {
        Ok(())
    }
}
