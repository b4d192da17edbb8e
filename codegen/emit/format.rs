//! Generated code as people would lay it out, as "go to definition" leads there.
//!
//! It is parsed and printed an item at a time. A large API's whole syntax tree would nearly double the
//! memory that a build needs.

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};
use quote::ToTokens;
use syn::{
    Attribute, File, Item, ItemMacro, ItemMod, Token, Visibility,
    parse::{ParseStream, Parser},
    parse_quote,
    token::Brace,
};

pub fn rust(tokens: TokenStream) -> Result<String, String> {
    file.parse2(tokens).map_err(|error| {
        format!("error: the generator wrote invalid Rust ({error}); please report it with the spec")
    })
}

fn file(input: ParseStream<'_>) -> syn::Result<String> {
    let mut text = String::new();
    while !input.is_empty() {
        if begins_module(input) {
            module(input, &mut text)?;
        } else {
            text += &printed(input.parse()?);
        }
    }
    Ok(text)
}

fn begins_module(input: ParseStream<'_>) -> bool {
    let ahead = input.fork();
    ahead.call(Attribute::parse_outer).is_ok()
        && ahead.parse::<Visibility>().is_ok()
        && ahead.peek(Token![mod])
        && ahead.peek3(Brace)
}

fn module(input: ParseStream<'_>, text: &mut String) -> syn::Result<()> {
    let attributes = input.call(Attribute::parse_outer)?;
    let visibility: Visibility = input.parse()?;
    input.parse::<Token![mod]>()?;
    let name: syn::Ident = input.parse()?;
    let content;
    syn::braced!(content in input);

    let empty = printed(parse_quote!(#(#attributes)* #visibility mod #name {}));
    if content.is_empty() {
        *text += &empty;
        return Ok(());
    }
    *text += empty.trim_end_matches("}\n");
    text.push('\n');
    // An item is printed inside a module of its own, which gives it the right indentation.
    let holder: ItemMod = parse_quote!(
        mod holder {}
    );
    while !content.is_empty() {
        let item = match content.parse()? {
            Item::Macro(invocation) => {
                *text += &printed_macro(&invocation);
                continue;
            }
            item => item,
        };
        let items = Some((Brace::default(), vec![item]));
        let held = printed(Item::Mod(ItemMod { content: items, ..holder.clone() }));
        *text += held.trim_start_matches("mod holder {\n").strip_suffix("}\n").unwrap_or_default();
    }
    *text += "}\n";
    Ok(())
}

fn printed(item: Item) -> String {
    let empty: File = parse_quote!();
    prettyplease::unparse(&File { items: vec![item], ..empty })
}

/// One of our macros, inside a module. prettyplease would run the rows of its table together.
fn printed_macro(invocation: &ItemMacro) -> String {
    let mut text = String::new();
    for attribute in &invocation.attrs {
        text += &format!("    #[{}]\n", on_one_line(attribute.meta.to_token_stream()));
    }
    let name = on_one_line(invocation.mac.path.to_token_stream());
    let mut tokens: Vec<_> = invocation.mac.tokens.clone().into_iter().collect();
    let rows = match tokens.pop() {
        Some(TokenTree::Group(rows)) if rows.delimiter() == Delimiter::Brace => rows.stream(),
        _ => {
            return text
                + &format!("    {name}!({});\n", on_one_line(invocation.mac.tokens.clone()));
        }
    };
    let subject = tokens.into_iter().map(|word| format!("{word} ")).collect::<String>();
    text += &format!("    {name}!({subject}{{\n");
    let rows: Vec<_> = rows.into_iter().collect();
    let ends_row =
        |token: &TokenTree| matches!(token, TokenTree::Punct(end) if end.as_char() == ';');
    for row in rows.split_inclusive(ends_row) {
        text += &format!("        {}\n", on_one_line(row.to_vec()));
    }
    text + "    });\n"
}

/// Paths, types and literals, with a space only where people put one.
fn on_one_line(tokens: impl IntoIterator<Item = TokenTree>) -> String {
    let mut text = String::new();
    let mut symbol = String::new();
    for token in tokens {
        match token {
            TokenTree::Punct(part) => {
                symbol.push(part.as_char());
                if part.spacing() == Spacing::Alone {
                    text += &match symbol.as_str() {
                        "," | ":" => format!("{symbol} "),
                        "->" | "=>" => format!(" {symbol} "),
                        _ => symbol.clone(),
                    };
                    symbol.clear();
                }
            }
            TokenTree::Group(group) => {
                let inner = on_one_line(group.stream());
                text += &match group.delimiter() {
                    Delimiter::Parenthesis => format!("({inner})"),
                    Delimiter::Bracket => format!("[{inner}]"),
                    _ => group.to_string(),
                };
            }
            word => text += &word.to_string(),
        }
    }
    text
}
