//! progenitor's client, which builds each request. It is compiled as progenitor writes it.

use proc_macro2::TokenStream;
use progenitor_impl::{GenerationSettings, Generator, HooksMode};
use quote::quote;

use crate::generate::routes::Routes;

#[path = "document.rs"]
mod document;

pub fn client(routes: &Routes<'_>) -> Result<TokenStream, String> {
    let mut settings = GenerationSettings::new();
    settings.with_inner_type(quote!(progenitor_client::Runtime));
    settings.with_hooks(HooksMode::Expected);
    Generator::new(&settings).generate_tokens(&document::of(routes)).map_err(|cause| {
        format!("error: the generator failed: {cause}; please report it with the spec")
    })
}
