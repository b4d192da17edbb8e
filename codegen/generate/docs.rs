//! Rustdoc and the table of operations, from the spec's words.

use proc_macro2::TokenStream;
use quote::quote;

use crate::codegen::{
    Vendor,
    api::{Api, Operation, Schema},
};

/// A doc attribute. A vendor's code samples are marked as text, or rustdoc would run them.
pub fn attribute(markdown: &str) -> TokenStream {
    let mut in_fence = false;
    let mut lines = Vec::new();
    for line in markdown.lines() {
        // Four spaces, or a marker with its own, would open a code block.
        let flat = line.split_whitespace().collect::<Vec<_>>().join(" ");
        let is_fence = ["```", "~~~"]
            .iter()
            .any(|fence| flat.trim_start_matches(['>', '-', '*', ' ']).starts_with(fence));
        lines.push(match (is_fence, in_fence) {
            (true, false) => "```text".to_owned(),
            (true, true) => "```".to_owned(),
            (false, true) => line.to_owned(),
            (false, false) => flat,
        });
        in_fence ^= is_fence;
    }
    if in_fence {
        lines.push("```".to_owned());
    }
    let lines = lines.iter().map(|line| {
        format!(
            " {}",
            line.replace(
                |c: char| c.is_control()
                    || ('\u{202a}'..='\u{202e}').contains(&c)
                    || ('\u{2066}'..='\u{2069}').contains(&c),
                " "
            )
        )
    });
    quote!(#(#[doc = #lines])*)
}

/// A field's or an input's description, with its bounds.
pub fn member(wire: &str, schema: &Schema) -> String {
    let mut notes: Vec<String> = Vec::new();
    for rule in &schema.rules {
        let value = &rule.value;
        notes.extend(match rule.keyword {
            "minimum" => Some(format!("at least {value}")),
            "maximum" => Some(format!("at most {value}")),
            "exclusiveMinimum" => Some(format!("above {value}")),
            "exclusiveMaximum" => Some(format!("below {value}")),
            "minLength" => Some(format!("at least {value} characters")),
            "maxLength" => Some(format!("at most {value} characters")),
            "minItems" => Some(format!("{value} or more items")),
            "maxItems" => Some(format!("{value} or fewer items")),
            _ => None,
        });
    }
    notes.extend(schema.file.flatten().map(|bytes| match bytes % (1 << 20) {
        0 => format!("at most {} MiB", bytes >> 20),
        _ => format!("at most {bytes} bytes"),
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

pub fn operation(operation: &Operation, vendor: &Vendor) -> String {
    let route = format!("`{} {}`", operation.method, operation.path);
    let mut paragraphs =
        vec![operation.summary.clone().unwrap_or_else(|| format!("Calls {route}."))];
    paragraphs.extend(operation.description.clone());
    if operation.deprecated {
        paragraphs.push(format!("**{} has deprecated this operation.**", vendor.title));
    }
    let arguments = operation.inputs.iter().enumerate().filter(|(_, input)| {
        input.is_argument() && !(operation.group.is_some() && input.is_grouped())
    });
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
        true => format!("{route}. Safe to repeat, so passing failures are retried."),
        false => format!("{route}. Repeated only when it surely was not processed."),
    });
    if let Some(evidence) = &operation.evidence {
        let doubt = evidence.doubt.as_deref().unwrap_or_default();
        paragraphs.push(format!(
            "Evidence: [{}'s {}]({}). {doubt}",
            vendor.title, evidence.kind, evidence.source
        ));
    }
    paragraphs.join("\n\n")
}

pub fn operations_table(api: &Api, vendor: &Vendor) -> String {
    let mut table = format!(
        "## {}\n\n| Method | Request | Retried | Evidence | Doubts |\n|---|---|---|---|---|\n",
        vendor.title
    );
    for operation in &api.operations {
        let evidence = operation.evidence.as_ref();
        table += &format!(
            "| `{}`{} | `{} {}` | {} | {} | {} |\n",
            operation.name,
            if operation.paging.is_some() {
                " (streams)"
            } else if operation.batch.is_some() {
                " (batches)"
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
