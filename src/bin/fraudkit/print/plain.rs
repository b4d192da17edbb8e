//! Any record for a person to read, from its spec alone.

use fraudkit::dynamic::{Kind, Shape};
use serde_json::Value;

use super::{
    Tone,
    columns::{described, flatten},
    summary::{Field, Summary},
    table::{GAP, Table, screen_width},
    view::{View, count_of},
};
use crate::output::{Output, Stop};

const WIDEST_COLUMN: usize = 36;

/// A long list as a table of the fields that fit, and anything else as a summary.
pub struct Plain<'o> {
    output: &'o Output,
    shape: Option<&'static Shape>,
    fields: Vec<(String, &'static Shape)>,
    is_list: bool,
    /// With the fields that it shows.
    table: Option<(Table<'o>, Vec<String>)>,
    shown: u64,
    total: Option<u64>,
    pub legend: Option<&'static str>,
}

impl<'o> Plain<'o> {
    pub fn new(output: &'o Output, shape: Option<&'static Shape>, is_list: bool) -> Self {
        Self {
            output,
            shape,
            fields: described(shape),
            is_list,
            table: None,
            shown: 0,
            total: None,
            legend: None,
        }
    }

    fn cell(&self, path: &str, value: &Value) -> String {
        let shape = self.fields.iter().find(|(known, _)| known == path).map(|(_, shape)| *shape);
        let mut keys = path.rsplit('.');
        let key = keys.next().unwrap_or_default();
        Field { key, parent: keys.next().unwrap_or_default(), shape }.text(value)
    }

    fn row(&mut self, values: &[(String, &Value)]) -> Result<(), Stop> {
        let cell = |plain: &Self, path: &str| {
            values
                .iter()
                .find(|(own, _)| own == path)
                .map(|(_, value)| plain.cell(path, value))
                .unwrap_or_default()
        };
        if self.table.is_none() {
            let plain = self.fields.iter().filter(|(_, shape)| {
                !matches!(shape.resolved(), Kind::List(_) | Kind::Map(_) | Kind::Any)
            });
            let mut room = screen_width() + GAP;
            let mut columns = Vec::new();
            for (path, _) in plain {
                let width = (cell(self, path).chars().count() + 3)
                    .clamp(path.len().min(WIDEST_COLUMN), WIDEST_COLUMN);
                let Some(left) = room.checked_sub(width + GAP) else { break };
                room = left;
                columns.push((path.as_str(), width));
            }
            self.table = Some((
                Table::new(self.output, &columns),
                columns.iter().map(|(path, _)| (*path).to_owned()).collect(),
            ));
        }
        self.table.iter().try_for_each(|(table, paths)| {
            let cells: Vec<_> = paths.iter().map(|path| cell(self, path)).collect();
            let key = |column: usize| paths[column].rsplit('.').next().unwrap_or_default();
            table.toned_row(&cells, |column| Tone::of_field(key(column), &cells[column]))
        })
    }
}

impl View for Plain<'_> {
    fn show(&mut self, record: &Value) -> Result<(), Stop> {
        if self.is_list {
            let mut values = Vec::new();
            flatten("", record, &|_| true, &mut values);
            self.shown += 1;
            return self.row(&values);
        }
        let summary = Summary::of(record, self.shape);
        if self.shown > 0 && !summary.is_empty() {
            self.output.line("")?;
        }
        self.shown += u64::from(!summary.is_empty());
        summary.print(self.output)
    }

    fn set_total(&mut self, total: u64) {
        self.total = Some(total);
    }

    fn finish(&mut self) -> Result<(), Stop> {
        if self.shown == 0 {
            let is_done = !self.output.has_failed();
            return if is_done {
                self.output.line("Done; there is no result to show.")
            } else {
                Ok(())
            };
        }
        let count = self.is_list.then(|| {
            format!(
                "{}. --json and --csv give every field.",
                count_of(self.shown, self.total, "record")
            )
        });
        let notes: Vec<_> = count.as_deref().into_iter().chain(self.legend).collect();
        if notes.is_empty() { Ok(()) } else { self.output.line(&format!("\n{}", notes.join("\n"))) }
    }
}
