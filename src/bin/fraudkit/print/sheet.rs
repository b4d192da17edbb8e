//! CSV that a spreadsheet opens correctly, written as the records come.

use std::collections::{HashMap, HashSet};

use fraudkit::dynamic::Shape;
use serde_json::{Map, Value};

use super::{
    columns::{described, flatten, text_of},
    view::View,
};
use crate::output::{Output, Stop, steers_terminal};

const MOST_COLUMNS: usize = 2000;

pub struct Sheet<'o> {
    output: &'o Output,
    shape: Option<&'static Shape>,
    sample: usize,
    held_back: Vec<Value>,
    header: Option<Header>,
}

/// The last column takes, as JSON, whatever a later record has no other column for.
struct Header {
    places: HashMap<String, usize>,
    /// The objects that have columns inside them.
    opened: HashSet<String>,
}

fn parents(path: &str) -> impl Iterator<Item = String> {
    path.match_indices('.').map(|(end, _)| path[..end].to_owned())
}

impl<'o> Sheet<'o> {
    pub fn new(output: &'o Output, shape: Option<&'static Shape>, sample: usize) -> Self {
        Self { output, shape, sample, held_back: Vec::new(), header: None }
    }

    /// The spec's fields, and those that the first records have beyond them.
    fn begin(&mut self) -> Result<(), Stop> {
        let records = std::mem::take(&mut self.held_back);
        let mut seen = Vec::new();
        records.iter().for_each(|record| flatten("", record, &|_| true, &mut seen));
        let (first, others): (Vec<_>, _) =
            seen.into_iter().map(|(path, _)| path).partition(|path| path == "input");
        let mut names: Vec<_> = first
            .into_iter()
            .chain(described(self.shape).into_iter().map(|(path, _)| path))
            .chain(others)
            .collect();
        let (opened, mut taken): (HashSet<_>, _) =
            (names.iter().flat_map(|name| parents(name)).collect(), HashSet::new());
        names.retain(|name| {
            !opened.contains(name) && taken.len() < MOST_COLUMNS && taken.insert(name.clone())
        });
        if names.is_empty() {
            return Ok(());
        }
        let last = (0..)
            .map(|marks| format!("{}extra", "_".repeat(marks)))
            .find(|name| !taken.contains(name));
        // Without the mark, Excel reads UTF-8 in the machine's code page.
        let mark = if self.output.is_terminal { "" } else { "\u{feff}" };
        self.write(
            mark,
            names.iter().cloned().chain(last).map(|name| inert(&name.into())).collect(),
        )?;
        self.header = Some(Header { places: names.into_iter().zip(0..).collect(), opened });
        records.iter().try_for_each(|record| self.show(record))
    }

    fn write(&self, start: &str, cells: Vec<String>) -> Result<(), Stop> {
        // Semicolons and tabs separate cells in some locales.
        let quoted = |cell: String| match cell.contains([',', ';', '\t', '"', '\n', '\r']) {
            true => format!("\"{}\"", cell.replace('"', "\"\"")),
            false => cell,
        };
        let is_terminal = self.output.is_terminal;
        let steers = |c: char| {
            if is_terminal {
                steers_terminal(c)
            } else {
                c.is_control() && !matches!(c, '\n' | '\r' | '\t')
            }
        };
        let cells: Vec<_> =
            cells.into_iter().map(|cell| quoted(cell.replace(steers, "\u{fffd}"))).collect();
        self.output.line(&format!("{start}{}\r", cells.join(",")))
    }
}

/// Text that a spreadsheet would run as a formula gets an apostrophe in front.
fn inert(value: &Value) -> String {
    let text = text_of(value);
    let is_formula = text.starts_with(['\t', '\r', '\n'])
        || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    if is_formula && value.is_string() { format!("'{text}") } else { text }
}

impl View for Sheet<'_> {
    fn show(&mut self, record: &Value) -> Result<(), Stop> {
        let Some(header) = &self.header else {
            self.held_back.push(record.clone());
            return if self.held_back.len() >= self.sample { self.begin() } else { Ok(()) };
        };
        let mut fields = Vec::new();
        let mut cells = vec![String::new(); header.places.len()];
        let mut others = Map::new();
        flatten("", record, &|path| header.opened.contains(path), &mut fields);
        for (path, value) in fields.into_iter().filter(|(_, value)| !value.is_null()) {
            match header.places.get(&path) {
                Some(&place) if cells[place].is_empty() => cells[place] = inert(value),
                _ => _ = others.insert(path, value.clone()),
            }
        }
        cells.push(if others.is_empty() {
            String::new()
        } else {
            Value::Object(others).to_string()
        });
        self.write("", cells)
    }

    fn finish(&mut self) -> Result<(), Stop> {
        if self.header.is_none() { self.begin() } else { Ok(()) }
    }
}
