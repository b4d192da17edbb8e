//! Standard output and standard error, and the exit status.

use std::{
    cell::{Cell, RefCell},
    fmt::Display,
    io::{self, IsTerminal, Write},
    process::ExitCode,
    time::Duration,
};

use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};

use crate::official_ids;

/// Beyond this many, notes are printed at once rather than fill the memory.
const MOST_HELD: usize = 10_000;

/// Why a command ends early.
pub enum Stop {
    Usage(String),
    Failed(String),
    /// Whoever read the output has had enough.
    PipeClosed,
}

impl From<fraudkit::Error> for Stop {
    fn from(error: fraudkit::Error) -> Self {
        Self::Failed(error.to_string())
    }
}

impl From<clap::Error> for Stop {
    fn from(error: clap::Error) -> Self {
        Self::Usage(error.to_string().trim_start_matches("error: ").to_owned())
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Table,
    Json,
    Csv,
}

/// Standard error, which any thread can write to between the progress bars.
#[derive(Clone)]
pub struct Notes(MultiProgress);

impl Notes {
    pub fn add(&self, text: impl Display) {
        // There is nowhere left to report a closed standard error.
        let _ = self.0.suspend(|| writeln!(io::stderr(), "{}", harmless(&text.to_string())));
    }
}

pub struct Output {
    pub format: Format,
    pub is_terminal: bool,
    pub notes: Notes,
    has_failed: Cell<bool>,
    /// Notes that wait for the end of a table, once one has begun.
    held: RefCell<Option<Vec<String>>>,
}

/// Could move the cursor, or reorder what is shown.
pub fn steers_terminal(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

pub fn harmless(text: &str) -> String {
    text.replace(['\n', '\r', '\t'], " ").replace(steers_terminal, "\u{fffd}")
}

/// A spec's Markdown, for the help.
pub fn help_text(markdown: &str) -> String {
    harmless(&markdown.replace("**", ""))
}

fn unwritten(error: io::Error) -> Stop {
    match error.kind() {
        io::ErrorKind::BrokenPipe => Stop::PipeClosed,
        _ => Stop::Failed(format!("cannot write the output: {error}")),
    }
}

impl Output {
    pub fn new(format: Option<Format>) -> Self {
        let is_terminal = io::stdout().is_terminal();
        if std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty()) {
            console::set_colors_enabled(false);
            console::set_colors_enabled_stderr(false);
        }
        Self {
            format: format.unwrap_or(if is_terminal { Format::Table } else { Format::Json }),
            is_terminal,
            notes: Notes(MultiProgress::new()),
            has_failed: Cell::new(false),
            held: RefCell::default(),
        }
    }

    /// Writes text that is already harmless.
    pub fn line(&self, line: &str) -> Result<(), Stop> {
        let write = || writeln!(io::stdout(), "{line}");
        // Redrawing the bars for each line is slow, and needed only where they share a screen.
        let written = if self.is_terminal && !self.notes.0.is_hidden() {
            self.notes.0.suspend(write)
        } else {
            write()
        };
        written.map_err(unwritten)
    }

    pub fn bytes(&self, bytes: &[u8]) -> Result<(), Stop> {
        io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()).map_err(unwritten)
    }

    pub fn json_text(&self, json: &str) -> Result<(), Stop> {
        let mut line = String::with_capacity(json.len());
        for character in json.chars() {
            match steers_terminal(character) {
                true => line += &format!("\\u{:04x}", u32::from(character)),
                false => line.push(character),
            }
        }
        self.line(&line)
    }

    pub fn note(&self, text: impl Display) {
        match &mut *self.held.borrow_mut() {
            Some(held) if held.len() < MOST_HELD => held.push(text.to_string()),
            _ => self.notes.add(text),
        }
    }

    /// Keeps notes and errors out of the table that begins now.
    pub fn hold_notes(&self) {
        self.held.borrow_mut().get_or_insert_default();
    }

    pub fn release_notes(&self) {
        self.held.take().into_iter().flatten().for_each(|text| self.notes.add(text));
    }

    pub fn mark_failed(&self) {
        self.has_failed.set(true);
    }

    pub fn has_failed(&self) -> bool {
        self.has_failed.get()
    }

    /// Reports one input's failure. The others go on.
    pub fn fail(&self, input: impl Display, problem: impl Display) {
        self.mark_failed();
        self.note(official_ids::hide(&format!("error: {input}: {problem}")));
    }

    /// Puts a paid result that could not be printed on standard error. Nothing in it is hidden, as it is the only copy.
    pub fn rescue(&self, input: &str, json: &str) {
        self.mark_failed();
        self.note(format_args!("error: {input}: cannot print this paid result: {json}"));
    }

    /// A bar on standard error, if that is a terminal. It goes when it is dropped.
    pub fn progress(&self, total: Option<u64>, layout: &str) -> ProgressBar {
        let style = ProgressStyle::with_template(&format!("{{spinner}} {layout}"))
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        // A length of 0 would be drawn as complete.
        let bar = total.map_or_else(ProgressBar::no_length, ProgressBar::new);
        let bar = self.notes.0.add(bar.with_style(style).with_finish(ProgressFinish::AndClear));
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(120));
        }
        bar
    }

    pub fn finish(&self, outcome: Result<(), Stop>) -> ExitCode {
        self.release_notes();
        let (message, status) = match outcome {
            Ok(()) | Err(Stop::PipeClosed) => {
                return ExitCode::from(u8::from(self.has_failed.get()));
            }
            Err(Stop::Failed(message)) => (message, 1),
            Err(Stop::Usage(message)) => (message, 2),
        };
        self.note(format_args!("error: {}", official_ids::hide(&message)));
        ExitCode::from(status)
    }
}
