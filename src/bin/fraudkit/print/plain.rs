//! Any record for a person to read, from its spec alone.

use console::style;
use fraudkit::{
    chrono::DateTime,
    dynamic::{Kind, Shape},
};
use serde_json::Value;

use super::{
    columns::{described, flatten, joined, text_of},
    table::{GAP, Table, minute, screen_width},
    view::View,
};
use crate::output::{Output, Stop, harmless};

const WIDEST_COLUMN: usize = 36;

/// A long list as a table of the fields that fit, and anything else as a line for each field.
pub struct Plain<'o> {
    output: &'o Output,
    fields: Vec<(String, &'static Shape)>,
    is_list: bool,
    /// With the fields that it shows.
    table: Option<(Table<'o>, Vec<String>)>,
    shown: usize,
    pub legend: Option<&'static str>,
}

impl<'o> Plain<'o> {
    pub fn new(output: &'o Output, shape: Option<&'static Shape>, is_list: bool) -> Self {
        Self { output, fields: described(shape), is_list, table: None, shown: 0, legend: None }
    }

    fn cell(&self, path: &str, value: &Value) -> String {
        let kind =
            self.fields.iter().find(|(known, _)| known == path).map(|(_, shape)| shape.resolved());
        let time = match (kind, value.as_i64()) {
            (Some(Kind::UnixTime { per_second }), Some(units)) => {
                DateTime::from_timestamp(units / per_second, 0)
            }
            _ => None,
        };
        time.map_or_else(|| text_of(value), |time| format!("{} UTC", minute(time)))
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
            table.row(&paths.iter().map(|path| cell(self, path)).collect::<Vec<_>>())
        })
    }

    fn lines(&self, mut values: Vec<(String, &Value)>) -> Vec<(String, String)> {
        let place = |path: &str| {
            self.fields.iter().position(|(known, _)| {
                path.strip_prefix(known.as_str())
                    .is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
            })
        };
        values.sort_by_cached_key(|(path, _)| place(path));
        let mut lines = Vec::new();
        for (path, value) in values.into_iter().filter(|(_, value)| !value.is_null()) {
            let Some(items) = value.as_array() else {
                lines.push((path.clone(), self.cell(&path, value)));
                continue;
            };
            for (index, item) in items.iter().enumerate() {
                let mut inner = Vec::new();
                flatten(&joined(&path, &index.to_string()), item, &|_| true, &mut inner);
                lines.extend(self.lines(inner));
            }
        }
        lines
    }
}

impl View for Plain<'_> {
    fn show(&mut self, record: &Value) -> Result<(), Stop> {
        let mut values = Vec::new();
        flatten("", record, &|_| true, &mut values);
        if self.is_list {
            self.shown += 1;
            return self.row(&values);
        }
        let lines = self.lines(values);
        if self.shown > 0 && !lines.is_empty() {
            self.output.line("")?;
        }
        self.shown += usize::from(!lines.is_empty());
        let width = lines.iter().map(|(path, _)| path.len()).max().unwrap_or(0).min(40);
        // Not wrapped, so that a URL can be copied.
        lines.iter().try_for_each(|(path, text)| {
            self.output.line(&format!(
                "{:width$}  {}",
                style(harmless(path)).bold(),
                harmless(text)
            ))
        })
    }

    fn finish(&mut self) -> Result<(), Stop> {
        match (
            self.shown,
            self.legend.or(self.is_list.then_some("--json and --csv give every field.")),
        ) {
            (0, _) if !self.output.has_failed() => {
                self.output.line("Done; there is no result to show.")
            }
            (1.., Some(legend)) => self.output.line(&format!("\n{legend}")),
            _ => Ok(()),
        }
    }
}
