//! Rustdoc and the table of operations, from the spec's words.

use proc_macro2::TokenStream;
use quote::quote;

use crate::spec::{
    api::{BodyForm, Keyword, Operation, Schema, Ty},
    names::printable,
};

/// A doc attribute in which nothing can become a doctest or HTML: fenced code is marked as text,
/// and every other way to open a code block is taken out.
pub fn attribute(markdown: &str) -> TokenStream {
    let mut in_fence = false;
    let mut lines = Vec::new();
    for line in markdown.lines().map(printable) {
        // Four spaces, or a marker with its own, would open a code block.
        let flat = line.split_whitespace().collect::<Vec<_>>().join(" ");
        let start = flat.trim_start_matches(['>', '-', '*', ' ']);
        let is_fence = (start.starts_with("```")
            && (in_fence || !start.trim_start_matches('`').contains('`')))
            || start.starts_with("~~~");
        match (is_fence, in_fence) {
            (true, false) => lines.push(" ```text".to_owned()),
            (true, true) => lines.push(" ```".to_owned()),
            (false, true) => lines.push(format!(" {line}")),
            (false, false) => lines.extend(wrapped(&inert(&flat))),
        }
        in_fence ^= is_fence;
    }
    if in_fence {
        lines.push(" ```".to_owned());
    }
    quote!(#(#[doc = #lines])*)
}

/// A line as several short ones. Each begins with a letter, so that none opens a block. A heading
/// or a table's row must stay on one line.
fn wrapped(line: &str) -> Vec<String> {
    const WIDTH: usize = 84;
    let can_wrap = !line.starts_with('#') && !line.contains('|');
    let mut lines = Vec::new();
    let mut current = String::new();
    for word in line.split(' ') {
        let is_full = !current.is_empty() && current.len() + word.len() > WIDTH;
        if can_wrap && is_full && word.starts_with(char::is_alphabetic) {
            lines.push(std::mem::take(&mut current));
        }
        current.push(' ');
        current.push_str(word);
    }
    lines.push(current.trim_end().to_owned());
    lines
}

/// A line with no fence in it, and no tag outside its code spans.
fn inert(line: &str) -> String {
    let line = line.replace("```", "`").replace("~~~", "~");
    let is_simple = line.matches('`').count().is_multiple_of(2)
        && !line.contains("``")
        && !line.contains("\\`");
    let line = if is_simple { line } else { line.replace('`', "'") };
    let pieces = line.split('`').enumerate().map(|(index, piece)| {
        if index % 2 == 0 { piece.replace('<', "&lt;") } else { piece.to_owned() }
    });
    let line = pieces.collect::<Vec<_>>().join("`");
    if line.contains("~~~") { line.replace('~', "\\~") } else { line }
}

/// A field's or an input's description, with its bounds.
pub fn member(wire: &str, schema: &Schema) -> String {
    let mut notes: Vec<String> = Vec::new();
    // A time's bounds are counts of seconds, which tell a reader nothing.
    for rule in schema.rules.iter().filter(|_| !matches!(schema.ty, Ty::Time(_))) {
        let value = &rule.value;
        notes.extend(match rule.keyword {
            Keyword::Minimum => Some(format!("at least {value}")),
            Keyword::Maximum => Some(format!("at most {value}")),
            Keyword::ExclusiveMinimum => Some(format!("above {value}")),
            Keyword::ExclusiveMaximum => Some(format!("below {value}")),
            Keyword::MinLength => Some(format!("at least {value} characters")),
            Keyword::MaxLength => Some(format!("at most {value} characters")),
            Keyword::MinItems => Some(format!("{value} or more items")),
            Keyword::MaxItems => Some(format!("{value} or fewer items")),
            _ => None,
        });
    }
    notes.extend(schema.file.as_ref().and_then(|file| file.max_bytes).map(|bytes| {
        match bytes % (1 << 20) {
            0 => format!("at most {} MiB", bytes >> 20),
            _ => format!("at most {bytes} bytes"),
        }
    }));
    notes.extend(
        schema
            .default
            .as_ref()
            .filter(|default| !default.is_array() && *default != "")
            .map(|default| format!("by default `{}`", default.to_string().trim_matches('"'))),
    );
    let description = schema.doc.clone().unwrap_or_else(|| format!("The vendor's `{wire}`."));
    let notes = notes.join(", ");
    match notes.split_at_checked(1) {
        Some((first, rest)) => format!("{description} {}{rest}.", first.to_uppercase()),
        None => description,
    }
}

pub fn null_setter(wire: &str) -> String {
    format!("Sends `{wire}` as null. A field that is not set is left out.")
}

pub fn route(operation: &Operation) -> String {
    format!("`{} {}`", operation.method, operation.path)
}

/// What the operation is for, in paragraphs.
pub fn purpose(operation: &Operation, vendor: &str) -> Vec<String> {
    let route = route(operation);
    let mut paragraphs =
        vec![operation.summary.clone().unwrap_or_else(|| format!("Calls {route}."))];
    paragraphs.extend(operation.form.map(|form| {
        match form {
            BodyForm::Json => "This sends the body as JSON, rather than as a form.",
            BodyForm::Variant => "This sends any of the types that extend the body's.",
            BodyForm::Absent => "This sends no body.",
        }
        .to_owned()
    }));
    paragraphs.extend(operation.description.clone());
    if operation.deprecated {
        paragraphs.push(format!("**{vendor} has deprecated this operation.**"));
    }
    paragraphs
}

pub fn operation(operation: &Operation, vendor: &str) -> String {
    let route = route(operation);
    let mut paragraphs = purpose(operation, vendor);
    let arguments =
        operation.inputs.iter().enumerate().filter(|(_, input)| operation.takes_as_argument(input));
    let arguments: Vec<_> = arguments
        .map(|(index, input)| match &operation.batch {
            Some(batch) if batch.input == index => {
                format!("- `{}`: Any number of ids, sent {} to a request.", input.name, batch.size)
            }
            _ => format!("- `{}`: {}", input.name, member(&input.wire, &input.schema)),
        })
        .collect();
    paragraphs.extend((!arguments.is_empty()).then(|| arguments.join("\n")));
    paragraphs.push(match operation.repeatable {
        true => format!("{route}. Safe to repeat, so transient failures are retried."),
        false => format!("{route}. Repeated only when it surely was not processed."),
    });
    if let Some(evidence) = &operation.evidence {
        let doubt = evidence.doubt.as_deref().unwrap_or_default();
        paragraphs.push(format!(
            "Evidence: [{}'s {}]({}). {doubt}",
            vendor, evidence.kind, evidence.source
        ));
    }
    paragraphs.join("\n\n")
}

#[cfg(test)]
pub fn operations_table(api: &crate::spec::api::Api) -> String {
    let mut table = format!(
        "## {}\n\n| Method | Request | Retried | Evidence | Doubts |\n|---|---|---|---|---|\n",
        api.client.name
    );
    for operation in &api.operations {
        let evidence = operation.evidence.as_ref();
        table += &format!(
            "| `{}`{} | `{} {}` | {} | {} | {} |\n",
            operation.name,
            if operation.record().is_some() {
                " (streams)"
            } else if operation.batch.is_some() {
                " (batches)"
            } else if operation.has_lookup() {
                " (can be looked up)"
            } else {
                ""
            },
            operation.method,
            operation.path,
            if operation.repeatable { "yes" } else { "if not processed" },
            evidence.map_or("not recorded".to_owned(), |evidence| format!(
                "[{}]({})",
                evidence.kind, evidence.source
            )),
            evidence
                .and_then(|evidence| evidence.doubt.as_deref())
                .unwrap_or_default()
                .replace('\n', " ")
                .replace('|', "\\|"),
        );
    }
    table
}
