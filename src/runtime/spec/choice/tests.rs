use serde_json::json;

use super::{Choice::*, *};
use crate::runtime::spec::Presence;

const TEXT: &Shape = &Shape::of(Kind::Text);

fn leak<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}

fn one_of(values: &'static [&'static str]) -> &'static Shape {
    leak(Shape { rules: leak([Rule::OneOf(values)]), ..Shape::of(Kind::Text) })
}

/// A name that ends in `?` is optional.
fn object(fields: &[(&'static str, &'static Shape)]) -> &'static Shape {
    let field = |&(name, shape): &(&'static str, _)| match name.strip_suffix('?') {
        Some(name) => Field { name, presence: Presence::Optional, shape },
        None => Field { name, presence: Presence::Always, shape },
    };
    leak(Shape::of(Kind::Object(fields.iter().map(field).collect::<Vec<_>>().leak())))
}

/// Checks the two alternatives in both orders.
#[track_caller]
fn assert_chosen(alternatives: [&Shape; 2], value: Value, expected: Choice) {
    let [first, second] = alternatives;
    let mirrored = match expected {
        Tagged(index) => Tagged(1 - index),
        Fitted(index) => Fitted(1 - index),
        neither => neither,
    };
    assert_eq!(choose(&[first, second], &value), expected, "{value}");
    assert_eq!(choose(&[second, first], &value), mirrored, "{value}, reversed");
}

#[test]
fn a_constant_decides_alone() {
    let short = leak(Shape { rules: &[Rule::MaxLength(2)], ..Shape::of(Kind::Text) });
    let approved = object(&[("status", one_of(&["\"approved\""])), ("why?", one_of(&["\"ok\""]))]);
    let declined = object(&[
        ("status", one_of(&["\"declined\""])),
        ("why?", one_of(&["\"forged\""])),
        ("note?", short),
    ]);
    for (value, expected) in [
        (json!({"status": "declined"}), Tagged(1)),
        (json!({"status": "declined", "why": "new"}), Tagged(1)),
        (json!({"status": "declined", "why": "ok"}), Tagged(1)),
        (json!({"status": "declined", "why": null, "note": "too long", "new": 1}), Tagged(1)),
        (json!({"status": "approved", "note": "a"}), Tagged(0)),
        (json!({"status": "review"}), Unrecognized),
        (json!({"status": "review", "why": "ok"}), Unrecognized),
        (json!({"error": "x"}), Unrecognized),
        (json!("approved"), Unrecognized),
    ] {
        assert_chosen([approved, declined], value, expected);
    }
}

#[test]
fn enums_with_no_value_in_common_decide_alone() {
    let good = object(&[("status", one_of(&["\"pass\"", "\"clear\""]))]);
    let bad = object(&[("status", one_of(&["\"fail\"", "\"hit\""])), ("code", TEXT)]);
    assert_chosen([good, bad], json!({"status": "hit"}), Tagged(1));
    assert_chosen([good, bad], json!({"status": "review", "code": "c"}), Unrecognized);
}

#[test]
fn a_constant_of_one_alternative_rules_it_out() {
    let approved = object(&[("status", one_of(&["\"approved\""]))]);
    let failure = object(&[("code", TEXT)]);
    assert_chosen([approved, failure], json!({"status": "review"}), Unrecognized);
    assert_chosen([approved, failure], json!({"status": "review", "code": "c"}), Fitted(1));
    assert_chosen([approved, failure], json!({"status": "approved", "code": "c"}), Tagged(0));
}

#[test]
fn without_tags_the_required_properties_decide() {
    let short = leak(Shape { rules: &[Rule::MaxLength(2)], ..Shape::of(Kind::Text) });
    let passed = object(&[("id", TEXT), ("a?", TEXT), ("b?", TEXT)]);
    let failed = object(&[("id", TEXT), ("why", one_of(&["\"x\"", "\"y\""])), ("note?", short)]);
    for (value, expected) in [
        (json!({"id": "1"}), Fitted(0)),
        (json!({"id": "1", "why": "new"}), Fitted(1)),
        (json!({"id": "1", "why": "x", "note": "too long"}), Fitted(1)),
        (json!({"id": "1", "why": "x", "note": null, "a": "a", "b": "b"}), Fitted(1)),
        (json!({"id": 1}), Unrecognized),
    ] {
        assert_chosen([passed, failed], value, expected);
    }
}

#[test]
fn a_value_that_fits_two_alike_is_neither() {
    let passed = object(&[("passed", TEXT)]);
    let failed = object(&[("failed", TEXT)]);
    assert_chosen([passed, failed], json!({"passed": "a", "failed": "b"}), Unrecognized);
    assert_chosen([passed, failed], json!({"passed": null, "failed": "b"}), Fitted(1));
    assert_chosen([passed, object(&[("passed", TEXT)])], json!({"passed": "a"}), Unrecognized);
}

#[test]
fn a_nested_constant_settles_a_tie() {
    let holding = |tag| object(&[("data", object(&[("type", one_of(tag))]))]);
    let both = [holding(&["\"a\""]), holding(&["\"b\""])];
    assert_chosen(both, json!({"data": {"type": "b"}}), Fitted(1));
    assert_chosen(both, json!({"data": {"type": "c"}}), Unrecognized);
}

#[test]
fn the_narrowest_plain_type_wins_whatever_its_bounds() {
    let small = leak(Shape { rules: &[Rule::Maximum(10.0)], ..Shape::of(Kind::Integer) });
    let number = &Shape::of(Kind::Number);
    assert_chosen([small, number], json!(11), Fitted(0));
    assert_chosen([small, number], json!(1.5), Fitted(1));
    assert_chosen([&Shape::of(Kind::Date), TEXT], json!("2026-01-31"), Fitted(0));
    assert_chosen([&Shape::of(Kind::Date), TEXT], json!("soon"), Fitted(1));
    assert_chosen([small, TEXT], json!(true), Unrecognized);
}
