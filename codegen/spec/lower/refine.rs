//! Formats and our extensions, which refine a type without defining one.

use serde_json::Value;

use super::{Lowerer, bounds, parts::Parts, text_of, unchecked};
use crate::spec::{
    api::{Clock, Keyword, Rule, Schema, Ty},
    grammar::is_json,
    names::did_you_mean,
    read::document::Node,
};

impl<'d> Lowerer<'d, '_> {
    pub(super) fn refine(&mut self, schema: &mut Schema, parts: &Parts<'d>) {
        bounds::collect(schema, parts, self.report);
        unchecked::collect(schema, parts);
        self.keys(schema, parts);
        let format = parts.find("format").and_then(|format| format.text());
        match (&schema.ty, format) {
            (Ty::Text, Some("date-time")) => schema.ty = Ty::Time(Clock::Rfc3339),
            (Ty::Text, Some("date")) => schema.ty = Ty::Date,
            (Ty::Text, Some("password")) => schema.personal = true,
            _ => {}
        }
        let holds_bytes = parts
            .find("contentMediaType")
            .and_then(|media| media.text())
            .is_some_and(|media| !is_json(media));
        let is_data_uri = parts.find("x-fraudkit-data-uri").is_some_and(|flag| flag.is_true());
        if is_data_uri
            || format == Some("binary")
            || (holds_bytes && !parts.has(&["contentEncoding"]))
        {
            schema.file.get_or_insert_default().is_data_uri |= is_data_uri;
        }
        if let Some(named) = parts.find("x-fraudkit-type") {
            self.substitute(schema, &named);
        }
        schema.doc = parts.find("description").as_ref().and_then(text_of).or(schema.doc.take());
        schema.personal |= parts.is_personal();
        self.exactness(schema, parts);
        self.value_extensions(schema, parts);
        self.file_extensions(schema, parts);
        self.collection_extensions(schema, parts);
    }

    fn misplaced(&mut self, extension: Node<'_>, needed: &str) {
        let reason = format!("`{}` needs {needed}", extension.key());
        self.report.add(extension, reason, "fix the schema's type, or remove the extension");
    }

    fn value_extensions(&mut self, schema: &mut Schema, parts: &Parts<'d>) {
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
                _ => self.misplaced(time, "an integer or a number"),
            }
        }
        if let Some(secret) = parts.find("x-fraudkit-secret").filter(Node::is_true) {
            match schema.ty {
                Ty::Text | Ty::Secret => schema.ty = Ty::Secret,
                _ => self.misplaced(secret, "a plain string"),
            }
        }
        if let Some(loose) = parts.find("x-fraudkit-loose").filter(Node::is_true) {
            match schema.ty {
                Ty::Integer | Ty::Unsigned | Ty::Number | Ty::Boolean | Ty::Text => {
                    schema.is_loose = true
                }
                // This type is read from text in any case.
                Ty::Decimal => {}
                Ty::Struct(_) if schema.nullable => schema.is_loose = true,
                _ => self.misplaced(loose, "a number, a boolean, a string or a nullable object"),
            }
        }
        if let Some(values) =
            parts.find("x-fraudkit-values").filter(|_| !matches!(schema.ty, Ty::Enum(_)))
        {
            self.misplaced(values, "a string");
        }
    }

    fn file_extensions(&mut self, schema: &mut Schema, parts: &Parts<'d>) {
        if let Some(limit) = parts.find("x-fraudkit-max-bytes") {
            match &mut schema.file {
                Some(file) => file.max_bytes = limit.json().as_f64().map(|bytes| bytes as u64),
                None => self.misplaced(limit, "a file (`contentMediaType`, or `format: binary`)"),
            }
        }
        if let Some(types) = parts.find("x-fraudkit-accepts") {
            match &mut schema.file {
                Some(file) => {
                    file.accepts = types.items().iter().filter_map(super::text_of).collect()
                }
                None => self.misplaced(types, "a file"),
            }
        }
        if let Some(types) = parts.find("x-fraudkit-media-types") {
            let limit = |(name, bytes): &(&str, Node<'_>)| {
                ((*name).to_owned(), bytes.json().as_f64().unwrap_or(0.0) as u64)
            };
            match &mut schema.file {
                Some(file) => file.media_types = types.members().iter().map(limit).collect(),
                None => self.misplaced(types, "a file"),
            }
        }
    }

    fn collection_extensions(&mut self, schema: &mut Schema, parts: &Parts<'d>) {
        if let Some(entry) = parts.find("x-fraudkit-entry") {
            match schema.ty {
                Ty::Map(_) => schema.entry = text_of(&entry),
                _ => self.misplaced(entry, "an object with `additionalProperties` only"),
            }
        }
        if let Some(key) =
            parts.find("x-fraudkit-keyed-by").filter(|_| !matches!(schema.ty, Ty::KeyedList(..)))
        {
            self.misplaced(
                key,
                "a `oneOf` of an array and a map of the same object, which has that property",
            );
        }
    }

    /// `x-fraudkit-exact`, or else a warning where a value may not fit an `i64` or an `f64`.
    fn exactness(&mut self, schema: &mut Schema, parts: &Parts<'d>) {
        if let Some(exact) = parts.find("x-fraudkit-exact") {
            match (exact.text(), &schema.ty) {
                (Some("u64"), Ty::Integer | Ty::Unsigned) => schema.ty = Ty::Unsigned,
                (Some("decimal"), Ty::Integer | Ty::Number | Ty::Decimal) => {
                    schema.ty = Ty::Decimal
                }
                _ => self.report.add(
                    exact,
                    "`u64` needs an integer, and `decimal` a number",
                    "fix the schema's type, or remove the extension",
                ),
            }
            return;
        }
        let format = parts.find("format");
        let maximum = parts.find("maximum");
        let is_bounded = maximum
            .as_ref()
            .is_some_and(|most| most.json().as_f64().is_some_and(|most| most <= i64::MAX as f64));
        let too_large = "an integer above 9223372036854775807 would fail the reply";
        let (node, loss, exact) = match (&schema.ty, format.as_ref().and_then(Node::text)) {
            (Ty::Integer, _) if is_bounded => return,
            (Ty::Integer, Some("uint64" | "uint" | "fixed64" | "ulong")) => {
                (format, too_large, "u64")
            }
            (Ty::Integer, Some("int128" | "uint128" | "bigint")) => (format, too_large, "decimal"),
            (Ty::Integer, _) => (maximum.filter(|most| most.json().is_number()), too_large, "u64"),
            (Ty::Number, Some("decimal" | "decimal128" | "bigdecimal" | "uint64" | "int64")) => {
                (format, "a number of more than 15 digits would be rounded", "decimal")
            }
            _ => return,
        };
        if let Some(node) = node {
            self.report.warn(
                node,
                loss,
                format!("add `x-fraudkit-exact: {exact}` here, in an overlay"),
            );
        }
    }

    /// `propertyNames`, and the patterns of a map that allows no other key.
    pub(super) fn keys(&mut self, schema: &mut Schema, parts: &Parts<'d>) {
        let mut keys = Schema::of(Ty::Text);
        if let Some(names) = parts.find("propertyNames") {
            bounds::collect(&mut keys, &Parts::of(&[names]).expanded(), self.report);
        }
        if let Some(patterns) = parts.find("patternProperties")
            && matches!(schema.ty, Ty::Map(_))
            && parts.find("additionalProperties").is_some_and(|others| others.json() == false)
        {
            let any: Vec<_> =
                patterns.members().iter().map(|(pattern, _)| format!("(?:{pattern})")).collect();
            match regex_lite::Regex::new(&any.join("|")) {
                Ok(any) => {
                    keys.rules.push(Rule { keyword: Keyword::Pattern, value: any.as_str().into() })
                }
                Err(error) => self.report.add(
                    patterns,
                    format!("this pattern cannot be checked: {error}"),
                    "the server checks it",
                ),
            }
        }
        if !keys.rules.is_empty() {
            schema.keys = Some(Box::new(keys));
        }
    }

    /// `x-fraudkit-type`: a component's type in place of a plain string, with its nullability kept.
    fn substitute(&mut self, schema: &mut Schema, named: &Node<'d>) {
        let name = named.text().unwrap_or_default();
        let components = self.document.root().get("components").get("schemas");
        if !components.get(name).exists() {
            let help = did_you_mean(
                name,
                components.members().into_iter().map(|(key, _)| key),
                "give the key of a schema in `components`",
            );
            return self.report.add(named.clone(), format!("there is no schema `{name}`"), help);
        }
        let mut replacement = self.schema(&components.get(name), name);
        match (&schema.ty, &replacement.ty) {
            // If the vendor comes to list the values itself, our name stays and its values are added.
            (Ty::Text | Ty::Enum(_), Ty::Enum(_)) | (Ty::Map(_), Ty::Map(_) | Ty::Struct(_)) => {}
            (Ty::Text, Ty::Map(_) | Ty::Struct(_)) => {
                schema.is_embedded = true;
                schema.rules.clear();
                schema.default = None;
            }
            _ => {
                return self.report.add(
                    named.clone(),
                    format!("`{name}` cannot stand for this schema, whose type differs"),
                    "if the vendor changed the type, remove this extension",
                );
            }
        }
        // The user asked for this type by its name.
        if let Some(name) = replacement.model_name()
            && let Some(model) = self.api.models.get_mut(name)
        {
            model.given_name.get_or_insert_with(|| name.clone());
        }
        if let (Ty::Enum(theirs), Ty::Enum(ours)) = (&schema.ty, &replacement.ty) {
            self.add_values(theirs, ours);
        }
        let is_enum = |rule: &Rule| rule.keyword == Keyword::Enum;
        if let Some(Rule { value: Value::Array(allowed), .. }) =
            replacement.rules.iter_mut().find(|rule| is_enum(rule))
        {
            let theirs = schema.rule(Keyword::Enum).and_then(Value::as_array).into_iter().flatten();
            let added: Vec<_> = theirs.filter(|value| !allowed.contains(value)).cloned().collect();
            allowed.extend(added);
            schema.rules.retain(|rule| !is_enum(rule));
        }
        schema.rules.extend(replacement.rules);
        schema.personal |= replacement.personal;
        schema.ty = replacement.ty;
        schema.entry = replacement.entry;
        schema.doc = replacement.doc;
    }
}
