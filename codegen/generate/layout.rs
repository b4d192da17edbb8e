//! Tokens as text with an item or a statement on each line, which is enough to find a place in.

use std::fmt::Write;

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};

pub fn text_of(tokens: TokenStream) -> String {
    let mut text = String::new();
    write(tokens, 0, true, &mut text);
    text
}

fn write(tokens: TokenStream, depth: usize, is_block: bool, text: &mut String) {
    let new_line = |text: &mut String, depth: usize| {
        text.truncate(text.trim_end().len());
        text.push('\n');
        (0..depth).for_each(|_| text.push_str("    "));
    };
    for token in tokens {
        let ends_line = match token {
            TokenTree::Group(group) => {
                let is_attribute = text.ends_with("# ");
                let (open, close, holds_block) = match group.delimiter() {
                    Delimiter::Brace => ("{", "}", is_block),
                    Delimiter::Bracket => ("[", "]", false),
                    Delimiter::Parenthesis => ("(", ")", false),
                    Delimiter::None => ("", "", false),
                };
                text.push_str(open);
                if holds_block {
                    new_line(text, depth + 1);
                }
                write(group.stream(), depth + 1, holds_block, text);
                if holds_block {
                    new_line(text, depth);
                }
                text.push_str(close);
                holds_block || is_attribute
            }
            TokenTree::Punct(punct) => {
                text.push(punct.as_char());
                if punct.spacing() == Spacing::Joint {
                    continue;
                }
                punct.as_char() == ';'
            }
            word => {
                let _ = write!(text, "{word}");
                false
            }
        };
        if ends_line && is_block { new_line(text, depth) } else { text.push(' ') }
    }
}
