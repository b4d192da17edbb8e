//! Checking a value against a shape. Messages name the place and the rule, never the value.

use std::collections::HashSet;

use serde_json::{Map, Value};

use super::{
    Field, Kind, Rule, Shape,
    formats::{self, is_number},
};

#[derive(Debug)]
pub struct Violation {
    /// From the checked value down, such as `[2].comment`.
    path: String,
    pub problem: String,
}

impl Violation {
    pub fn new(problem: impl Into<String>) -> Self {
        Self { path: String::new(), problem: problem.into() }
    }

    pub fn inside(mut self, step: String) -> Self {
        self.path.insert_str(0, &step);
        self
    }

    /// A sentence about the input called `name`.
    pub fn describe(&self, name: &str) -> String {
        format!("`{name}{}` {}", self.path, self.problem)
    }
}

impl Shape {
    pub fn check(&self, value: &Value) -> Result<(), Violation> {
        if value.is_null() && self.nullable {
            return Ok(());
        }
        self.check_kind(value)?;
        if let Some((property, tags)) = self.discriminator()
            && value.get(property).is_some_and(|given| !tags.iter().any(|tag| given == tag))
        {
            let problem = format!("must be {} in this alternative", tags.join(" or "));
            return Err(Violation::new(problem).inside(format!(".{property}")));
        }
        // The nearest number is enough to check a decimal's bounds.
        let rounded = match (&self.kind, value) {
            (Kind::Decimal, Value::String(digits)) => digits.parse::<f64>().ok().map(Value::from),
            _ => None,
        };
        match self
            .rules
            .iter()
            .find_map(|rule| self.broken(rule, rounded.as_ref().unwrap_or(value)))
        {
            Some(problem) => Err(Violation::new(problem)),
            None => Ok(()),
        }
    }

    pub(super) fn check_kind(&self, value: &Value) -> Result<(), Violation> {
        let expect = |fits: bool, what: &str| match fits {
            true => Ok(()),
            false => Err(Violation::new(format!("must be {what}"))),
        };
        match (&self.kind, value) {
            (Kind::Any, _) => Ok(()),
            (Kind::Named(shape), _) => shape.check(value),
            (Kind::Boolean, _) => expect(value.is_boolean(), "true or false"),
            (Kind::Integer, _) => {
                expect(value.as_f64().is_some_and(|n| n.fract() == 0.0), "an integer")
            }
            (Kind::Decimal, _) => {
                expect(value.is_number() || value.as_str().is_some_and(is_number), "a number")
            }
            (Kind::Date, _) => expect(formats::date(value).is_some(), "a date like 2026-01-31"),
            (Kind::DateTime, _) => expect(formats::date_time(value).is_some(), "an RFC 3339 time"),
            (Kind::Number | Kind::UnixTime { .. }, _) => {
                expect(value.is_number(), "a finite number")
            }
            (Kind::Text | Kind::Word(_), _) => expect(value.is_string(), "text"),
            (Kind::AnyOf(choices), _) => expect(
                choices.iter().any(|choice| choice.check(value).is_ok()),
                "one of the forms that the spec lists",
            ),
            (Kind::List(shape), Value::Array(items)) => {
                items.iter().enumerate().try_for_each(|(index, item)| {
                    shape.check(item).map_err(|found| found.inside(format!("[{index}]")))
                })
            }
            (Kind::Map(shape), Value::Object(entries)) => entries.values().try_for_each(|entry| {
                shape.check(entry).map_err(|found| found.inside(".*".to_owned()))
            }),
            (Kind::Tuple(shapes), Value::Array(items)) => {
                expect(items.len() >= shapes.len(), &format!("a list of {} items", shapes.len()))?;
                items.iter().zip(*shapes).enumerate().try_for_each(|(index, (item, shape))| {
                    shape.check(item).map_err(|found| found.inside(format!("[{index}]")))
                })
            }
            (Kind::Object(fields), Value::Object(entries)) => check_fields(fields, entries),
            (Kind::List(_) | Kind::Tuple(_), _) => expect(false, "a list"),
            (Kind::Map(_) | Kind::Object(_), _) => expect(false, "an object"),
        }
    }

    /// A rule applies only to values of its own type.
    fn broken(&self, rule: &Rule, value: &Value) -> Option<String> {
        let length = || Some(value.as_str()?.chars().count());
        let demand = match *rule {
            Rule::Minimum(least) if value.as_f64()? < least => format!("be at least {least}"),
            Rule::ExclusiveMinimum(bound) if value.as_f64()? <= bound => {
                format!("be above {bound}")
            }
            Rule::Maximum(most) if value.as_f64()? > most => format!("be at most {most}"),
            Rule::ExclusiveMaximum(bound) if value.as_f64()? >= bound => {
                format!("be below {bound}")
            }
            Rule::MultipleOf(step) if !is_multiple(value, step)? => {
                format!("be a multiple of {step}")
            }
            Rule::MinLength(least) if length()? < least => {
                format!("have at least {least} characters")
            }
            Rule::MaxLength(most) if length()? > most => format!("have at most {most} characters"),
            Rule::MinItems(least) if value.as_array()?.len() < least => {
                format!("have {least} or more items")
            }
            Rule::MaxItems(most) if value.as_array()?.len() > most => {
                format!("have {most} or fewer items")
            }
            Rule::MinProperties(least) if value.as_object()?.len() < least => {
                format!("have {least} or more entries")
            }
            Rule::MaxProperties(most) if value.as_object()?.len() > most => {
                format!("have {most} or fewer entries")
            }
            Rule::UniqueItems if has_repeats(value.as_array()?) => "not repeat an item".to_owned(),
            Rule::NoOtherProperties
                if value.as_object()?.keys().any(|key| self.lacks_field(key)) =>
            {
                "have only the fields that the spec lists".to_owned()
            }
            Rule::Requires(keys) => {
                let entries = value.as_object()?;
                format!("have the key `{}`", keys.iter().find(|key| !entries.contains_key(**key))?)
            }
            Rule::Keys(shape) => {
                let mut keys = value.as_object()?.keys();
                let broken = keys.find_map(|key| shape.check(&key.as_str().into()).err())?;
                return Some(format!("has a key that {}", broken.problem));
            }
            Rule::Pattern(pattern) if !pattern.regex()?.is_match(value.as_str()?) => {
                format!("match {}", pattern.text)
            }
            Rule::Uuid if !is_uuid(value.as_str()?) => "be a UUID".to_owned(),
            Rule::OneOf(allowed) if !allowed.iter().any(|json| is_spelt(value, json)) => {
                format!("be one of {}", allowed.join(", "))
            }
            _ => return None,
        };
        Some(format!("must {demand}"))
    }

    fn lacks_field(&self, name: &str) -> bool {
        matches!(self.resolved(), Kind::Object(fields) if fields.iter().all(|field| field.name != name))
    }
}

/// Plain values go first, as they tell a union's alternatives apart without a descent into each.
fn check_fields(fields: &[Field], entries: &Map<String, Value>) -> Result<(), Violation> {
    let is_nested = |field: &&Field| {
        entries.get(field.name).is_some_and(|entry| entry.is_array() || entry.is_object())
    };
    let plain = fields.iter().filter(|field| !is_nested(field));
    for field in plain.chain(fields.iter().filter(is_nested)) {
        let checked = match entries.get(field.name) {
            Some(entry) => field.shape.check(entry),
            None if field.presence.is_required() => Err(Violation::new("must be present")),
            None => Ok(()),
        };
        checked.map_err(|found| found.inside(format!(".{}", field.name)))?;
    }
    Ok(())
}

/// `None` for anything but a number.
fn is_multiple(value: &Value, step: f64) -> Option<bool> {
    let whole = value.as_i64().map(i128::from).or(value.as_u64().map(i128::from));
    if let Some(whole) = whole.filter(|_| step.fract() == 0.0) {
        return Some(whole.checked_rem(step as i128) == Some(0));
    }
    // Neither number is exact in binary, and the error grows with their quotient.
    let quotient = value.as_f64()? / step;
    let error = (4.0 * f64::EPSILON * quotient.abs()).max(1e-9);
    Some((quotient - quotient.round()).abs() <= error)
}

fn has_repeats(items: &[Value]) -> bool {
    let mut seen = HashSet::new();
    !items.iter().all(|item| seen.insert(item))
}

pub(super) fn is_spelt(value: &Value, json: &str) -> bool {
    serde_json::from_str::<Value>(json).is_ok_and(|allowed| {
        allowed == *value || (value.is_number() && allowed.as_f64() == value.as_f64())
    })
}

fn is_uuid(text: &str) -> bool {
    text.len() == 36
        && text.bytes().enumerate().all(|(index, byte)| match index {
            8 | 13 | 18 | 23 => byte == b'-',
            _ => byte.is_ascii_hexdigit(),
        })
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::runtime::spec::{Pattern, Presence};

    #[test]
    fn each_rule_passes_its_edge_and_refuses_the_next_value() {
        static CODE: Pattern = Pattern::new("^[A-Z]{2}$");
        static IS_CODE: Shape = Shape { rules: &[Rule::Pattern(&CODE)], ..Shape::of(Kind::Text) };
        static HAS_CODES: [Rule; 1] = [Rule::Keys(&IS_CODE)];
        let cases: [(&'static [Rule], Value, Value); 17] = [
            (&[Rule::Minimum(1.0)], json!(1), json!(0.99)),
            (&[Rule::ExclusiveMinimum(0.0)], json!(0.01), json!(0)),
            (&[Rule::Maximum(100.0)], json!(100), json!(101)),
            (&[Rule::ExclusiveMaximum(1.0)], json!(0.99), json!(1)),
            (&[Rule::MultipleOf(0.1)], json!(0.3), json!(0.35)),
            (&[Rule::MultipleOf(0.01)], json!(111848.18), json!(111848.185)),
            (&[Rule::MultipleOf(2.0)], json!(9007199254740994u64), json!(9007199254740993u64)),
            (&[Rule::MinLength(2)], json!("çç"), json!("ç")),
            (&[Rule::MaxLength(2)], json!("çç"), json!("abc")),
            (&[Rule::MinItems(1), Rule::UniqueItems], json!([1, 2]), json!([1, 1])),
            (&[Rule::MaxItems(1)], json!([1]), json!([1, 2])),
            (&[Rule::MaxProperties(0)], json!({}), json!({"a": 1})),
            (IS_CODE.rules, json!("NO"), json!("NOR")),
            (
                &[Rule::Uuid],
                json!("5E551000-0000-4000-8000-00000000000a"),
                json!("5e551000-0000-4000-8s00-00000000000a"),
            ),
            (&HAS_CODES, json!({"NO": 1}), json!({"NO": 1, "no": 1})),
            (&[Rule::Requires(&["a"])], json!({"a": 1}), json!({"b": 1})),
            (&[Rule::OneOf(&["1", "\"a\""])], json!(1.0), json!("A")),
        ];
        for (rules, good, bad) in cases {
            let shape = Shape { rules, ..Shape::of(Kind::Any) };
            assert!(shape.check(&good).is_ok(), "{good}");
            assert!(shape.check(&bad).is_err(), "{bad}");
        }
    }

    #[test]
    fn a_closed_object_refuses_a_field_that_it_does_not_list() {
        static FIELDS: [Field; 1] =
            [Field { name: "a", presence: Presence::Optional, shape: &Shape::of(Kind::Any) }];
        let shape = Shape { rules: &[Rule::NoOtherProperties], ..Shape::of(Kind::Object(&FIELDS)) };
        assert!(shape.check(&json!({"a": 1})).is_ok());
        let problem = shape.check(&json!({"a": 1, "b": 2})).unwrap_err().problem;
        assert_eq!(problem, "must have only the fields that the spec lists");
    }
}
