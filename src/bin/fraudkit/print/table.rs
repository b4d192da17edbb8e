//! Tables that print a row at a time, and wrap rather than cut.

use std::cell::Cell;

use console::{Term, measure_text_width, style};
use fraudkit::chrono::{DateTime, Utc};

use super::Tone;
use crate::output::{Output, Stop, harmless};

pub const GAP: usize = 2;

pub struct Table<'o> {
    output: &'o Output,
    headings: Vec<String>,
    widths: Vec<usize>,
    has_rows: Cell<bool>,
}

pub fn minute(time: DateTime<Utc>) -> String {
    time.format("%Y-%m-%d %H:%M").to_string()
}

pub fn screen_width() -> usize {
    Term::stdout().size_checked().map_or(80, |(_, columns)| columns.into())
}

impl<'o> Table<'o> {
    /// The last column takes whatever is left, and at least its stated width.
    pub fn new(output: &'o Output, columns: &[(&str, usize)]) -> Self {
        let mut widths: Vec<_> = columns.iter().map(|(_, width)| *width).collect();
        let used: usize = widths.iter().map(|width| width + GAP).sum();
        if let Some(last) = widths.last_mut() {
            *last += (screen_width() + GAP).saturating_sub(used);
        }
        Self {
            output,
            headings: columns.iter().map(|(heading, _)| (*heading).to_owned()).collect(),
            widths,
            has_rows: Cell::new(false),
        }
    }

    fn lines(&self, cells: &[impl AsRef<str>], tone: impl Fn(usize) -> Tone) -> Vec<String> {
        let wrapped: Vec<_> = cells
            .iter()
            .zip(&self.widths)
            .map(|(cell, width)| wrap(cell.as_ref(), *width))
            .collect();
        let line = |index: usize| {
            let pieces =
                wrapped.iter().zip(&self.widths).enumerate().map(|(column, (cell, width))| {
                    let piece = cell.get(index).map_or("", String::as_str);
                    format!(
                        "{}{}",
                        tone(column).paint(piece),
                        " ".repeat((width + GAP).saturating_sub(measure_text_width(piece)))
                    )
                });
            pieces.collect::<String>().trim_end().to_owned()
        };
        (0..wrapped.iter().map(Vec::len).max().unwrap_or(0)).map(line).collect()
    }

    pub fn is_empty(&self) -> bool {
        !self.has_rows.get()
    }

    pub fn row(&self, cells: &[impl AsRef<str>]) -> Result<(), Stop> {
        self.toned_row(cells, |_| Tone::Plain)
    }

    /// `tone` gives the colour of each column.
    pub fn toned_row(
        &self,
        cells: &[impl AsRef<str>],
        tone: impl Fn(usize) -> Tone,
    ) -> Result<(), Stop> {
        if !self.has_rows.replace(true) {
            self.output.hold_notes();
            self.output.line(
                &style(self.lines(&self.headings, |_| Tone::Plain).join("\n")).bold().to_string(),
            )?;
        }
        self.output.line(&self.lines(cells, tone).join("\n"))
    }

    /// Text under the last row, from its second column to the screen's edge.
    pub fn remark(&self, text: &str) -> Result<(), Stop> {
        let indent = self.widths.first().map_or(0, |width| width + GAP);
        let lines = wrap(text, screen_width().saturating_sub(indent).max(20));
        lines
            .iter()
            .try_for_each(|line| self.output.line(&format!("{:indent$}{}", "", style(line).dim())))
    }

    /// Says how to read the rows, if there were any.
    pub fn legend(&self, text: &str) -> Result<(), Stop> {
        if self.has_rows.get() {
            self.output.line(&format!("\n{}", wrap(text, screen_width()).join("\n")))
        } else {
            Ok(())
        }
    }
}

fn wrap(text: &str, width: usize) -> Vec<String> {
    let mut lines = Vec::new();
    let mut line = String::new();
    for word in harmless(text).split_inclusive([' ', '_']) {
        let needed = measure_text_width(word.trim_end());
        if needed <= width && measure_text_width(&line) + needed > width {
            lines.push(std::mem::take(&mut line).trim_end().to_owned());
        }
        for character in word.chars() {
            line.push(character);
            if measure_text_width(line.trim_end()) > width && line.chars().count() > 1 {
                line.pop();
                lines.push(
                    std::mem::replace(&mut line, character.to_string()).trim_end().to_owned(),
                );
            }
        }
    }
    lines.push(line.trim_end().to_owned());
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wraps_by_display_width_and_disarms_control_sequences() {
        assert_eq!(wrap("one two three", 7), ["one two", "three"]);
        assert_eq!(wrap("abcdefghij", 4), ["abcd", "efgh", "ij"]);
        assert_eq!(wrap("日本語の名前", 5), ["日本", "語の", "名前"]);
        assert_eq!(wrap("a\x1b[2J\u{9b}\u{202e}\nb", 20), ["a\u{fffd}[2J\u{fffd}\u{fffd} b"]);
    }
}
