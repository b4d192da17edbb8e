//! Which column holds the ids, and where they begin.

use super::{kind::IdKind, rows::Row};

/// Words that a header of ids is made of.
const ID_WORDS: [&str; 12] = [
    "ids",
    "id",
    "uuid",
    "customers",
    "customer",
    "sessions",
    "session",
    "verification",
    "waldo",
    "veriff",
    "ai",
    "user",
];

/// A header is looked for among this many rows.
const TOP_ROWS: usize = 10;

pub struct Layout {
    pub column: usize,
    pub header: Header,
    /// One id a line, with no other column.
    pub is_plain_list: bool,
}

/// Each has the index of its row. Any rows above it are a title.
#[derive(Clone, Copy)]
pub enum Header {
    None,
    /// It has a usual name for ids, or the one given to `--column`.
    Named(usize),
    /// It has other words, and stands above ids of the usual form.
    Guessed(usize),
}

impl Layout {
    pub fn first_row(&self) -> usize {
        match self.header {
            Header::None => 0,
            Header::Named(row) | Header::Guessed(row) => row + 1,
        }
    }
}

/// What a column shows about itself.
struct Column<'r> {
    index: usize,
    /// Empty if the list has no header.
    heading: &'r str,
    /// What to call it in a message: its heading, or else its first cell.
    label: &'r str,
    /// It has a heading, or something in most rows.
    is_in_use: bool,
    /// It is in use, and one of its cells has the form of the vendor's ids.
    holds_ids: bool,
}

/// `chosen` is the value of `--column`: a heading, or a number from 1.
pub fn find(rows: &[Row], kind: &IdKind, chosen: Option<&str>) -> Result<Layout, String> {
    if rows.is_empty() {
        return Ok(Layout { column: 0, header: Header::None, is_plain_list: true });
    }
    // A title may stand above the header, but no id may.
    let top = rows.iter().take(TOP_ROWS).take_while(|row| !may_hold_id(row, kind)).count();
    let is_heading =
        |cell: &String| names_ids(cell) || chosen.is_some_and(|name| is_called(cell, name));
    let named_header = rows[..top].iter().rposition(|row| row.cells.iter().any(is_heading));

    let columns = columns(rows, named_header, kind);
    let column = match chosen {
        Some(name) => chosen_column(&columns, name)?,
        None => likeliest_column(&columns, kind)?,
    };
    let columns_in_use = columns.iter().filter(|column| column.is_in_use).count();

    // In a list of one column, only a first line can be told from a mistyped id.
    let may_guess = top == 1 || (top > 1 && columns_in_use > 1);
    let stands_above_ids = || rows.get(top).is_some_and(|row| has_id(row, kind));
    let header = match named_header {
        Some(row) => Header::Named(row),
        None if may_guess && is_words(rows[top - 1].cell(column)) && stands_above_ids() => {
            Header::Guessed(top - 1)
        }
        None => Header::None,
    };
    Ok(Layout { column, header, is_plain_list: columns_in_use == 1 && chosen.is_none() })
}

fn columns<'r>(rows: &'r [Row], header: Option<usize>, kind: &IdKind) -> Vec<Column<'r>> {
    let body = &rows[header.map_or(0, |header| header + 1)..];
    let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let column = |index| {
        let heading = header.map_or("", |header| rows[header].cell(index));
        let filled = body.iter().filter(|row| !row.cell(index).is_empty()).count();
        let is_in_use = !heading.is_empty() || filled * 2 > body.len();
        let holds_ids = is_in_use && body.iter().any(|row| (kind.looks_right)(row.cell(index)));
        Column {
            index,
            heading,
            label: rows[header.unwrap_or(0)].cell(index),
            is_in_use,
            holds_ids,
        }
    };
    (0..width).map(column).collect()
}

fn chosen_column(columns: &[Column<'_>], name: &str) -> Result<usize, String> {
    let is_chosen = |column: &Column<'_>| {
        is_called(column.heading, name) || name.parse() == Ok(column.index + 1)
    };
    match those(columns, is_chosen).as_slice() {
        [only] => Ok(only.index),
        _ => {
            let in_use = listed(&those(columns, |column| column.is_in_use));
            Err(format!("--column {name} does not pick out one column; the columns are {in_use}"))
        }
    }
}

/// The one column that its heading or its cells point to. It never chooses between two.
fn likeliest_column(columns: &[Column<'_>], kind: &IdKind) -> Result<usize, String> {
    let in_use = those(columns, |column| column.is_in_use);
    if let [only] = in_use.as_slice() {
        return Ok(only.index);
    }
    let is_named = |column: &Column<'_>| names_ids_of(column.heading, kind);
    let named = those(columns, is_named);
    let with_ids = those(columns, |column| column.holds_ids);
    let loosely_named = those(columns, |column| names_ids(column.heading));
    match (named.as_slice(), with_ids.as_slice(), loosely_named.as_slice()) {
        ([only], ..) if only.holds_ids || with_ids.is_empty() => Ok(only.index),
        ([], [only], _) | ([], [], [only]) => Ok(only.index),
        _ => {
            let likely = those(columns, |column| is_named(column) || column.holds_ids);
            let candidates = listed(if likely.len() > 1 { &likely } else { &in_use });
            Err(format!(
                "the column of ids is ambiguous: it could be {candidates}; choose one with --column"
            ))
        }
    }
}

fn those<'c, 'r>(
    columns: &'c [Column<'r>],
    test: impl Fn(&Column<'r>) -> bool,
) -> Vec<&'c Column<'r>> {
    columns.iter().filter(|column| test(column)).collect()
}

fn listed(columns: &[&Column<'_>]) -> String {
    let described =
        columns.iter().map(|column| format!("{} (`{}`)", column.index + 1, column.label));
    described.collect::<Vec<_>>().join(", ")
}

fn has_id(row: &Row, kind: &IdKind) -> bool {
    row.cells.iter().any(|cell| (kind.looks_right)(cell))
}

/// A lone word with a digit in it may be an id of an unusual form.
fn may_hold_id(row: &Row, kind: &IdKind) -> bool {
    let is_code = |cell: &str| !cell.contains(' ') && cell.contains(|c: char| c.is_ascii_digit());
    let is_lone_code =
        row.filled().count() == 1 && row.filled().all(|column| is_code(row.cell(column)));
    is_lone_code || has_id(row, kind)
}

fn is_words(cell: &str) -> bool {
    cell.chars().all(|character| character.is_alphabetic() || " _.".contains(character))
}

/// Whether `--column name` means this heading. A number means a position.
fn is_called(heading: &str, name: &str) -> bool {
    name.parse::<usize>().is_err() && letters(name) == letters(heading)
}

/// `Session ID`, `session_id` and `sessionId` are one name.
fn letters(cell: &str) -> String {
    cell.chars()
        .filter(|character| character.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

fn names_ids(cell: &str) -> bool {
    let name = letters(cell);
    !name.is_empty() && ID_WORDS.iter().fold(name, |rest, word| rest.replace(word, "")).is_empty()
}

/// Whether a heading names this vendor's ids, as `Session ID` does and a bare `ID` does not.
fn names_ids_of(heading: &str, kind: &IdKind) -> bool {
    let name = letters(heading);
    names_ids(heading) && name.contains("id") && kind.names.iter().any(|word| name.contains(word))
}
