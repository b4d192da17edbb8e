//! Generated code as people would lay it out, as "go to definition" leads there.

use proc_macro2::TokenStream;

pub fn rust(tokens: TokenStream) -> Result<String, String> {
    let file = syn::parse2(tokens).map_err(|error| {
        format!("error: the generator wrote invalid Rust ({error}); please report it with the spec")
    })?;
    Ok(prettyplease::unparse(&file))
}
