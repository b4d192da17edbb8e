//! Whether a schema's bounds have become tighter or looser.

use serde_json::Value;

use crate::spec::api::{File, Keyword, Rule, Schema, Ty};

/// Whether every value that passes `known` passes `rule`.
fn implies(known: &Rule, rule: &Rule) -> bool {
    let numbers = known.value.as_f64().zip(rule.value.as_f64());
    let is_within = |part: &Value, whole: &Value| {
        part.as_array()
            .zip(whole.as_array())
            .is_some_and(|(part, whole)| part.iter().all(|value| whole.contains(value)))
    };
    match (known.keyword, rule.keyword, numbers) {
        (Keyword::Minimum, Keyword::ExclusiveMinimum, Some((known, bound))) => known > bound,
        (Keyword::Maximum, Keyword::ExclusiveMaximum, Some((known, bound))) => known < bound,
        (Keyword::ExclusiveMinimum, Keyword::Minimum, Some((known, bound))) => known >= bound,
        (Keyword::ExclusiveMaximum, Keyword::Maximum, Some((known, bound))) => known <= bound,
        (own, other, _) if own != other => false,
        (Keyword::MultipleOf, _, Some((known, step))) => {
            (known / step - (known / step).round()).abs() < 1e-9
        }
        (keyword, _, Some((known, bound))) if is_lower_bound(keyword) => known >= bound,
        (.., Some((known, bound))) => known <= bound,
        (Keyword::Enum, ..) => is_within(&known.value, &rule.value),
        (Keyword::Required, ..) => is_within(&rule.value, &known.value),
        _ => known.value == rule.value,
    }
}

fn is_lower_bound(keyword: Keyword) -> bool {
    matches!(
        keyword,
        Keyword::Minimum
            | Keyword::ExclusiveMinimum
            | Keyword::MinLength
            | Keyword::MinItems
            | Keyword::MinProperties
    )
}

/// The rules of `schema` that a value which passes `other` can break.
pub fn beyond<'s>(schema: &'s Schema, other: &Schema) -> Vec<&'s Rule> {
    let asks_nothing = |rule: &Rule| {
        matches!(rule.keyword, Keyword::MinLength | Keyword::MinItems | Keyword::MinProperties)
            && rule.value == 0
    };
    let rules = schema.rules.iter().filter(|rule| !asks_nothing(rule));
    rules.filter(|rule| !other.rules.iter().any(|known| implies(known, rule))).collect()
}

/// Whether `new` allows something that `old` did not, and that shows as no new variant.
pub fn is_looser(old: &Schema, new: &Schema) -> bool {
    let is_new_variant = |rule: &&Rule| {
        rule.keyword == Keyword::Enum
            && matches!(new.ty, Ty::Enum(_))
            && new.rule(Keyword::Enum).is_some()
    };
    !beyond(old, new).iter().all(is_new_variant)
}

pub fn describe(schema: &Schema) -> String {
    let rules: Vec<_> =
        schema.rules.iter().map(|rule| format!("{}: {}", rule.keyword, rule.value)).collect();
    if rules.is_empty() { "no bounds".to_owned() } else { rules.join(", ") }
}

/// Whether a file that `old` allowed can be refused by `new`.
pub fn is_file_tighter(old: &File, new: &File) -> bool {
    let limit = |file: &File, media_type: Option<&str>| {
        let listed = file.media_types.iter().find(|(name, _)| Some(name.as_str()) == media_type);
        let of_type = match listed {
            Some((_, bytes)) => *bytes,
            None if file.media_types.is_empty() => u64::MAX,
            None => 0,
        };
        of_type.min(file.max_bytes.unwrap_or(u64::MAX))
    };
    let listed = old.media_types.iter().map(|(name, _)| Some(name.as_str()));
    listed.chain([None]).any(|media_type| limit(new, media_type) < limit(old, media_type))
}

pub fn describe_file(file: &File) -> String {
    let overall = file.max_bytes.map(|bytes| format!("{bytes} bytes"));
    let by_type = file.media_types.iter().map(|(name, bytes)| format!("{bytes} bytes of {name}"));
    let limits: Vec<_> = overall.into_iter().chain(by_type).collect();
    if limits.is_empty() {
        "no limit".to_owned()
    } else {
        format!("a limit of {}", limits.join(", "))
    }
}
