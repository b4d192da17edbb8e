//! For each thing that is left out, a function that no call satisfies, so that the compiler gives
//! the reason.

use proc_macro2::TokenStream;
use quote::quote;

use super::ident;
use crate::spec::{
    api::Api,
    names::{Namespace, pascal, printable},
};

pub fn emit(api: &Api) -> TokenStream {
    if api.left_out.is_empty() {
        return TokenStream::new();
    }
    let client = ident(&api.client.name);
    let mut markers = Namespace::default();
    let mut traits = Vec::new();
    let mut functions = Vec::new();
    for left_out in &api.left_out {
        let name = ident(&left_out.name);
        let marker = ident(&markers.claim(pascal(&left_out.path())));
        let message =
            format!("{} was left out of this client: {}", left_out.title(), left_out.reason);
        let message = printable(&message).replace('{', "{{").replace('}', "}}");
        traits.push(quote! {
            #[diagnostic::on_unimplemented(message = #message, label = "left out", note = "see `fraudkit spec check`")]
            pub trait #marker {}
        });
        let unsatisfied = quote!(where for<'a> &'a Self: left_out::#marker);
        functions.push(match left_out.model.as_deref().map(ident) {
            None => quote!(impl #client { #[doc(hidden)] pub fn #name(&self) #unsatisfied {} }),
            Some(model) => quote! {
                impl models::#model {
                    #[doc(hidden)]
                    pub fn #name() -> Self #unsatisfied { wire::Placeholder::placeholder() }
                }
            },
        });
    }
    quote! {
        #[doc(hidden)]
        pub mod left_out { #(#traits)* }
        #(#functions)*
    }
}
