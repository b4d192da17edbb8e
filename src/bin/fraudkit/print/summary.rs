//! One record as labelled lines, with what is nested indented under its name.

use console::{measure_text_width, style};
use fraudkit::{
    chrono::{DateTime, Utc},
    dynamic::{Kind, Shape},
};
use heck::ToSnakeCase;
use serde_json::{Map, Value};

use super::{Tone, columns::text_of, table::minute};
use crate::{
    official_ids,
    output::{Output, Stop, harmless},
};

const WIDEST_LABEL: usize = 32;

#[derive(Default)]
pub struct Summary {
    lines: Vec<Line>,
}

struct Line {
    /// With its indentation.
    label: String,
    text: String,
    tone: Tone,
}

/// Where a value is in its record.
#[derive(Clone, Copy)]
pub struct Field<'f> {
    pub parent: &'f str,
    pub key: &'f str,
    pub shape: Option<&'static Shape>,
}

impl Field<'_> {
    /// A single value, as a person reads it.
    pub fn text(&self, value: &Value) -> String {
        match self.time(value) {
            Some(time) => format!("{} UTC", minute(time)),
            None if value.is_null() => String::new(),
            // A count or a score can be long, so only its name makes a JSON number an id.
            None if value.is_number() && !official_ids::names_one(self.key) => text_of(value),
            None => official_ids::field(self.parent, self.key, &text_of(value)),
        }
    }

    fn time(&self, value: &Value) -> Option<DateTime<Utc>> {
        let is_named_so = ["timestamp", "date"].contains(&self.key) || self.key.ends_with("At");
        let per_second = match (self.shape.map(Shape::resolved), value) {
            (Some(Kind::DateTime) | None, Value::String(text)) => return text.parse().ok(),
            (Some(Kind::UnixTime { per_second }), _) if value.as_f64()? < 1e11 => *per_second,
            (Some(Kind::UnixTime { .. }), _) => 1000,
            // With no shape to go by, only the years 2001 to 2286 are believed.
            (None, _) if is_named_so && (1e9..1e10).contains(&value.as_f64()?) => 1,
            (None, _) if is_named_so && (1e12..1e13).contains(&value.as_f64()?) => 1000,
            _ => return None,
        };
        DateTime::from_timestamp(value.as_f64()? as i64 / per_second, 0)
    }
}

/// `fraudScore` as `Fraud score`.
fn label_for(key: &str) -> String {
    let words = key.to_snake_case().replace('_', " ");
    let mut letters = words.chars();
    letters.next().map_or(key.to_owned(), |first| first.to_uppercase().chain(letters).collect())
}

fn is_blank(value: &Value) -> bool {
    match value {
        Value::Null => true,
        Value::Array(items) => items.is_empty(),
        Value::Object(fields) => fields.values().all(is_blank),
        _ => false,
    }
}

impl Summary {
    pub fn of(record: &Value, shape: Option<&'static Shape>) -> Self {
        let mut summary = Self::default();
        if let Value::Object(fields) = record {
            summary.add_fields(0, "", fields, shape.map(item_shape));
        }
        summary
    }

    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    pub fn add(&mut self, label: &str, text: impl ToString, tone: Tone) {
        self.lines.push(Line { label: harmless(label), text: harmless(&text.to_string()), tone });
    }

    /// A line for each text, with the label on the first.
    pub fn add_all(
        &mut self,
        label: &str,
        texts: impl IntoIterator<Item = impl ToString>,
        tone: Tone,
    ) {
        for (index, text) in texts.into_iter().enumerate() {
            self.add(if index == 0 { label } else { "" }, text, tone);
        }
    }

    fn add_fields(
        &mut self,
        depth: usize,
        parent: &str,
        fields: &Map<String, Value>,
        shape: Option<&'static Shape>,
    ) {
        let described = match shape.map(Shape::resolved) {
            Some(Kind::Object(described)) => *described,
            _ => &[],
        };
        // A tag's value is named by the field beside it.
        let parent = fields
            .get("name")
            .and_then(Value::as_str)
            .filter(|_| fields.contains_key("value"))
            .unwrap_or(parent);
        let position = |key: &str| described.iter().position(|field| field.name == key);
        let mut fields: Vec<_> = fields.iter().filter(|(_, value)| !is_blank(value)).collect();
        // A time that is also there as text with no zone is shown once.
        let keys: Vec<_> = fields.iter().map(|(key, _)| key.as_str()).collect();
        fields.retain(|(key, _)| !key.strip_suffix("ISO").is_some_and(|twin| keys.contains(&twin)));
        fields.sort_by_key(|(key, value)| (value.is_object() || value.is_array(), position(key)));
        for (key, value) in fields {
            let shape = position(key).map(|index| described[index].shape);
            self.add_value(depth, &label_for(key), Field { parent, key, shape }, value);
        }
    }

    fn add_value(&mut self, depth: usize, name: &str, field: Field<'_>, value: &Value) {
        let label = format!("{}{name}", "  ".repeat(depth));
        match value {
            Value::Object(fields) => {
                self.add(&label, "", Tone::Plain);
                self.add_fields(depth + 1, field.key, fields, field.shape);
            }
            Value::Array(items) => {
                let item_field = Field { shape: field.shape.map(item_shape), ..field };
                if items.iter().all(|item| !item.is_object() && !item.is_array()) {
                    return self.add_all(
                        &label,
                        items.iter().map(|item| item_field.text(item)),
                        Tone::Plain,
                    );
                }
                for (number, item) in (1..).zip(items) {
                    self.add_value(
                        depth,
                        &format!("{name} ({number} of {})", items.len()),
                        item_field,
                        item,
                    );
                }
            }
            _ => {
                let text = field.text(value);
                self.add(&label, &text, Tone::of_field(field.key, &text));
            }
        }
    }

    /// Not wrapped, so that a URL can be copied.
    pub fn print(&self, output: &Output) -> Result<(), Stop> {
        let filled = self.lines.iter().filter(|line| !line.text.is_empty());
        let width =
            filled.map(|line| measure_text_width(&line.label)).max().unwrap_or(0).min(WIDEST_LABEL);
        self.lines.iter().try_for_each(|Line { label, text, tone }| {
            let gap = " ".repeat(width.saturating_sub(measure_text_width(label)) + 2);
            output.line(format!("{}{gap}{}", style(label).bold(), tone.paint(text)).trim_end())
        })
    }
}

/// A list's item, or else the shape itself.
fn item_shape(shape: &'static Shape) -> &'static Shape {
    match shape.resolved() {
        Kind::List(item) => item,
        _ => shape,
    }
}
