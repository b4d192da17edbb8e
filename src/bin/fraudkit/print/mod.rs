//! Records as JSON lines, as CSV or as a table.
//!
//! This file picks the format. `sheet` writes CSV, of the flat `columns` of a record. For a person,
//! a vendor's own `view` or else the `plain` one writes a `table` or a `summary`. Those colour verdicts by
//! their `tone`.

mod columns;
mod plain;
mod sheet;
mod summary;
pub mod table;
mod tone;
mod view;

use fraudkit::dynamic::Shape;
use serde::Serialize;
use serde_json::{Map, Value};

use self::sheet::Sheet;
pub use self::{
    plain::Plain,
    summary::Summary,
    tone::Tone,
    view::{View, count_of},
};
use crate::output::{Format, Output, Stop};

pub struct Printer<'o> {
    output: &'o Output,
    /// `None` for JSON.
    view: Option<Box<dyn View + 'o>>,
    has_printed: bool,
}

impl<'o> Printer<'o> {
    /// `sample` is how many records CSV may hold back to learn its columns from.
    pub fn new(
        output: &'o Output,
        shape: Option<&'static Shape>,
        sample: usize,
        table: Box<dyn View + 'o>,
    ) -> Self {
        let view: Option<Box<dyn View>> = match output.format {
            Format::Json => None,
            Format::Csv => Some(Box::new(Sheet::new(output, shape, sample))),
            Format::Table => Some(table),
        };
        Self { output, view, has_printed: false }
    }

    /// For a command that draws its own table, and prints data only in the other formats.
    pub fn for_data(output: &'o Output, sample: usize) -> Self {
        let sheet = || Box::new(Sheet::new(output, None, sample)) as _;
        Self { output, view: (output.format == Format::Csv).then(sheet), has_printed: false }
    }

    pub fn value(&mut self, record: &impl Serialize) -> Result<(), Stop> {
        self.record(&serde_json::to_string(record).map_err(unprintable)?, &[])
    }

    /// Prints one record, or each item of a list, with the fields `added` in front.
    pub fn record(&mut self, json: &str, added: &[(&str, Value)]) -> Result<(), Stop> {
        if !json.starts_with('[') {
            return self.item(json, added);
        }
        let items: Vec<&serde_json::value::RawValue> =
            serde_json::from_str(json).map_err(unprintable)?;
        items.iter().try_for_each(|item| self.item(item.get(), added))
    }

    fn item(&mut self, json: &str, added: &[(&str, Value)]) -> Result<(), Stop> {
        self.has_printed = true;
        let wrapped = (!json.starts_with('{')).then(|| format!("{{\"value\":{json}}}"));
        let json = wrapped.as_deref().unwrap_or(json);
        let extended =
            (!added.is_empty()).then(|| extend(json, added)).transpose().map_err(unprintable)?;
        let json = extended.as_deref().unwrap_or(json);
        match &mut self.view {
            Some(view) => view.show(&serde_json::from_str(json).map_err(unprintable)?),
            None => self.output.json_text(json),
        }
    }

    pub fn set_total(&mut self, total: u64) {
        if let Some(view) = &mut self.view {
            view.set_total(total);
        }
    }

    pub fn has_printed(&self) -> bool {
        self.has_printed
    }

    /// Ends the output, whether or not the command went well.
    pub fn finish(mut self, outcome: Result<(), Stop>) -> Result<(), Stop> {
        let finished = self.view.as_mut().map_or(Ok(()), |view| view.finish());
        outcome.and(finished)
    }
}

pub fn unprintable(error: serde_json::Error) -> Stop {
    Stop::Failed(format!("cannot write the output: {error}"))
}

/// A vendor's field with one of our names moves to `vendor_<name>`, rather than be lost.
fn extend(object: &str, added: &[(&str, Value)]) -> serde_json::Result<String> {
    let mut fields: Map<String, Value> = serde_json::from_str(object)?;
    let taken: Vec<_> = added
        .iter()
        .filter_map(|(name, _)| Some((format!("vendor_{name}"), fields.remove(*name)?)))
        .collect();
    let rest = match taken.is_empty() {
        true => object.to_owned(),
        false => Value::Object(fields.into_iter().chain(taken).collect()).to_string(),
    };
    let ours: Vec<_> = added.iter().map(|(name, value)| format!("\"{name}\":{value}")).collect();
    Ok(format!("{{{}{}{}", ours.join(","), if rest == "{}" { "" } else { "," }, &rest[1..]))
}
