//! From a file's bytes to rows of clean cells.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::kind::IdKind;

pub struct Row {
    pub line: usize,
    pub cells: Vec<String>,
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    /// The columns that have something in them.
    pub fn filled(&self) -> impl Iterator<Item = usize> {
        (0..self.cells.len()).filter(|column| !self.cell(*column).is_empty())
    }
}

/// Blank rows and `#` comments are left out.
pub fn parse(bytes: &[u8], kind: &IdKind) -> Result<Vec<Row>, &'static str> {
    let text = decode(bytes)?;
    if text
        .trim_start()
        .strip_prefix('[')
        .is_some_and(|rest| !rest.starts_with(char::is_alphabetic))
    {
        return json_rows(&text)
            .ok_or("this looks like JSON, but is no array of ids; give one id a line");
    }
    // Excel's way of naming the delimiter. Its line stays, blank, to keep the line numbers.
    let (delimiter, text) = match text.as_bytes() {
        [b's', b'e', b'p', b'=', delimiter, b'\n', ..] => (*delimiter, &text[5..]),
        _ => (guess_delimiter(&text), text.as_str()),
    };
    let mut rows = split(text, delimiter, 1);
    // An unclosed quote swallows the lines after it, so then each line stands alone.
    let swallows = |cell: &String| {
        cell.lines().skip(1).any(|line| {
            line.split(char::from(delimiter)).any(|part| (kind.looks_right)(&clean(part)))
        })
    };
    if text.matches('"').count() % 2 == 1 || rows.iter().flat_map(|row| &row.cells).any(swallows) {
        rows = text
            .lines()
            .zip(1..)
            .flat_map(|(line, number)| split(line, delimiter, number))
            .collect();
    }
    rows.retain(|row| row.filled().next().is_some() && !is_comment(row));
    Ok(rows)
}

fn json_rows(text: &str) -> Option<Vec<Row>> {
    let items: Vec<&serde_json::value::RawValue> = serde_json::from_str(text).ok()?;
    let (mut line, mut rest) = (1, text);
    let row = |item: &serde_json::value::RawValue| {
        let (before, after) =
            rest.split_once(item.get()).filter(|_| !item.get().starts_with(['{', '[']))?;
        (line, rest) = (line + before.matches('\n').count(), after);
        let id = serde_json::from_str(item.get()).unwrap_or_else(|_| item.get().to_owned());
        Some(Row { line, cells: vec![clean(&id)] })
    };
    items.into_iter().map(row).collect()
}

/// A lone `#` heads a column of row numbers, and `#N/A` is a spreadsheet's failed look-up.
fn is_comment(row: &Row) -> bool {
    row.cell(0).starts_with("# ")
}

fn decode(bytes: &[u8]) -> Result<String, &'static str> {
    let encoding = match (Encoding::for_bom(bytes), bytes) {
        (Some((encoding, _)), _) => encoding,
        (None, [_, 0, ..]) => UTF_16LE,
        (None, [0, _, ..]) => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        // Ids are ASCII, which every code page shares, so a wrong guess costs nothing.
        _ => WINDOWS_1252,
    };
    let (text, ..) = encoding.decode(bytes);
    let text = text.trim_end_matches(['\0', '\u{1a}']);
    // A stray NUL spoils one cell at most; many mean a workbook or an archive.
    if text.starts_with("PK\x03\x04") || text.matches('\0').count() * 20 > text.len() {
        return Err("this is not a text file in UTF-8 or UTF-16; save a spreadsheet as CSV first");
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

/// The one that splits the most lines into equally many cells, the rarer one in a tie.
fn guess_delimiter(text: &str) -> u8 {
    let sample: String = text.split_inclusive('\n').take(50).collect();
    let evidence = |delimiter: &u8| {
        let widths: Vec<usize> = split(&sample, *delimiter, 1)
            .iter()
            .map(|row| row.cells.len())
            .filter(|width| *width > 1)
            .collect();
        widths
            .iter()
            .map(|width| widths.iter().filter(|other| *other == width).count())
            .max()
            .unwrap_or(0)
    };
    [b',', b'|', b';', b'\t'].into_iter().max_by_key(evidence).unwrap_or(b',')
}

fn split(text: &str, delimiter: u8, first_line: usize) -> Vec<Row> {
    // With a space before it, the reader would take an opening quote for text.
    let delimiter_text = char::from(delimiter);
    let text = text.replace(&format!("{delimiter_text} \""), &format!("{delimiter_text}\""));
    let reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(text.as_bytes());
    let row = |record: csv::StringRecord| {
        let position = record.position()?;
        // The reader's position is before any blank lines that it skipped.
        let blank = text
            .as_bytes()
            .get(usize::try_from(position.byte()).ok()?..)?
            .iter()
            .take_while(|byte| **byte == b'\n')
            .count();
        Some(Row {
            line: first_line + usize::try_from(position.line()).ok()? - 1 + blank,
            cells: record.iter().map(clean).collect(),
        })
    };
    reader.into_records().filter_map(Result::ok).filter_map(row).collect()
}

fn clean(cell: &str) -> String {
    let is_wrapping =
        |c: char| c.is_whitespace() || "\"'`“”‘’{}\u{feff}\u{200b}\u{200e}\u{200f}".contains(c);
    let cell = cell.trim();
    // `="0123"` is how an export keeps a spreadsheet from reading a number.
    cell.strip_prefix("=\"").unwrap_or(cell).trim_matches(is_wrapping).to_owned()
}
