//! `fraudkit completions`.

use clap_complete::Shell;

use crate::output::{Output, Stop};

/// A spec's words go into a script, so they keep only what no shell acts on.
fn inert(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_alphanumeric() || ".,/-_".contains(c) { c } else { ' ' })
        .collect::<String>()
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
}

/// `tree` builds the command line, with a function that it passes each of a spec's texts through.
pub fn print(
    shell: Shell,
    tree: fn(fn(&str) -> String) -> clap::Command,
    output: &Output,
) -> Result<(), Stop> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut tree(inert), "fraudkit", &mut script);
    output.bytes(&script)
}
