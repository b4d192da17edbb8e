//! The generated public API, one item a line.

pub struct Entry {
    pub line: String,
    /// The part of the spec that it comes from.
    pub pointer: String,
}

#[derive(Default)]
pub struct Listing(Vec<Entry>);

/// What a line is about, without its type, arguments or value.
pub fn item_of(line: &str) -> &str {
    line.split([' ', '(']).next().unwrap_or(line).trim_end_matches(':')
}

/// A line without its remark, which is not part of the Rust API.
fn signature_of(line: &str) -> &str {
    line.split("  // ").next().unwrap_or(line)
}

impl Listing {
    pub fn add(&mut self, pointer: &str, line: String) {
        self.0.push(Entry { line, pointer: pointer.to_owned() });
    }

    pub fn has(&self, line: &str) -> bool {
        self.0.iter().any(|entry| signature_of(&entry.line) == signature_of(line))
    }

    /// The entry for the same item, or else for the type or operation that it belongs to.
    pub fn nearest(&self, line: &str) -> Option<&Entry> {
        let item = item_of(line);
        let owner = item.rsplit_once('.').or(item.rsplit_once("::")).map(|(owner, _)| owner);
        [Some(item), owner]
            .into_iter()
            .flatten()
            .find_map(|item| self.0.iter().find(|entry| item_of(&entry.line) == item))
    }

    pub fn render(&self) -> String {
        self.0.iter().map(|entry| format!("{}\n", entry.line)).collect()
    }
}
