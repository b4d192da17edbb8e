//! Formats and our extensions, which refine a type without defining one.

use super::{Lowerer, bounds, parts::Parts, text_of};
use crate::codegen::{
    api::{Clock, Schema, Ty},
    check::is_json,
    names::did_you_mean,
    read::document::Node,
};

impl<'d> Lowerer<'d, '_> {
    pub(super) fn refine(&mut self, schema: &mut Schema, parts: &Parts<'d>) {
        bounds::collect(schema, parts, self.report);
        let format = parts.find("format").and_then(|format| format.text());
        match (&schema.ty, format) {
            (Ty::Text, Some("date-time")) => schema.ty = Ty::Time(Clock::Rfc3339),
            (Ty::Text, Some("date")) => schema.ty = Ty::Date,
            _ => {}
        }
        let holds_bytes = parts
            .find("contentMediaType")
            .and_then(|media| media.text())
            .is_some_and(|media| !is_json(media));
        if format == Some("binary") || (holds_bytes && !parts.has(&["contentEncoding"])) {
            schema.file.get_or_insert(None);
        }
        if let Some(named) = parts.find("x-fraudkit-type") {
            self.substitute(schema, &named);
        }
        schema.doc = parts.find("description").as_ref().and_then(text_of).or(schema.doc.take());
        schema.personal |= parts.is_personal();

        let mut misplaced = |node: Node<'_>, needed: &str| {
            self.report.add(
                node.clone(),
                format!("`{}` needs {needed}", node.key()),
                "mend the schema's type, or remove the extension",
            );
        };
        if let Some(time) = parts.find("x-fraudkit-time") {
            let clock = match time.text() {
                Some("unix-seconds") => Clock::Seconds,
                Some("unix-milliseconds") => Clock::Milliseconds,
                _ => Clock::SecondsOrMilliseconds,
            };
            match schema.ty {
                Ty::Integer
                | Ty::Number
                | Ty::Time(Clock::Seconds | Clock::Milliseconds | Clock::SecondsOrMilliseconds) => {
                    schema.ty = Ty::Time(clock)
                }
                _ => misplaced(time, "an integer or a number"),
            }
        }
        if let Some(secret) = parts.find("x-fraudkit-secret").filter(Node::is_true) {
            match schema.ty {
                Ty::Text | Ty::Secret => schema.ty = Ty::Secret,
                _ => misplaced(secret, "a plain string"),
            }
        }
        if let Some(limit) = parts.find("x-fraudkit-max-bytes") {
            match &mut schema.file {
                Some(max_bytes) => *max_bytes = limit.json().as_f64().map(|bytes| bytes as u64),
                None => misplaced(limit, "a file (`contentMediaType`, or `format: binary`)"),
            }
        }
        if let Some(entry) = parts.find("x-fraudkit-entry") {
            match schema.ty {
                Ty::Map(_) => schema.entry = text_of(&entry),
                _ => misplaced(entry, "an object with `additionalProperties` only"),
            }
        }
        if let Some(values) =
            parts.find("x-fraudkit-values").filter(|_| !matches!(schema.ty, Ty::Enum(_)))
        {
            misplaced(values, "a string");
        }
        if let Some(key) =
            parts.find("x-fraudkit-keyed-by").filter(|_| !matches!(schema.ty, Ty::KeyedList(..)))
        {
            misplaced(
                key,
                "a `oneOf` of an array and a map of the same object, which has that property",
            );
        }
    }

    /// `x-fraudkit-type`: a component's type in place of a plain string, with its nullability kept.
    fn substitute(&mut self, schema: &mut Schema, named: &Node<'d>) {
        let name = named.text().unwrap_or_default();
        let components = self.document.root().get("components").get("schemas");
        if !components.get(name).exists() {
            let mend = did_you_mean(
                name,
                components.members().into_iter().map(|(key, _)| key),
                "give the key of a schema in `components`",
            );
            return self.report.add(named.clone(), format!("there is no schema `{name}`"), mend);
        }
        let replacement = self.referenced(&components.get(name));
        match (&schema.ty, &replacement.ty) {
            // If the vendor comes to list the values itself, our name stays.
            (Ty::Text | Ty::Enum(_), Ty::Enum(_)) | (Ty::Map(_), Ty::Map(_) | Ty::Struct(_)) => {}
            (Ty::Text, Ty::Map(_) | Ty::Struct(_)) => {
                (schema.is_embedded, schema.rules, schema.default) = (true, Vec::new(), None)
            }
            _ => {
                return self.report.add(
                    named.clone(),
                    format!("`{name}` cannot stand for this schema, whose type differs"),
                    "if the vendor changed the type, remove this extension",
                );
            }
        }
        if replacement.rule("enum").is_some() {
            schema.rules.retain(|rule| rule.keyword != "enum");
        }
        schema.rules.extend(replacement.rules);
        schema.personal |= replacement.personal;
        (schema.ty, schema.entry, schema.doc) =
            (replacement.ty, replacement.entry, replacement.doc);
    }
}
