/// What one vendor's ids are called and look like.
pub struct IdKind {
    /// Words that mark a column's header as theirs.
    pub names: &'static [&'static str],
    pub looks_right: fn(&str) -> bool,
}
