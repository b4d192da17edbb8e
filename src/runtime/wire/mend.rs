//! Flaws that other programs leave in JSON, and that serde_json refuses.

use std::borrow::Cow;

const ESCAPE_BYTES: usize = br"\ud83d".len();

/// The code unit of an escape such as `\ud83d` at the start of `json`.
fn unit(json: &[u8]) -> Option<u16> {
    let digits = json.get(..ESCAPE_BYTES)?.strip_prefix(br"\u")?;
    u16::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
}

/// `json` with spaces for a byte-order mark, and U+FFFD for each half of a UTF-16 pair that stands alone.
///
/// A gateway can add the mark. A half is left by cutting text in the middle of an emoji.
pub(crate) fn mended(json: &[u8]) -> Cow<'_, [u8]> {
    let mut mended = Cow::Borrowed(json);
    if json.starts_with("\u{feff}".as_bytes()) {
        mended.to_mut()[..3].fill(b' ');
    }
    let mut next = 0;
    while let Some(offset) = json.get(next..).and_then(|rest| memchr::memchr(b'\\', rest)) {
        let start = next + offset;
        let end = start + ESCAPE_BYTES;
        next = match unit(&json[start..]) {
            Some(0xd800..0xdc00) if matches!(unit(&json[end..]), Some(0xdc00..0xe000)) => {
                end + ESCAPE_BYTES
            }
            Some(0xd800..0xe000) => {
                mended.to_mut()[start..end].copy_from_slice(br"\ufffd");
                end
            }
            // Past the escaped character, which may be a backslash.
            _ => start + 2,
        };
    }
    mended
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_lossy_utf16_on_any_run_of_units() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let choices = [0xd83d, 0xde00, 0x5c, 0x75, 0xe9];
            let units: Vec<u16> = (0..rng.usize(..6)).map(|_| choices[rng.usize(..5)]).collect();
            let escaped = units.iter().map(|unit| match unit {
                0x5c => r"\\".to_owned(),
                0x75 => "ud83d".to_owned(),
                _ => format!(r"\u{unit:04X}"),
            });
            let json = format!("\"{}\"", escaped.collect::<String>());
            let read: String = serde_json::from_slice(&mended(json.as_bytes())).unwrap();
            assert_eq!(read, String::from_utf16_lossy(&units).replace('u', "ud83d"), "{json}");
        }
    }
}
