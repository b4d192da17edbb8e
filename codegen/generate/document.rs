//! The OpenAPI 3.0 document that progenitor is given.
//!
//! It has each operation's path, name and parameters. A parameter is text, as the runtime has written
//! it in its style. Bodies and replies are left out, since progenitor rejects many and the models are
//! ours.

use openapiv3::{
    Info, OpenAPI, Operation, Parameter, ParameterData, ParameterSchemaOrContent, PathItem, Paths,
    ReferenceOr, Response, Responses, Schema, SchemaKind, StatusCode, Type,
};

use crate::generate::routes::{self, Location, Route, Routes};

pub fn of(routes: &Routes<'_>) -> OpenAPI {
    let mut paths = Paths::default();
    for route in &routes.all {
        let entry = paths.paths.entry(route.path.clone());
        if let ReferenceOr::Item(item) = entry.or_insert(ReferenceOr::Item(PathItem::default())) {
            *slot_for(item, &route.operation.method) = Some(operation(route));
        }
    }
    let info = Info { title: routes.title.to_owned(), version: "1".to_owned(), ..Info::default() };
    OpenAPI { openapi: "3.0.3".to_owned(), info, paths, ..OpenAPI::default() }
}

fn slot_for<'i>(item: &'i mut PathItem, method: &str) -> &'i mut Option<Operation> {
    match method {
        "PUT" => &mut item.put,
        "POST" => &mut item.post,
        "DELETE" => &mut item.delete,
        "OPTIONS" => &mut item.options,
        "HEAD" => &mut item.head,
        "PATCH" => &mut item.patch,
        "TRACE" => &mut item.trace,
        _ => &mut item.get,
    }
}

fn operation(route: &Route<'_>) -> Operation {
    let mut responses = Responses::default();
    responses.responses.insert(StatusCode::Range(2), ReferenceOr::Item(Response::default()));
    Operation {
        operation_id: Some(route.id.clone()),
        parameters: route.parameters.iter().map(parameter).map(ReferenceOr::Item).collect(),
        responses,
        ..Operation::default()
    }
}

fn parameter(parameter: &routes::Parameter) -> Parameter {
    let text = Schema {
        schema_data: Default::default(),
        schema_kind: SchemaKind::Type(Type::String(Default::default())),
    };
    let parameter_data = ParameterData {
        name: parameter.name.clone(),
        description: None,
        // Elsewhere even a required input can have no text, as when it is an empty list.
        required: parameter.location == Location::Path,
        deprecated: None,
        format: ParameterSchemaOrContent::Schema(ReferenceOr::Item(text)),
        example: None,
        examples: Default::default(),
        explode: None,
        extensions: Default::default(),
    };
    match parameter.location {
        Location::Path => Parameter::Path { parameter_data, style: Default::default() },
        Location::Header => Parameter::Header { parameter_data, style: Default::default() },
        Location::Query => Parameter::Query {
            parameter_data,
            allow_reserved: false,
            style: Default::default(),
            allow_empty_value: None,
        },
    }
}
