//! What can be told of JSON text without parsing it.

use std::ops::Range;

/// Each byte that is outside the strings, with its index.
fn outside_strings(json: &[u8]) -> impl Iterator<Item = (usize, u8)> {
    #[derive(Clone, Copy, PartialEq)]
    enum Within {
        Nothing,
        String,
        Escape,
    }
    let mut within = Within::Nothing;
    json.iter().copied().enumerate().filter(move |(_, byte)| {
        let was_outside = within == Within::Nothing;
        within = match (within, byte) {
            (Within::Nothing, b'"') | (Within::Escape, _) => Within::String,
            (Within::String, b'\\') => Within::Escape,
            (Within::String, b'"') => Within::Nothing,
            (same, _) => same,
        };
        was_outside
    })
}

/// Whether parsing `json` would take more than about `most_bytes`, beyond its text.
///
/// `{"":0}` is six bytes, and as a `Value` or a model it is hundreds.
pub(crate) fn is_too_dense(json: &[u8], most_bytes: usize) -> bool {
    const OBJECT_BYTES: usize = 640;
    const LIST_BYTES: usize = 128;
    const MEMBER_BYTES: usize = 64;
    if json.len().saturating_mul(OBJECT_BYTES) <= most_bytes {
        return false;
    }
    let cost = |(_, byte)| match byte {
        b'{' => OBJECT_BYTES,
        b'[' => LIST_BYTES,
        b',' => MEMBER_BYTES,
        _ => 0,
    };
    outside_strings(json).map(cost).fold(0, usize::saturating_add) > most_bytes
}

/// `json` on one line, with no spaces between its tokens.
pub(crate) fn compact(json: &str) -> String {
    let spaces = outside_strings(json.as_bytes()).filter(|(_, byte)| byte.is_ascii_whitespace());
    replaced(json, spaces.map(|(index, _)| index..index + 1), |_| String::new())
}

/// `json` with quotes around each number that a `Value` would round. `None` if it has no such number.
pub(crate) fn with_long_numbers_quoted(json: &str) -> Option<String> {
    let mut numbers: Vec<Range<usize>> = Vec::new();
    for (index, byte) in outside_strings(json.as_bytes()) {
        match (numbers.last_mut(), byte) {
            (Some(number), b'0'..=b'9' | b'.' | b'e' | b'E' | b'+' | b'-')
                if number.end == index =>
            {
                number.end += 1
            }
            (_, b'0'..=b'9' | b'-') => {
                numbers.pop_if(|last| is_exact(&json[last.clone()]));
                numbers.push(index..index + 1);
            }
            _ => {}
        }
    }
    numbers.pop_if(|last| is_exact(&json[last.clone()]));
    (!numbers.is_empty())
        .then(|| replaced(json, numbers.into_iter(), |number| format!("\"{number}\"")))
}

fn is_exact(number: &str) -> bool {
    let digits = |text: &str| {
        let mantissa = text.split(['e', 'E']).next().unwrap_or_default();
        mantissa.replace(['-', '.'], "").trim_matches('0').to_owned()
    };
    if !number.contains(['.', 'e', 'E']) {
        return number.parse::<i64>().is_ok() || number.parse::<u64>().is_ok();
    }
    number.parse::<f64>().is_ok_and(|read| digits(&format!("{read:e}")) == digits(number))
}

fn replaced(
    text: &str,
    ranges: impl Iterator<Item = Range<usize>>,
    with: impl Fn(&str) -> String,
) -> String {
    let mut result = String::new();
    let mut copied = 0;
    for range in ranges {
        result += &text[copied..range.start];
        copied = range.end;
        result += &with(&text[range]);
    }
    result + &text[copied..]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_numbers_that_would_change_are_quoted() {
        let exact =
            r#"[18446744073709551615, -9223372036854775808, 0.10, 1e3, true, "1e999 \" 2e999"]"#;
        assert_eq!(with_long_numbers_quoted(exact), None);
        let long = r#"{"a": [18446744073709551616, 1, 0.12345678901234567891], "b c": -1e999}"#;
        assert_eq!(
            compact(&with_long_numbers_quoted(long).unwrap()),
            r#"{"a":["18446744073709551616",1,"0.12345678901234567891"],"b c":"-1e999"}"#
        );
    }
}
