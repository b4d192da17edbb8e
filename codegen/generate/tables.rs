//! The API and its operations as run-time tables, which the transport and the sandbox both read.

use std::collections::BTreeSet;

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::{ident, long_text, optional, shapes::shape};
use crate::codegen::{
    api::{
        Api, BodyKind, Client, Credential, Exchange, File, Input, Operation, Output, Place, Schema,
        ServerVariable, Signed, Style, Ty,
    },
    names::pascal,
};

/// The name of an operation's table.
pub fn table_name(operation: &str) -> Ident {
    ident(&format!("{}_OPERATION", operation.to_uppercase()))
}

/// Only the sandbox reads the examples.
pub fn emit(api: &Api, with_examples: bool) -> TokenStream {
    let Client { title, prefix, base_url_variable, requires, exchange, .. } = &api.client;
    let server = &api.server.url;
    let variables = api.server.variables.iter().map(|ServerVariable { name, default, allowed }| {
        let default = optional(default.as_ref());
        quote!(table::ServerVariable { name: #name, default: #default, allowed: &[#(#allowed),*] })
    });
    let headers = api.headers.iter().map(|(name, value)| quote!((#name, #value)));
    let requires = requires.iter().map(|name| ident(&pascal(name)));
    let exchange = optional(exchange.as_ref().map(|Exchange { operation, key, secret, token }| {
        let operation = table_name(operation);
        quote!(table::TokenExchange { operation: &#operation, key: #key, secret: #secret, token: #token })
    }));
    let names = api.operations.iter().map(|operation| table_name(&operation.name));
    let with_decimals = api.holders_of(|model| model.schemas().into_iter().any(is_decimal));
    let tables = api.operations.iter().map(|each| operation(each, with_examples, &with_decimals));
    quote! {
        pub static API: table::Api = table::Api {
            vendor: #title,
            server: #server,
            server_variables: &[#(#variables),*],
            headers: &[#(#headers),*],
            prefix: #prefix,
            base_url_variable: #base_url_variable,
            requires: &[#(table::Held::#requires),*],
            exchange: #exchange,
            operations: &[#(&#names),*],
        };
        #(#tables)*
    }
}

fn place_name(place: Place) -> TokenStream {
    match place {
        Place::Path => quote!(Path),
        Place::Link => quote!(Link),
        Place::Query => quote!(Query),
        Place::Header => quote!(Header),
        Place::Cookie => quote!(Cookie),
        Place::BodyField => quote!(BodyField),
        Place::ExtraFields => quote!(ExtraFields),
        Place::WholeBody => quote!(WholeBody),
        Place::File => quote!(File),
    }
}

fn style_name(style: Style) -> TokenStream {
    match style {
        Style::Simple => quote!(Simple),
        Style::Label => quote!(Label),
        Style::Matrix => quote!(Matrix),
        Style::Form => quote!(Form),
        Style::SpaceDelimited => quote!(SpaceDelimited),
        Style::PipeDelimited => quote!(PipeDelimited),
        Style::DeepObject => quote!(DeepObject),
        Style::Json => quote!(Json),
        Style::Natural => quote!(Natural),
    }
}

fn credential(credential: &Credential) -> TokenStream {
    let variant = match credential {
        Credential::Key { scheme, place, name } => {
            let place = place_name(*place);
            quote!(Key { scheme: #scheme, place: table::KeyPlace::#place, name: #name })
        }
        Credential::Signature { header, reply_headers } => {
            quote!(Signature { header: #header, reply_headers: &[#(#reply_headers),*] })
        }
        Credential::Bearer { lifetime_seconds, renewal_header } => {
            let renewal_header = optional(renewal_header.as_ref());
            quote!(Bearer { lifetime: ::std::time::Duration::from_secs(#lifetime_seconds), renewal_header: #renewal_header })
        }
        Credential::Basic => quote!(Basic),
    };
    quote!(table::Credential::#variant)
}

fn input(input: &Input) -> TokenStream {
    let Input { wire, explode, allows_reserved, required, schema, .. } = input;
    let place = place_name(input.place);
    let style = style_name(input.style);
    let limits = (input.place == Place::File).then(|| {
        let File { max_bytes, media_types, .. } =
            schema.inner().unwrap_or(schema).file.clone().unwrap_or_default();
        let max_bytes = optional(max_bytes);
        let media_types = media_types.iter().map(|(name, bytes)| quote!((#name, #bytes)));
        quote!((table::FileLimits { max_bytes: #max_bytes, media_types: &[#(#media_types),*] }))
    });
    let shape = shape(schema);
    let media_type = optional(input.media_type.as_ref());
    let default = optional(schema.default.as_ref().map(ToString::to_string));
    quote!(table::Input {
        name: #wire, place: table::Place::#place #limits, style: table::Style::#style, explode: #explode,
        allows_reserved: #allows_reserved, media_type: #media_type, required: #required, shape: #shape, default: #default,
    })
}

fn is_decimal(schema: &Schema) -> bool {
    schema.nested().iter().any(|schema| matches!(schema.ty, Ty::Decimal))
}

/// `with_decimals` are the models that hold one.
fn operation(
    operation: &Operation,
    with_examples: bool,
    with_decimals: &BTreeSet<&str>,
) -> TokenStream {
    let replies = operation.successes.iter().filter_map(|success| success.schema.as_ref());
    let has_decimals =
        operation.inputs.iter().map(|input| &input.schema).chain(replies).any(|schema| {
            is_decimal(schema)
                || schema.model_names().iter().any(|name| with_decimals.contains(name.as_str()))
        });
    let Operation { name, method, path, repeatable, omits_empty_body, .. } = operation;
    let security = operation.security.iter().map(|credentials| {
        let credentials = credentials.iter().map(credential);
        quote!(&[#(#credentials),*])
    });
    let signed = match operation.signed {
        Signed::Route => quote!(Route),
        Signed::Body => quote!(Body),
        Signed::Input(index) => quote!(Input(#index)),
    };
    let successes = operation.successes.iter().map(|success| {
        let status = success.status;
        let shape = optional(success.schema.as_ref().map(shape));
        let example = optional(
            success
                .example
                .as_ref()
                .filter(|_| with_examples)
                .map(|json| long_text(&json.to_string())),
        );
        quote!(table::Success { status: #status, shape: #shape, example: #example })
    });
    let body = match &operation.body {
        BodyKind::None => quote!(None),
        BodyKind::Json(media_type) => quote!(Json(#media_type)),
        BodyKind::Multipart => quote!(Multipart),
        BodyKind::UrlEncoded => quote!(UrlEncoded),
        BodyKind::Text(media_type) => quote!(Text(#media_type)),
        BodyKind::Bytes(media_types) => quote!(Bytes(&[#(#media_types),*])),
    };
    let reply = match &operation.output {
        Output::Download => quote!(File),
        Output::Redirect => quote!(Redirect),
        Output::Json { .. } | Output::Nothing => quote!(Value),
    };
    let echoes = operation
        .echoes
        .iter()
        .map(|(input, place)| quote!(table::Echo { input: #input, place: &[#(#place),*] }));
    let wrappers = operation.wrappers.iter().map(|keys| quote!(&[#(#keys),*]));
    let table = table_name(name);
    let request = ident(name);
    let inputs = operation.inputs.iter().map(input);
    let server = optional(operation.server.as_ref());
    let within = optional(operation.within.as_ref());
    quote! {
        pub static #table: table::Operation = table::Operation {
            api: &API, name: #name, method: #method, path: #path, server: #server, repeatable: #repeatable,
            security: &[#(#security),*], signed: table::Signed::#signed,
            inputs: &[#(#inputs),*], body: table::BodyKind::#body, omits_empty_body: #omits_empty_body, within: #within,
            successes: &[#(#successes),*], reply: table::ReplyKind::#reply, has_decimals: #has_decimals, echoes: &[#(#echoes),*], wrappers: &[#(#wrappers),*],
            request: requests::#request,
        };
    }
}
