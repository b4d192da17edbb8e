//! Comparing generated text with the copy that is checked in.

use std::{collections::HashSet, env, fs, path::Path};

pub const REFRESH: &str = "UPDATE_SNAPSHOTS=1 cargo test --all-features snapshot";

pub fn assert_current(file: &str, expected: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(file);
    let read = || fs::read_to_string(&path).unwrap_or_default().replace("\r\n", "\n");
    // Writing an unchanged lock would rebuild the crate.
    if env::var_os("UPDATE_SNAPSHOTS").is_some() && read() != expected {
        fs::write(&path, expected).unwrap();
    }
    let stored = read();
    assert!(
        stored == expected,
        "{file} is stale; run `{REFRESH}`\n{}{}",
        only_in(&stored, expected, '-'),
        only_in(expected, &stored, '+')
    );
}

fn only_in(one: &str, other: &str, sign: char) -> String {
    let other: HashSet<_> = other.lines().collect();
    one.lines()
        .filter(|line| !other.contains(line))
        .map(|line| format!("{sign} {line}\n"))
        .collect()
}
