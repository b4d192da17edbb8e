//! The spec as run-time tables, which the transport and the sandbox both read.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::{Usage, ident};
use crate::codegen::{
    Vendor,
    api::{Api, Body, BodyKind, Clock, Credential, Operation, Output, Place, Rule, Schema, Ty},
};

pub fn optional(value: Option<impl ToTokens>) -> TokenStream {
    value.map_or(
        quote!(::std::option::Option::None),
        |value| quote!(::std::option::Option::Some(#value)),
    )
}

/// The name of an operation's table.
pub fn table_name(operation: &Operation) -> proc_macro2::Ident {
    ident(&format!("{}_OPERATION", operation.name.to_uppercase()))
}

fn rule(Rule { keyword, value }: &Rule) -> Option<TokenStream> {
    let number = |name| value.as_f64().map(|bound| (ident(name), quote!((#bound))));
    let count = |name| {
        value
            .as_f64()
            .map(|count| count.min(u32::MAX.into()) as usize)
            .map(|count| (ident(name), quote!((#count))))
    };
    let (variant, payload) = match *keyword {
        "minimum" => number("Minimum")?,
        "exclusiveMinimum" => number("Above")?,
        "maximum" => number("Maximum")?,
        "exclusiveMaximum" => number("Below")?,
        "multipleOf" => number("MultipleOf")?,
        "minLength" => count("MinLength")?,
        "maxLength" => count("MaxLength")?,
        "minItems" => count("MinItems")?,
        "maxItems" => count("MaxItems")?,
        "minProperties" => count("MinProperties")?,
        "maxProperties" => count("MaxProperties")?,
        "uniqueItems" => (ident("UniqueItems"), quote!()),
        "additionalProperties" => (ident("NoOtherProperties"), quote!()),
        "format" => (ident("Uuid"), quote!()),
        "pattern" => value.as_str().map(|pattern| (ident("Pattern"), quote!((#pattern))))?,
        _ => {
            let allowed = value.as_array()?.iter().map(ToString::to_string);
            (ident("OneOf"), quote!((&[#(#allowed),*])))
        }
    };
    Some(quote!(crate::runtime::spec::Rule::#variant #payload))
}

/// An expression for a `&'static Shape`, valid in a `static`.
pub fn shape(schema: &Schema) -> TokenStream {
    let inner = schema.inner().map(shape);
    let mut rules: Vec<_> = schema.rules.iter().filter_map(rule).collect();
    let kind = match &schema.ty {
        Ty::Any => quote!(Any),
        Ty::Boolean => quote!(Boolean),
        Ty::Integer
        | Ty::Time(Clock::Seconds | Clock::Milliseconds | Clock::SecondsOrMilliseconds) => {
            quote!(Integer)
        }
        Ty::Number => quote!(Number),
        Ty::Text | Ty::Secret | Ty::Enum(_) => quote!(Text),
        Ty::Date | Ty::Time(Clock::Rfc3339) => {
            rules.push(if matches!(schema.ty, Ty::Date) {
                quote!(crate::runtime::spec::Rule::Date)
            } else {
                quote!(crate::runtime::spec::Rule::DateTime)
            });
            quote!(Text)
        }
        Ty::List(_) => quote!(List(#inner)),
        Ty::Map(_) => quote!(Map(#inner)),
        Ty::KeyedList(item, _) => {
            let forms =
                [Ty::List(item.clone()), Ty::Map(item.clone())].map(|ty| shape(&Schema::of(ty)));
            quote!(AnyOf(&[#(#forms),*]))
        }
        Ty::Struct(name) | Ty::Union(name) => {
            let name = ident(name);
            quote!(Named(&shapes::#name))
        }
    };
    let (nullable, private) = (schema.nullable, schema.is_private());
    quote!(&crate::runtime::spec::Shape { kind: crate::runtime::spec::Kind::#kind, nullable: #nullable, private: #private, rules: &[#(#rules),*] })
}

pub fn shapes(api: &Api, usage: &Usage<'_>) -> TokenStream {
    let mut code = TokenStream::new();
    for (name, model) in api.models.iter().filter(|(name, _)| usage.tested.contains(name.as_str()))
    {
        let kind = match &model.body {
            Body::Struct(fields) => {
                let fields = fields.iter().map(|field| {
                    let (name, required, shape) =
                        (&field.wire, field.is_always_present(), shape(&field.schema));
                    quote!(crate::runtime::spec::Field { name: #name, required: #required, shape: #shape })
                });
                quote!(Object(&[#(#fields),*]))
            }
            Body::Union { alternatives, .. } => {
                let alternatives =
                    alternatives.iter().map(|alternative| shape(&alternative.schema));
                quote!(AnyOf(&[#(#alternatives),*]))
            }
            Body::Enum(_) | Body::Group(_) => continue,
        };
        let name = ident(name);
        code.extend(quote!(pub static #name: crate::runtime::spec::Shape = crate::runtime::spec::Shape::of(crate::runtime::spec::Kind::#kind);));
    }
    code
}

pub fn operations(api: &Api, vendor: &Vendor) -> TokenStream {
    let (title, server) = (vendor.title, &api.server);
    let headers = api.headers.iter().map(|(name, value)| quote!((#name, #value)));
    let names = api.operations.iter().map(table_name);
    let tables = api.operations.iter().map(operation);
    quote! {
        pub static API: Api = Api { vendor: #title, server: #server, headers: &[#(#headers),*] };
        pub static OPERATIONS: &[&Operation] = &[#(&#names),*];
        #(#tables)*
    }
}

fn operation(operation: &Operation) -> TokenStream {
    let Operation { name, method, path, repeatable, .. } = operation;
    let credentials = operation.credentials.iter().map(|credential| match credential {
        Credential::ApiKey { header } => quote!(Credential::ApiKey { header: #header }),
        Credential::Signature { header } => quote!(Credential::Signature { header: #header }),
        Credential::Bearer { lifetime_seconds, renewal_header } => {
            let renewal_header = optional(renewal_header.as_ref());
            quote!(Credential::Bearer { lifetime: ::std::time::Duration::from_secs(#lifetime_seconds), renewal_header: #renewal_header })
        }
    });
    let inputs = operation.inputs.iter().map(|input| {
        let (name, required, shape, place) = (&input.wire, input.required, shape(&input.schema), ident(&format!("{:?}", input.place)));
        let limit = (input.place == Place::FormFile).then(|| optional(input.schema.file.flatten())).map(|limit| quote!({ max_bytes: #limit }));
        let default = optional(input.schema.default.as_ref().map(ToString::to_string));
        quote!(Input { name: #name, place: Place::#place #limit, required: #required, shape: #shape, default: #default })
    });
    let successes = operation.successes.iter().map(|success| {
        let (status, shape) = (success.status, optional(success.schema.as_ref().map(shape)));
        let example = optional(success.example.as_ref().map(ToString::to_string));
        quote!(Success { status: #status, shape: #shape, example: if cfg!(feature = "sandbox") { #example } else { None } })
    });
    let body = match operation.body {
        BodyKind::None => quote!(None),
        BodyKind::Json { .. } => quote!(Json),
        BodyKind::Form => quote!(Form),
    };
    let (table, request, downloads) =
        (table_name(operation), ident(name), matches!(operation.output, Output::Download));
    quote! {
        pub static #table: Operation = Operation {
            api: &API,
            name: #name,
            method: #method,
            path: #path,
            repeatable: #repeatable,
            credentials: &[#(#credentials),*],
            inputs: &[#(#inputs),*],
            body: BodyKind::#body,
            successes: &[#(#successes),*],
            downloads: #downloads,
            request: requests::#request,
        };
    }
}
