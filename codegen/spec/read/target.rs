//! Finding the parts of a spec that an overlay's JSONPath names.

use serde_json::Value;
use serde_json_path::JsonPath;

use super::{
    aliases::Aliases,
    document::{Document, Node, unescaped},
    uses,
};
use crate::spec::{names::suggestion, report::Report};

/// The pointers that `query` matches. `spec` is left as it was.
pub fn select(
    spec: &mut Document,
    query: &Node<'_>,
    aliases: &Aliases,
    report: &mut Report,
) -> Option<Vec<String>> {
    let text = query.text()?;
    if let Err(error) = JsonPath::parse(text) {
        let help = "write it like $.paths['/v1/things'].get";
        report.add(query.clone(), format!("this is not a JSONPath: {error}"), help);
        return None;
    }
    let mut pointers = with_aliases(spec, text, aliases);
    let mut hint = None;
    if pointers.is_empty() {
        (pointers, hint) = step_by_step(spec, text, aliases);
    }
    // Later items first, so that a removal moves none that is still to go.
    pointers.sort_by_cached_key(|pointer| {
        std::cmp::Reverse(
            pointer.split('/').map(|step| (step.len(), step.to_owned())).collect::<Vec<_>>(),
        )
    });
    pointers.dedup();
    if pointers.is_empty() {
        let usual = "fix or delete it; if it is one of fraudkit's and the vendor moved that part, \
            repeat it in an overlay of your own";
        report.add(
            query.clone(),
            format!("the overlay action `{text}` matches nothing in {}", spec.start.file),
            hint.unwrap_or(usual.to_owned()),
        );
        return None;
    }
    Some(pointers)
}

/// The JSONPath that names a node.
pub fn path_of(node: &Node<'_>) -> String {
    let step = |step: String| match step.chars().next() {
        _ if step.parse::<usize>().is_ok() && step.len() < 3 => format!("[{step}]"),
        Some(first)
            if first.is_ascii_alphabetic()
                && step.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') =>
        {
            format!(".{step}")
        }
        _ => format!("['{}']", step.replace('\\', "\\\\").replace('\'', "\\'")),
    };
    format!("${}", node.pointer.split('/').skip(1).map(unescaped).map(step).collect::<String>())
}

fn matches(json: &Value, query: &str) -> Vec<String> {
    let Ok(path) = JsonPath::parse(query) else { return Vec::new() };
    path.query_located(json).locations().map(|location| location.to_json_pointer()).collect()
}

/// Runs the query with each renamed component under its locked key too.
fn with_aliases(spec: &mut Document, query: &str, aliases: &Aliases) -> Vec<String> {
    let most_meanings = aliases.0.values().map(Vec::len).max().unwrap_or(1);
    let mut found = Vec::new();
    for meaning in 0..most_meanings {
        let copy = |own: &String| spec.value.pointer(&aliases.resolve(own, meaning)).cloned();
        let copies: Vec<_> = aliases.0.keys().map(|own| (own, copy(own))).collect();
        let displaced: Vec<_> =
            copies.into_iter().map(|(own, copy)| (own, spec.exchange(own, copy))).collect();
        found.extend(
            matches(&spec.value, query).iter().map(|pointer| aliases.resolve(pointer, meaning)),
        );
        for (own, original) in displaced {
            spec.exchange(own, original);
        }
    }
    found
}

/// The segments of a JSONPath after its `$`, such as `.paths` and `['/things']`.
fn segments(query: &str) -> Vec<&str> {
    let mut starts = Vec::new();
    let mut depth = 0_usize;
    let mut quote = None;
    let mut previous = '$';
    for (index, character) in query.char_indices() {
        match (quote, character) {
            (Some(open), _) if character == open && previous != '\\' => quote = None,
            (Some(_), _) => {}
            (None, '\'' | '"') => quote = Some(character),
            (None, ']') => depth = depth.saturating_sub(1),
            (None, '.' | '[') => {
                if depth == 0 && previous != '.' {
                    starts.push(index);
                }
                depth += usize::from(character == '[');
            }
            (None, _) => {}
        }
        previous = character;
    }
    let ends = starts.iter().skip(1).copied().chain([query.len()]);
    starts.iter().zip(ends).map(|(start, end)| &query[*start..end]).collect()
}

/// For a query that matches nothing as it stands: goes on through references, as a schema that was
/// written in place may have become a component. If that fails too, gives a hint.
fn step_by_step(
    spec: &mut Document,
    query: &str,
    aliases: &Aliases,
) -> (Vec<String>, Option<String>) {
    let segments = segments(query);
    let mut longest = (0..segments.len()).rev().map(|count| {
        (count, with_aliases(spec, &format!("${}", segments[..count].concat()), aliases))
    });
    let Some((count, mut pointers)) = longest.find(|(_, found)| !found.is_empty()) else {
        return Default::default();
    };
    let mut component = None;
    for segment in &segments[count..] {
        let nodes: Vec<_> = pointers.iter().map(|pointer| spec.at(pointer)).collect();
        let mut references = nodes.iter().filter(|node| uses::opened(node).pointer != node.pointer);
        component = references.next().map(|node| path_of(&uses::opened(node))).or(component);
        let inside = |node: &Node<'_>| -> Vec<String> {
            let found = matches(node.json(), &format!("${segment}"));
            found.into_iter().map(|rest| format!("{}{rest}", node.pointer)).collect()
        };
        let onward = |node: &Node<'_>| {
            Some(inside(node))
                .filter(|found| !found.is_empty())
                .unwrap_or_else(|| inside(&uses::opened(node)))
        };
        pointers = nodes.iter().flat_map(onward).collect();
        if pointers.is_empty() {
            let typed = segment.trim_matches(['.', '[', ']', '\'', '"']);
            let keys =
                nodes.iter().flat_map(|node| uses::opened(node).members()).map(|(key, _)| key);
            let meant = suggestion(typed, keys).map(|meant| format!("did you mean `{meant}`?"));
            let behind = component.map(|component| {
                let start = format!("this lies behind a `$ref`, so begin it at `{component}`");
                format!("{start}, which has no `{typed}`; to add that, `update` its parent")
            });
            let hints: Vec<_> = behind.into_iter().chain(meant).collect();
            return (pointers, (!hints.is_empty()).then(|| hints.join("; ")));
        }
    }
    (pointers, None)
}
