//! The API and its operations as run-time tables, which the transport and the sandbox both read.

use std::collections::BTreeSet;

use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;

use super::{ident, inputs, json_text, number, optional, shapes::shape};
use crate::spec::{
    api::{
        Api, BodyKind, Client, Credential, Exchange, File, Input, Operation, Output, Place,
        ReasonRule, Schema, ServerVariable, Signed, Style, Success, Ty,
    },
    names::pascal,
};

/// The name of an operation's table.
pub fn table_name(operation: &str) -> Ident {
    ident(&format!("{}_OPERATION", operation.to_uppercase()))
}

/// Only the sandbox reads the examples.
pub fn emit(api: &Api, with_examples: bool) -> TokenStream {
    let Client { module, title, prefix, base_url_variable, requires, exchange, .. } = &api.client;
    let server = &api.server.url;
    let variables = api.server.variables.iter().map(|ServerVariable { name, default, allowed }| {
        let default = optional(default.as_ref());
        quote!(ServerVariable { name: #name, default: #default, allowed: &[#(#allowed),*] })
    });
    let headers = api.headers.iter().map(|(name, value)| quote!((#name, #value)));
    let requires = requires.iter().map(|name| ident(&pascal(name)));
    let exchange = optional(exchange.as_ref().and_then(|exchange| token_exchange(api, exchange)));
    let reasons = api.client.reasons.iter().map(reason_rule);
    let retired = api.client.retired_hosts.iter().map(|(host, advice)| quote!((#host, #advice)));
    let names = api.operations.iter().map(|operation| table_name(&operation.name));
    let with_decimals = api.holders_of(|model| model.schemas().into_iter().any(is_decimal));
    let securities = securities(api);
    let tables = Tables { with_examples, with_decimals, securities: &securities };
    let tables = api.operations.iter().map(|operation| tables.operation(operation));
    let securities = securities.iter().enumerate().map(|(index, choices)| {
        let name = security_name(index);
        let choices = choices.iter().map(|credentials| {
            let credentials = credentials.iter().map(credential);
            quote!(&[#(#credentials),*])
        });
        quote!(const #name: &[&[Credential]] = &[#(#choices),*];)
    });
    quote! {
        pub static API: Api = Api {
            name: #module,
            vendor: #title,
            server: #server,
            server_variables: &[#(#variables),*],
            headers: &[#(#headers),*],
            prefix: #prefix,
            base_url_variable: #base_url_variable,
            requires: &[#(Held::#requires),*],
            exchange: #exchange,
            reasons: &[#(#reasons),*],
            retired_hosts: &[#(#retired),*],
            operations: &[#(&#names),*],
        };
        #(#securities)*
        #(#tables)*
    }
}

fn reason_rule(
    ReasonRule { reason, status, codes, operations, except }: &ReasonRule,
) -> TokenStream {
    let reason = ident(reason);
    let status = optional(status.map(Literal::u16_unsuffixed));
    let operations = optional(operations.as_ref().map(|names| quote!(&[#(#names),*])));
    quote!(crate::runtime::spec::ReasonRule { reason: crate::Reason::#reason, status: #status, codes: &[#(#codes),*], operations: #operations, except: &[#(#except),*] })
}

fn token_exchange(api: &Api, exchange: &Exchange) -> Option<TokenStream> {
    let operation = api.operations.iter().find(|each| each.name == exchange.operation)?;
    let table = table_name(&operation.name);
    let key = inputs::named(operation, exchange.key);
    let secret = inputs::named(operation, exchange.secret);
    let token = &exchange.token;
    Some(quote!(TokenExchange { operation: &#table, key: #key, secret: #secret, token: #token }))
}

/// Sets of credentials, any one of which will do.
type Security = Vec<Vec<Credential>>;

/// The different ones that the operations have.
fn securities(api: &Api) -> Vec<&Security> {
    let mut found = Vec::new();
    for operation in &api.operations {
        if !found.contains(&&operation.security) {
            found.push(&operation.security);
        }
    }
    found
}

fn security_name(index: usize) -> Ident {
    ident(&format!("SECURITY_{}", index + 1))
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
            quote!(Key { scheme: #scheme, place: KeyPlace::#place, name: #name })
        }
        Credential::Signature { header, reply_headers } => {
            quote!(Signature { header: #header, reply_headers: &[#(#reply_headers),*] })
        }
        Credential::Bearer { lifetime_seconds, renewal_header } => {
            let lifetime_seconds = Literal::u64_unsuffixed(*lifetime_seconds);
            let renewal_header = optional(renewal_header.as_ref());
            quote!(Bearer { lifetime: ::std::time::Duration::from_secs(#lifetime_seconds), renewal_header: #renewal_header })
        }
        Credential::Basic => quote!(Basic),
    };
    quote!(Credential::#variant)
}

fn file_limits(schema: &Schema) -> TokenStream {
    let File { max_bytes, media_types, .. } =
        schema.inner().unwrap_or(schema).file.clone().unwrap_or_default();
    let max_bytes = optional(max_bytes.map(Literal::u64_unsuffixed));
    let media_types = media_types.iter().map(|(name, bytes)| {
        let bytes = Literal::u64_unsuffixed(*bytes);
        quote!((#name, #bytes))
    });
    quote!((FileLimits { max_bytes: #max_bytes, media_types: &[#(#media_types),*] }))
}

fn input(input: &Input) -> TokenStream {
    let Input { wire, explode, schema, .. } = input;
    let place = place_name(input.place);
    let limits = (input.place == Place::File).then(|| file_limits(schema));
    let shape = shape(schema);
    let style = style_name(input.style);
    let details = [
        input.required.then(|| quote!(required())),
        (input.style != Style::Natural).then(|| quote!(style(Style::#style))),
        (!explode).then(|| quote!(unexploded())),
        input.allows_reserved.then(|| quote!(allow_reserved())),
        input.media_type.as_ref().map(|media_type| quote!(media_type(#media_type))),
        schema.default.as_ref().map(ToString::to_string).map(|json| quote!(default(#json))),
    ];
    let details = details.iter().flatten();
    quote!(Input::new(#wire, Place::#place #limits, #shape) #(.#details)*)
}

fn is_decimal(schema: &Schema) -> bool {
    schema.nested().iter().any(|schema| matches!(schema.ty, Ty::Decimal))
}

fn body(body: &BodyKind) -> Option<TokenStream> {
    Some(match body {
        BodyKind::None => return None,
        BodyKind::Json(media_type) => quote!(Json(#media_type)),
        BodyKind::Multipart => quote!(Multipart),
        BodyKind::UrlEncoded => quote!(UrlEncoded),
        BodyKind::Text(media_type) => quote!(Text(#media_type)),
        BodyKind::Bytes(media_types) => quote!(Bytes(&[#(#media_types),*])),
    })
}

/// `field: &[items]`, unless there are none.
fn list(field: &str, items: impl Iterator<Item = TokenStream>) -> Option<TokenStream> {
    let field = ident(field);
    let items: Vec<_> = items.collect();
    (!items.is_empty()).then(|| quote!(#field: &[#(#items),*]))
}

struct Tables<'t> {
    with_examples: bool,
    /// The models that hold a decimal.
    with_decimals: BTreeSet<&'t str>,
    securities: &'t [&'t Security],
}

impl Tables<'_> {
    fn has_decimals(&self, operation: &Operation) -> bool {
        let holds_one = |name: &&String| self.with_decimals.contains(name.as_str());
        let replies = operation.successes.iter().filter_map(|success| success.schema.as_ref());
        let mut schemas = operation.inputs.iter().map(|input| &input.schema).chain(replies);
        schemas.any(|schema| is_decimal(schema) || schema.model_names().iter().any(holds_one))
    }

    fn success(&self, success: &Success) -> TokenStream {
        let status = number(success.status.into());
        let shape = success.schema.as_ref().map(shape).map(|shape| quote!(.json(#shape)));
        let example = success.example.as_ref().filter(|_| self.with_examples);
        let example = example.map(|json| json_text(&json.to_string()));
        let example = example.map(|json| quote!(.example(#json)));
        quote!(Success::new(#status) #shape #example)
    }

    /// Only the fields that differ from those of `Operation::of`.
    fn operation(&self, operation: &Operation) -> TokenStream {
        let Operation { name, method, path, .. } = operation;
        let security = self.securities.iter().position(|each| **each == operation.security);
        let echoes = operation.echoes.iter().map(|(index, place)| {
            let input = inputs::named(operation, *index);
            quote!(Echo { input: #input, place: &[#(#place),*] })
        });
        let signed = match operation.signed {
            Signed::Route => None,
            Signed::Body => Some(quote!(Body)),
            Signed::Input(index) => {
                let input = inputs::named(operation, index);
                Some(quote!(Input(#input)))
            }
        };
        let reply = match &operation.output {
            Output::Download => Some(quote!(File)),
            Output::Redirect => Some(quote!(Redirect)),
            Output::Json { .. } | Output::Nothing => None,
        };
        let fields = [
            operation.server.as_ref().map(|server| quote!(server: Some(#server))),
            operation.repeatable.then(|| quote!(repeatable: true)),
            security.map(security_name).map(|name| quote!(security: #name)),
            signed.map(|signed| quote!(signed: Signed::#signed)),
            list("inputs", operation.inputs.iter().map(input)),
            body(&operation.body).map(|body| quote!(body: BodyKind::#body)),
            (!operation.omits_empty_body).then(|| quote!(omits_empty_body: false)),
            operation.within.as_ref().map(|key| quote!(within: Some(#key))),
            operation.accept().map(|media_types| quote!(accept: Some(#media_types))),
            list("successes", operation.successes.iter().map(|success| self.success(success))),
            reply.map(|reply| quote!(reply: ReplyKind::#reply)),
            self.has_decimals(operation).then(|| quote!(has_decimals: true)),
            list("echoes", echoes),
            list("wrappers", operation.wrappers.iter().map(|keys| quote!(&[#(#keys),*]))),
        ];
        let fields = fields.iter().flatten();
        let table = table_name(name);
        quote! {
            pub static #table: Operation = Operation {
                name: #name, method: #method, path: #path, #(#fields,)*
                ..Operation::of(&API)
            };
        }
    }
}
