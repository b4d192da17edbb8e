//! What the generated test for each example in a spec does.

use serde_json::Value;

use super::codec::Codec;
use crate::runtime::spec::Shape;

/// Equal as JSON, where `1` and `1.0` are one number.
fn same(left: &Value, right: &Value) -> bool {
    match (left, right) {
        (Value::Number(left), Value::Number(right)) => left.as_f64() == right.as_f64(),
        (Value::Array(left), Value::Array(right)) => {
            left.len() == right.len()
                && left.iter().zip(right).all(|(left, right)| same(left, right))
        }
        _ => left == right,
    }
}

pub(crate) fn verify<T: PartialEq, C: Codec<T>>(
    place: &str,
    shape: &Shape,
    example: &str,
    is_model: bool,
) {
    let json: Value = serde_json::from_str(example).unwrap();
    if let Err(violation) = shape.check(&json) {
        panic!("{place}: {}", violation.describe("example"));
    }
    let decoded = C::decode(&json).unwrap_or_else(|mismatch| panic!("{place}: {mismatch:?}"));
    let encoded = C::encode(&decoded);
    // Only a model remembers spellings; a bare time comes back in its usual form.
    let survives = same(&encoded, &json)
        || (!is_model && C::decode(&encoded).is_ok_and(|again| again == decoded));
    assert!(survives, "{place}: {json} came back as {encoded}");
}

/// A test for each row: `name: Type, Codec, is_model, place, shape, json;`.
macro_rules! tests {
    ({ $($name:ident: $type:ty, $codec:ty, $is_model:literal, $place:literal, $shape:expr, $json:literal;)* }) => {$(
        #[test]
        fn $name() {
            static SHAPE: &Shape = $shape;
            $crate::runtime::wire::example::verify::<$type, $codec>($place, SHAPE, $json, $is_model);
        }
    )*};
}

pub(crate) use tests;
