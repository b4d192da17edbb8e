//! The keys of JSON that is given to the command: showing the known ones, and catching a slip.

use fraudkit::dynamic::{Kind, Presence, Rule, Shape};
use serde_json::Value;

/// Deeper fields would bury the help.
const OUTLINED_LEVELS: usize = 2;

fn letters(key: &str) -> String {
    key.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The message for a key that differs from a known one only in letter case or separators. A vendor
/// would ignore it, and quietly leave out what it asks for.
pub fn slip<'k>(key: &str, known: impl Iterator<Item = &'k str> + Clone) -> Option<String> {
    if known.clone().any(|known| known == key) {
        return None;
    }
    let meant = known.into_iter().find(|known| letters(known) == letters(key))?;
    Some(format!("there is no field `{key}`; write it as `{meant}`"))
}

/// The first such key anywhere in `value`, outside the objects that the spec declares open.
pub fn first_slip(shape: &Shape, value: &Value) -> Option<String> {
    let shape = shape.concrete_shape(value);
    let is_open = shape.rules.iter().any(|rule| matches!(rule, Rule::Open));
    let mut found = None;
    shape.members(value, &mut |key, member, described| {
        let own = match (described, &shape.kind) {
            (Some(described), _) => first_slip(described, member),
            (None, Kind::Object(fields)) if !is_open => {
                slip(key, fields.iter().map(|field| field.name))
            }
            (None, _) => None,
        };
        found = found.take().or(own);
    });
    // A slip can keep a value from fitting any alternative.
    match shape.kind {
        Kind::AnyOf(choices) if shape.check(value).is_err() => {
            let mut objects =
                choices.iter().filter(|choice| matches!(choice.resolved(), Kind::Object(_)));
            objects.find_map(|choice| first_slip(choice, value))
        }
        _ => found,
    }
}

/// A nested value's fields, as in `{name, address: {city, zip?}}`. `None` if it has none.
pub fn outline(shape: &Shape) -> Option<String> {
    outline_to(shape, OUTLINED_LEVELS, 0)
}

/// `wrappers` counts the lists and unions passed since the last object, as those can be recursive.
fn outline_to(shape: &Shape, levels: usize, wrappers: usize) -> Option<String> {
    match shape.resolved() {
        _ if levels == 0 || wrappers > OUTLINED_LEVELS => None,
        Kind::List(item) => Some(format!("[{}]", outline_to(item, levels, wrappers + 1)?)),
        Kind::AnyOf(choices) => {
            let forms: Vec<_> = choices
                .iter()
                .filter_map(|choice| outline_to(choice, levels, wrappers + 1))
                .collect();
            (!forms.is_empty()).then(|| forms.join(" or "))
        }
        Kind::Object(fields @ [_, ..]) => {
            let sent = fields.iter().filter(|field| field.presence != Presence::ReadOnly);
            let described = sent.map(|field| {
                let mark = if field.presence == Presence::Optional { "?" } else { "" };
                let inner =
                    outline_to(field.shape, levels - 1, 0).map(|inner| format!(": {inner}"));
                format!("{}{mark}{}", field.name, inner.unwrap_or_default())
            });
            Some(format!("{{{}}}", described.collect::<Vec<_>>().join(", ")))
        }
        _ => None,
    }
}
