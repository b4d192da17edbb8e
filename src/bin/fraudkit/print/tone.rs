//! How a vendor's own verdict is coloured. No number is judged here.

use console::Style;

#[derive(Clone, Copy, PartialEq)]
pub enum Tone {
    Bad,
    Caution,
    Good,
    Plain,
}

impl Tone {
    /// A word that is new to us has no colour. Nor have Waldo's `PASSED` and `ACCEPTED`, or DeepXL's
    /// `verified`, as none of them is an approval.
    pub fn of_verdict(word: &str) -> Self {
        match word.to_ascii_lowercase().as_str() {
            "high" | "decline" | "declined" | "rejected" | "fail" | "failed" | "possible_match" => {
                Self::Bad
            }
            "medium"
            | "review"
            | "pending"
            | "resubmission"
            | "resubmission_requested"
            | "expired"
            | "abandoned"
            | "suspicious" => Self::Caution,
            "low" | "approve" | "approved" | "no_match" => Self::Good,
            _ => Self::Plain,
        }
    }

    /// For a record's field. Only some fields hold a verdict that stands.
    pub fn of_field(key: &str, text: &str) -> Self {
        const VERDICTS: [&str; 7] = [
            "status",
            "decision",
            "finalDecision",
            "outcome",
            "fraudSeverity",
            "matchStatus",
            "riskLevel",
        ];
        if VERDICTS.contains(&key) { Self::of_verdict(text) } else { Self::Plain }
    }

    pub fn paint(self, text: &str) -> String {
        let style = match self {
            Self::Bad => Style::new().red().bold(),
            Self::Caution => Style::new().yellow(),
            Self::Good => Style::new().green(),
            Self::Plain => Style::new(),
        };
        if text.is_empty() { String::new() } else { style.apply_to(text).to_string() }
    }
}
