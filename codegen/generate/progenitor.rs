//! Having progenitor write the code that builds each request's path and headers.
//!
//! It is given a plain OpenAPI 3.0 document with none of what it rejects, and with numbered names
//! that cannot collide; the real names are put back afterwards. Of each method only the part that
//! builds the request is kept. The runtime adds the query, whose separators progenitor would escape,
//! and the body, and does the sending.

use std::collections::HashMap;

use proc_macro2::{Group, Literal, TokenStream, TokenTree};
use progenitor_impl::{GenerationSettings, Generator, TypeImpl};
use quote::{ToTokens, quote};
use serde_json::{Map, Value, json};

use crate::{
    codegen::api::{Api, Operation, Place},
    generate::ident,
};

fn numbered(prefix: &str, index: usize) -> String {
    format!("{prefix}{index:07}")
}

fn reference(name: &str) -> Value {
    json!({ "$ref": format!("#/components/schemas/{name}") })
}

/// A function for each operation.
pub fn requests(api: &Api) -> Result<TokenStream, String> {
    write_requests(api).map_err(|cause| {
        format!("error: the generator failed: {cause}; please report it with the spec")
    })
}

fn write_requests(api: &Api) -> Result<TokenStream, String> {
    let mut settings = GenerationSettings::new();
    settings.with_replacement("Argument", "Argument", [TypeImpl::Display].into_iter());
    let paths: Map<_, _> = (api.operations.iter().enumerate())
        .map(|(index, operation)| path_item(index, operation))
        .collect();
    let document = json!({
        "openapi": "3.0.3",
        "info": { "title": "", "version": "" },
        "paths": paths,
        "components": { "schemas": { "Argument": { "type": "string" } } },
    });
    let document: openapiv3::OpenAPI =
        serde_json::from_value(document).map_err(|error| error.to_string())?;
    let tokens =
        Generator::new(&settings).generate_tokens(&document).map_err(|error| error.to_string())?;
    let file: syn::File = syn::parse2(tokens).map_err(|error| error.to_string())?;

    let mut methods = HashMap::new();
    for item in file.items {
        let syn::Item::Impl(block) = item else { continue };
        for item in block.items {
            if let syn::ImplItem::Fn(method) = item {
                methods.insert(method.sig.ident.to_string(), method.block.stmts);
            }
        }
    }
    let mut functions = TokenStream::new();
    for (index, operation) in api.operations.iter().enumerate() {
        let statements = methods.remove(&numbered("operation", index)).unwrap_or_default();
        functions.extend(request_function(index, operation, statements)?);
    }
    Ok(functions)
}

/// Progenitor calls reqwest's function of the method's name, and there is none for `OPTIONS`.
fn has_shorthand(operation: &Operation) -> bool {
    operation.method != "OPTIONS"
}

/// The inputs that progenitor places itself, with their index and OpenAPI location.
fn parameters(operation: &Operation) -> impl Iterator<Item = (usize, &str, &'static str)> {
    operation.inputs.iter().enumerate().filter_map(|(index, input)| {
        let location = match input.place {
            Place::Path | Place::Link => "path",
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
    let method = if has_shorthand(operation) { &operation.method } else { "GET" };
    (path, json!({ method.to_lowercase(): described }))
}

fn request_function(
    index: usize,
    operation: &Operation,
    statements: Vec<syn::Stmt>,
) -> Result<TokenStream, String> {
    let mut replacements = HashMap::from([("self".to_owned(), TokenTree::from(ident("target")))]);
    let mut bindings = TokenStream::new();
    let mut stand_in = format!("{{}}/{}", numbered("operation", index));
    let mut path = format!("{{}}{}", operation.path);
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

    if let Some(accept) = operation.accept() {
        replacements.insert("\"application/json\"".to_owned(), Literal::string(&accept).into());
    }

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
    let method = ident(&operation.method);
    let set_method = (!has_shorthand(operation))
        .then(|| quote!(*request.method_mut() = ::reqwest::Method::#method;));
    Ok(quote! {
        pub fn #name(target: &crate::runtime::wire::Target<'_>, arguments: &[Option<crate::runtime::wire::Argument>]) -> Result<::reqwest::Request, crate::runtime::wire::RequestError> {
            use crate::runtime::wire::{encode_path, required};
            #bindings
            #code
            #set_method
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
