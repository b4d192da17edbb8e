//! Having progenitor declare the structs and write the request code.
//!
//! It is given a plain OpenAPI 3.0 document with none of what it rejects, and with numbered names
//! that cannot collide; the real names are put back afterwards. Of each method only the part that
//! builds the URL and the headers is kept, as the transport adds the body and does the sending.

use std::collections::{BTreeMap, HashMap};

use proc_macro2::{Group, Literal, TokenStream, TokenTree};
use progenitor_impl::{GenerationSettings, Generator, TypeImpl};
use quote::{ToTokens, quote};
use serde_json::{Map, Value, json};

use crate::codegen::{
    api::{Api, Body, Clock, Operation, Place, Schema, Ty},
    generate::{Declared, Usage, ident, types},
};

fn numbered(prefix: &str, index: usize) -> String {
    format!("{prefix}{index:07}")
}

fn reference(name: &str) -> Value {
    json!({ "$ref": format!("#/components/schemas/{name}") })
}

pub fn run(api: &Api, usage: &Usage<'_>) -> Result<Declared, String> {
    let aliases: BTreeMap<&str, String> = usage
        .tested
        .iter()
        .enumerate()
        .map(|(index, name)| (*name, numbered("Model", index)))
        .collect();
    let mut settings = GenerationSettings::new();
    settings.with_map_type("::std::collections::BTreeMap");
    let mut schemas = Map::new();
    let mut replace = |alias: &str, path: TokenStream| {
        settings.with_replacement(alias, path, [TypeImpl::Display].into_iter());
        (alias.to_owned(), json!({ "type": "string" }))
    };
    schemas.extend([replace("Argument", quote!(Argument))]);
    for (alias, ty) in [
        ("Json", Ty::Any),
        ("Secret", Ty::Secret),
        ("Date", Ty::Date),
        ("Time", Ty::Time(Clock::Rfc3339)),
    ] {
        schemas.extend([replace(alias, types::rust_type(&Schema::of(ty)))]);
    }
    for (name, alias) in &aliases {
        let schema = match api.models.get(*name).map(|model| &model.body) {
            Some(Body::Struct(fields) | Body::Group(fields)) => {
                let properties: Map<_, _> = fields
                    .iter()
                    .enumerate()
                    .map(|(index, field)| {
                        (numbered("field", index), plain(&types::stored(field), &aliases))
                    })
                    .collect();
                json!({ "type": "object", "required": properties.keys().collect::<Vec<_>>(), "properties": properties })
            }
            // Its enums are closed, and its unions take the first alternative that decodes, which a
            // tolerant model always does. So we declare both.
            _ => replace(alias, ident(name).to_token_stream()).1,
        };
        schemas.insert(alias.clone(), schema);
    }
    let paths: Map<_, _> = api
        .operations
        .iter()
        .enumerate()
        .map(|(index, operation)| path_item(index, operation))
        .collect();
    let document = json!({ "openapi": "3.0.3", "info": { "title": "", "version": "" }, "paths": paths, "components": { "schemas": schemas } });
    let document: openapiv3::OpenAPI =
        serde_json::from_value(document).map_err(|error| error.to_string())?;
    let tokens =
        Generator::new(&settings).generate_tokens(&document).map_err(|error| error.to_string())?;

    let names =
        aliases.iter().map(|(name, alias)| (alias.clone(), TokenTree::from(ident(name)))).collect();
    let file: syn::File =
        syn::parse2(substitute(tokens, &names)).map_err(|error| error.to_string())?;
    let mut declared = Declared::default();
    let mut methods = HashMap::new();
    for item in file.items {
        match item {
            syn::Item::Mod(module) if module.ident == "types" => {
                for item in module.content.into_iter().flat_map(|(_, items)| items) {
                    if let syn::Item::Struct(item) = item {
                        let types = item.fields.iter().map(|field| boxed_inside(&field.ty));
                        declared.fields.insert(item.ident.to_string(), types.collect());
                    }
                }
            }
            syn::Item::Impl(block) => {
                methods.extend(block.items.into_iter().filter_map(|item| match item {
                    syn::ImplItem::Fn(method) => {
                        Some((method.sig.ident.to_string(), method.block.stmts))
                    }
                    _ => None,
                }))
            }
            _ => {}
        }
    }
    for (index, operation) in api.operations.iter().enumerate() {
        let statements = methods.remove(&numbered("operation", index)).unwrap_or_default();
        declared.requests.extend(request_function(index, operation, statements)?);
    }
    Ok(declared)
}

/// Progenitor breaks a cycle with `Box<Option<T>>` or `Option<Box<T>>`, by where it meets it first.
fn boxed_inside(ty: &syn::Type) -> TokenStream {
    fn inside<'t>(ty: &'t syn::Type, wrapper: &str) -> Option<&'t syn::GenericArgument> {
        let syn::Type::Path(ty) = ty else { return None };
        match &ty.path.segments.last().filter(|segment| segment.ident == wrapper)?.arguments {
            syn::PathArguments::AngleBracketed(arguments) => arguments.args.first(),
            _ => None,
        }
    }
    let held = match inside(ty, "Box") {
        Some(syn::GenericArgument::Type(option)) => inside(option, "Option"),
        _ => None,
    };
    held.map_or_else(
        || ty.to_token_stream(),
        |held| quote!(::std::option::Option<::std::boxed::Box<#held>>),
    )
}

/// The schema without its rules, which progenitor would turn into types of their own.
fn plain(schema: &Schema, aliases: &BTreeMap<&str, String>) -> Value {
    let inner = schema.inner().map(|inner| plain(inner, aliases));
    let plain = match &schema.ty {
        Ty::Any if schema.nullable => reference("Json"),
        Ty::Any | Ty::Tuple(_) => json!({}),
        Ty::Boolean => json!({ "type": "boolean" }),
        Ty::Integer => json!({ "type": "integer" }),
        Ty::Number => json!({ "type": "number" }),
        Ty::Text => json!({ "type": "string" }),
        Ty::Secret => reference("Secret"),
        Ty::Date => reference("Date"),
        Ty::Time(_) => reference("Time"),
        Ty::List(_) | Ty::KeyedList(..) => json!({ "type": "array", "items": inner }),
        Ty::Map(_) => json!({ "type": "object", "additionalProperties": inner }),
        Ty::Enum(name) | Ty::Struct(name) | Ty::Union(name) => {
            aliases.get(name.as_str()).map_or(json!({}), |alias| reference(alias))
        }
    };
    match (schema.nullable, plain) {
        (false, plain) => plain,
        (true, plain) if plain.get("$ref").is_some() => {
            json!({ "allOf": [plain], "nullable": true })
        }
        (true, mut plain) => {
            plain["nullable"] = true.into();
            plain
        }
    }
}

/// The inputs that progenitor places itself, with their index and OpenAPI location.
fn parameters(operation: &Operation) -> impl Iterator<Item = (usize, &str, &'static str)> {
    operation.inputs.iter().enumerate().filter_map(|(index, input)| {
        let location = match input.place {
            Place::Path | Place::Link => "path",
            Place::Query => "query",
            Place::Header => "header",
            _ => return None,
        };
        Some((index, input.wire.as_str(), location))
    })
}

/// Each operation gets a path of its own, so that two on one path cannot disagree on a name.
fn path_item(index: usize, operation: &Operation) -> (String, Value) {
    let mut path = format!("/{}", numbered("operation", index));
    let mut listed = Vec::new();
    for (index, _, location) in parameters(operation) {
        let name = numbered("input", index);
        if location == "path" {
            path += &format!("/{{{name}}}");
        }
        listed.push(json!({ "name": name, "in": location, "required": location == "path", "schema": reference("Argument") }));
    }
    let json = json!({ "application/json": { "schema": reference("Argument") } });
    let mut success = json!({ "description": "" });
    if operation.successes.iter().any(|success| success.schema.is_some()) {
        success["content"] = json;
    }
    let described = json!({ "operationId": numbered("operation", index), "parameters": listed, "responses": { "2XX": success } });
    (path, json!({ operation.method.to_lowercase(): described }))
}

fn request_function(
    index: usize,
    operation: &Operation,
    statements: Vec<syn::Stmt>,
) -> Result<TokenStream, String> {
    let mut replacements = HashMap::from([("self".to_owned(), TokenTree::from(ident("target")))]);
    let mut bindings = TokenStream::new();
    let (mut stand_in, mut path) =
        (format!("{{}}/{}", numbered("operation", index)), format!("{{}}{}", operation.path));
    for (index, wire, location) in parameters(operation) {
        let name = ident(&numbered("input", index));
        replacements.insert(format!("\"{name}\""), Literal::string(wire).into());
        if location == "path" {
            stand_in += "/{}";
            path = path.replace(&format!("{{{wire}}}"), "{}");
            bindings.extend(quote!(let #name = required(arguments[#index].as_ref())?;));
        } else {
            bindings.extend(quote!(let #name = arguments[#index].as_ref();));
        }
    }
    replacements.insert(format!("\"{stand_in}\""), Literal::string(&path).into());

    let text = |statement: &syn::Stmt| statement.to_token_stream().to_string();
    let end = statements.iter().position(|statement| text(statement).contains("let mut request"));
    let kept: Vec<_> = statements
        .iter()
        .take(end.map_or(0, |end| end + 1))
        .filter(|statement| !text(statement).contains("\"api-version\""))
        .collect();
    if kept.len() != end.unwrap_or(usize::MAX)
        || !kept.iter().any(|statement| text(statement).contains(&stand_in))
    {
        return Err("progenitor's request code has changed its form".to_owned());
    }
    let code = substitute(quote!(#(#kept)*), &replacements);

    let name = ident(&operation.name);
    Ok(quote! {
        pub fn #name(target: &crate::runtime::wire::Target<'_>, arguments: &[Option<crate::runtime::wire::Argument>]) -> Result<::reqwest::Request, crate::runtime::wire::RequestError> {
            use crate::runtime::wire::{QueryParam, encode_path, required};
            #bindings
            #code
            Ok(request)
        }
    })
}

/// Replaces identifiers and literals by their text.
fn substitute(tokens: TokenStream, replacements: &HashMap<String, TokenTree>) -> TokenStream {
    let replace = |token: TokenTree| match &token {
        TokenTree::Group(group) => {
            Group::new(group.delimiter(), substitute(group.stream(), replacements)).into()
        }
        _ => replacements.get(&token.to_string()).cloned().unwrap_or(token),
    };
    tokens.into_iter().map(replace).collect()
}
