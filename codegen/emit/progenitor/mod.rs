//! progenitor's own client of a shipped API, for the feature `progenitor`.
//!
//! `document` gives it the real spec in the form that it reads, and `output` checks what it writes. Like
//! `format.rs`, this folder belongs to `build.rs`.

mod document;
mod output;

use std::panic;

use proc_macro2::TokenStream;
use progenitor_impl::{GenerationSettings, Generator, HooksMode, InterfaceStyle, TypeImpl};
use quote::quote;
use serde_json::Value;

use crate::{
    emit::{docs, ident},
    spec::{
        api::{Api, BodyKind, Operation, Place, Style, Ty},
        names::printable,
    },
};

/// A method or a parameter of such a name would hide one that progenitor's own code uses.
const RESERVED: [&str; 6] = ["pre", "exec", "post", "api_version", "header_map", "encode_path"];

pub struct Client {
    pub module: TokenStream,
    /// The name of each operation that it lacks.
    pub left_out: Vec<String>,
}

/// `spec` is the API's document, with its supplements and overlays.
pub fn client(api: &Api, spec: &Value) -> Client {
    let mut left_out = Vec::new();
    let mut wanted = Vec::new();
    for operation in api.operations.iter().filter(|operation| operation.form.is_none()) {
        match obstacle(operation) {
            Some(reason) => left_out.push((operation, reason.to_owned())),
            None => wanted.push(operation),
        }
    }
    let code = generate(api, spec, &wanted).unwrap_or_else(|_| {
        // Nothing says which operation is at fault, so they are added one at a time.
        let mut code = generate(api, spec, &[]).unwrap_or_default();
        let mut kept = Vec::new();
        for operation in wanted {
            match generate(api, spec, &[&kept[..], &[operation]].concat()) {
                Ok(longer) => {
                    code = longer;
                    kept.push(operation);
                }
                Err(reason) => {
                    left_out.push((operation, format!("progenitor cannot write it ({reason})")))
                }
            }
        }
        code
    });
    let module = module(api, code, &left_out);
    Client {
        module,
        left_out: left_out.iter().map(|(operation, _)| operation.name.clone()).collect(),
    }
}

/// Why progenitor's method would not compile, or would send something else than the spec says.
fn obstacle(operation: &Operation) -> Option<&'static str> {
    let is_mangled = operation.inputs.iter().any(|input| {
        let is_compound = !input.schema.elements().is_empty()
            || matches!(input.schema.ty, Ty::Struct(_) | Ty::Union(_) | Ty::Any);
        match input.place {
            Place::Path | Place::Header => is_compound || input.schema.nullable,
            Place::Query => is_compound && !(input.explode && input.style == Style::Form),
            _ => false,
        }
    });
    let mut names = operation.inputs.iter().map(|input| &input.name).chain([&operation.name]);
    Some(match operation.method.as_str() {
        _ if operation.body == BodyKind::Multipart => "progenitor has no multipart forms",
        _ if operation.server.is_some() => "it has a server of its own",
        _ if is_mangled => "progenitor cannot write one of its parameters",
        _ if names.any(|name| RESERVED.contains(&name.as_str())) => {
            "progenitor uses one of its names itself"
        }
        "GET" | "HEAD" | "POST" | "PUT" | "PATCH" | "DELETE" => return None,
        _ => "reqwest has no shorthand for its method",
    })
}

fn generate(api: &Api, spec: &Value, operations: &[&Operation]) -> Result<TokenStream, String> {
    let document = document::of(&api.client.title, spec, operations)?;
    let mut settings = GenerationSettings::new();
    settings.with_interface(InterfaceStyle::Builder).with_hooks(HooksMode::Expected);
    settings.with_inner_type(quote!(crate::progenitor::Authorizer));
    settings.with_replacement(
        document::PATH_SEGMENT,
        "crate::progenitor::PathSegment",
        [TypeImpl::Display].into_iter(),
    );
    let written = without_panics(|| Generator::new(&settings).generate_tokens(&document))?;
    output::finish(written.map_err(|error| error.to_string())?)
}

/// progenitor panics at much that it does not support.
fn without_panics<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    let usual_hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let outcome = panic::catch_unwind(panic::AssertUnwindSafe(work));
    panic::set_hook(usual_hook);
    outcome.map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("it panicked").to_owned()
    })
}

fn module(api: &Api, code: TokenStream, left_out: &[(&Operation, String)]) -> TokenStream {
    let client = &api.client;
    let mut overview = format!(
        "progenitor's client for {}, from [`{name}::progenitor`](crate::{name}::progenitor).\n",
        client.title,
        name = client.name
    );
    overview.extend((!left_out.is_empty()).then_some("\n# Left out\n\n"));
    for (operation, reason) in left_out {
        let reason: String = printable(reason).chars().take(200).collect();
        overview += &format!("- `{}`: {reason}.\n", operation.name);
    }
    let overview = docs::attribute(&overview);
    let module = ident(&client.module);
    let ours = ident(&client.name);
    let is_free = api.operations.iter().all(|operation| operation.name != "progenitor");
    let constructor = is_free.then(|| quote! {
        impl crate::#ours {
            /// progenitor's client for the same server and credentials. See [`progenitor`](crate::progenitor)
            /// for what it lacks. Needs the `progenitor` feature.
            pub fn progenitor(&self) -> crate::Result<#module::Client> {
                let authorizer = Authorizer(self.transport.clone());
                Ok(#module::Client::new_with_client(authorizer.base_url(), authorizer.http_client()?, authorizer.clone()))
            }
        }
    });
    quote! {
        #overview
        #[allow(missing_docs, missing_debug_implementations, unused, irrefutable_let_patterns, clippy::all, clippy::unwrap_used, rustdoc::all)]
        pub mod #module {
            #code
        }
        hooks!(#module::Client);
        #constructor
    }
}
