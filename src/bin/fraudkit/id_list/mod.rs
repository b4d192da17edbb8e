//! Lists of ids, as people save them.
//!
//! `rows` decodes a file and splits it into cells. `layout` finds the header and the column, by
//! what the vendor's `kind` of id looks like. This file then takes each id, and reports the rows
//! that have none.

mod kind;
mod layout;
mod rows;

use std::{fmt, io::Read, path::Path};

pub use self::kind::IdKind;
use self::{layout::Header, rows::Row};
use crate::{
    args::IdArgs,
    output::{Output, Stop},
};

pub struct Entry {
    pub id: String,
    /// The file and line that it came from.
    place: Option<String>,
}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.place {
            Some(place) => write!(f, "{place}: {}", self.id),
            None => f.write_str(&self.id),
        }
    }
}

/// The ids to ask about. A bad row is reported and left out.
pub fn read(args: IdArgs, kind: &IdKind, output: &Output) -> Result<Vec<Entry>, Stop> {
    let Some(path) = args.from else {
        return Ok(args
            .ids
            .iter()
            .map(|id| Entry { id: id.trim().to_owned(), place: None })
            .collect());
    };
    let name = if path == Path::new("-") {
        "standard input".to_owned()
    } else {
        path.display().to_string()
    };
    let bytes =
        read_bytes(&path).map_err(|error| Stop::Failed(format!("cannot read {name}: {error}")))?;
    let rows =
        rows::parse(&bytes, kind).map_err(|problem| Stop::Failed(format!("{name}: {problem}")))?;
    let layout = layout::find(&rows, kind, args.column.as_deref())
        .map_err(|problem| Stop::Usage(format!("{name}: {problem}")))?;

    let (skipped, rows) = rows.split_at(layout.first_row());
    let header = skipped.last();
    if let Some(header) = header.filter(|_| matches!(layout.header, Header::Guessed(_))) {
        output.note(format_args!(
            "note: {name}, line {}: `{}` is taken for a header",
            header.line,
            header.cell(layout.column)
        ));
    }
    let mut entries = Vec::new();
    // Files that were joined repeat their header.
    for row in rows.iter().filter(|row| header.is_none_or(|header| header.cells != row.cells)) {
        let place = format!("{name}, line {}", row.line);
        match problem(row, &layout) {
            Some(problem) => output.fail(place, problem),
            None => {
                let id = row.cell(layout.column);
                entries.push(Entry {
                    id: whole_number(id).unwrap_or(id).to_owned(),
                    place: Some(place),
                })
            }
        }
    }
    if rows.is_empty() {
        output.note(format_args!("note: {name} holds no ids"));
    }
    Ok(entries)
}

fn read_bytes(path: &Path) -> std::io::Result<Vec<u8>> {
    if path != Path::new("-") {
        return std::fs::read(path);
    }
    let mut bytes = Vec::new();
    std::io::stdin().read_to_end(&mut bytes).map(|_| bytes)
}

/// `10041` for `10041.0`, which is how a column with a gap in it gets exported.
fn whole_number(id: &str) -> Option<&str> {
    let (digits, zeros) = id.split_once('.')?;
    let is_made_of =
        |text: &str, test: fn(&u8) -> bool| !text.is_empty() && text.as_bytes().iter().all(test);
    (is_made_of(digits, u8::is_ascii_digit) && is_made_of(zeros, |byte| *byte == b'0'))
        .then_some(digits)
}

fn problem(row: &Row, layout: &layout::Layout) -> Option<String> {
    let id = row.cell(layout.column);
    let is_total = |cell: &str| {
        ["total", "totals", "grand total", "subtotal", "sum"]
            .contains(&cell.trim_end_matches(':').to_lowercase().as_str())
    };
    let is_blank = ["n/a", "nan", "null", "none", "(blank)"].contains(&id.to_lowercase().as_str());
    if row.filled().next().is_some_and(|first| is_total(row.cell(first))) || is_total(id) {
        Some("this is a row of totals, and no id".to_owned())
    } else if is_blank
        || (id.starts_with('#')
            && (id.ends_with(['!', '?']) || id == "#N/A" || id.starts_with("##")))
    {
        Some(format!("`{id}` is a spreadsheet's mark for a missing value, and no id"))
    } else if layout.is_plain_list && row.filled().count() > 1 {
        Some(format!("`{}` is not one id", row.cells.join(",")))
    } else if id.is_empty() {
        Some(format!("column {} is empty", layout.column + 1))
    } else if !id.chars().all(|character| character.is_ascii_graphic()) {
        Some(format!("`{id}` is not an id"))
    } else if (id.to_ascii_uppercase().contains("E+")
        && id.replace(',', ".").parse::<f64>().is_ok())
        || whole_number(id).is_some_and(|digits| digits.len() > 15)
    {
        Some(format!("`{id}` is an id that a spreadsheet rounded; export the column as text"))
    } else {
        None
    }
}
