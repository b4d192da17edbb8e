//! Which keywords each part of a spec may have, and what each holds.

use Expect::*;

pub const EXTENSION_PREFIX: &str = "x-fraudkit-";
pub const METHODS: [&str; 8] =
    ["get", "put", "post", "delete", "options", "head", "patch", "query"];
/// With spaces between them.
pub const UNCHECKED_KEYWORDS: &str =
    "not if then else contains minContains maxContains dependentRequired dependentSchemas";
pub const TYPES: [&str; 7] = ["string", "number", "integer", "boolean", "array", "object", "null"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part {
    Root,
    Server,
    Components,
    Paths,
    PathItem,
    Operation,
    Parameter,
    RequestBody,
    Media,
    Encoding,
    Responses,
    Response,
    Example,
    Schema,
    Discriminator,
    SecurityScheme,
    Evidence,
    Paging,
    Batch,
    Token,
    Once,
    Settle,
    Reason,
    Client,
    Exchange,
    Overlay,
    Action,
}

#[derive(Clone, Copy)]
pub enum Expect {
    /// Data or documentation, which is not looked into.
    Anything,
    Text,
    Flag,
    Number,
    Count,
    NumberOrFlag,
    Word(&'static [&'static str]),
    Types,
    Reference,
    Items,
    Texts,
    Words(&'static [&'static str]),
    Counts,
    TextMap,
    /// A mapping to a place, or to a list of places.
    Places,
    /// A list of values, or a mapping from each to its description.
    Values,
    One(Part),
    ListOf(Part),
    OneOrList(Part),
    MapOf(Part),
    /// Valid OpenAPI that has no effect here, and how to do without it.
    Unsupported(&'static str),
}

pub struct Grammar {
    pub name: &'static str,
    pub required: &'static [&'static str],
    /// Keywords that hold the same thing share a row, separated by spaces.
    pub rows: &'static [(&'static str, Expect)],
}

impl Grammar {
    pub fn expects(&self, keyword: &str) -> Option<Expect> {
        let rows = self.rows.iter().filter(|(keywords, _)| keywords.contains(keyword));
        rows.copied()
            .find(|(keywords, _)| keywords.split(' ').any(|known| known == keyword))
            .map(|(_, expect)| expect)
    }

    pub fn keywords(&self) -> impl Iterator<Item = (&'static str, Expect)> + use<> {
        self.rows
            .iter()
            .flat_map(|(keywords, expect)| keywords.split(' ').map(|keyword| (keyword, *expect)))
    }
}

pub fn grammar(part: Part) -> Grammar {
    let (name, required, rows): (_, &[_], &[_]) = match part {
        Part::Root => (
            "the top level",
            &["openapi"],
            &[
                ("openapi info tags externalDocs jsonSchemaDialect", Anything),
                ("servers", ListOf(Part::Server)),
                ("security", Items),
                ("paths", One(Part::Paths)),
                ("webhooks", MapOf(Part::PathItem)),
                ("components", One(Part::Components)),
                ("x-fraudkit-headers", TextMap),
                ("x-fraudkit-client", One(Part::Client)),
                ("x-fraudkit-reasons", ListOf(Part::Reason)),
            ],
        ),
        Part::Server => {
            ("a server", &["url"], &[("url description", Text), ("variables", Anything)])
        }
        Part::Components => (
            "`components`",
            &[],
            &[
                ("schemas", MapOf(Part::Schema)),
                ("responses", MapOf(Part::Response)),
                ("parameters", MapOf(Part::Parameter)),
                ("examples", MapOf(Part::Example)),
                ("requestBodies", MapOf(Part::RequestBody)),
                ("securitySchemes", MapOf(Part::SecurityScheme)),
                ("pathItems", MapOf(Part::PathItem)),
                ("headers links callbacks", Anything),
            ],
        ),
        Part::Paths => ("`paths`", &[], &[]),
        Part::Responses => ("`responses`", &[], &[]),
        Part::PathItem => (
            "a path",
            &[],
            &[
                ("$ref", Reference),
                ("summary description", Text),
                ("get put post delete options head patch query trace", One(Part::Operation)),
                ("additionalOperations", MapOf(Part::Operation)),
                ("parameters", ListOf(Part::Parameter)),
                ("servers", ListOf(Part::Server)),
            ],
        ),
        Part::Operation => (
            "an operation",
            &[],
            &[
                (
                    "summary description operationId x-fraudkit-name x-fraudkit-unwrap \
                     x-fraudkit-group x-fraudkit-within x-fraudkit-signs",
                    Text,
                ),
                ("tags externalDocs callbacks", Anything),
                ("parameters", ListOf(Part::Parameter)),
                ("requestBody", One(Part::RequestBody)),
                ("responses", One(Part::Responses)),
                ("deprecated x-fraudkit-repeatable", Flag),
                ("security", Items),
                ("servers", ListOf(Part::Server)),
                ("x-fraudkit-evidence", One(Part::Evidence)),
                ("x-fraudkit-paging", One(Part::Paging)),
                ("x-fraudkit-batch", One(Part::Batch)),
                ("x-fraudkit-once", One(Part::Once)),
                ("x-fraudkit-settle", One(Part::Settle)),
                ("x-fraudkit-carry x-fraudkit-wrappers", Texts),
                ("x-fraudkit-echoes", Places),
            ],
        ),
        Part::Parameter => (
            "a parameter",
            &["name", "in"],
            &[
                ("$ref", Reference),
                ("name summary description style x-fraudkit-name x-fraudkit-pair", Text),
                ("in", Word(&["path", "query", "header", "cookie"])),
                ("required deprecated allowEmptyValue allowReserved explode", Flag),
                ("x-fraudkit-personal x-fraudkit-secret x-fraudkit-link", Flag),
                ("schema", One(Part::Schema)),
                ("example", Anything),
                ("examples", MapOf(Part::Example)),
                ("content", MapOf(Part::Media)),
            ],
        ),
        Part::RequestBody => (
            "a request body",
            &["content"],
            &[
                ("$ref", Reference),
                ("summary description", Text),
                ("required", Flag),
                ("content", MapOf(Part::Media)),
            ],
        ),
        Part::Media => (
            "a media type",
            &[],
            &[
                ("schema", One(Part::Schema)),
                ("example", Anything),
                ("examples", MapOf(Part::Example)),
                ("encoding", MapOf(Part::Encoding)),
            ],
        ),
        Part::Encoding => (
            "an encoding",
            &[],
            &[
                ("contentType style", Text),
                ("explode allowReserved", Flag),
                (
                    "headers",
                    Unsupported("remove it; a part has no headers but its name and its type"),
                ),
            ],
        ),
        Part::Response => (
            "a response",
            &[],
            &[
                ("$ref", Reference),
                ("summary description", Text),
                ("content", MapOf(Part::Media)),
                ("headers links", Anything),
            ],
        ),
        Part::Example => (
            "an example",
            &[],
            &[
                ("$ref", Reference),
                ("summary description externalValue", Text),
                ("value", Anything),
            ],
        ),
        Part::Schema => (
            "a schema",
            &[],
            &[
                ("$ref", Reference),
                ("type", Types),
                (
                    "title description format pattern contentMediaType contentEncoding $comment $schema $anchor",
                    Text,
                ),
                ("default const example externalDocs xml contentSchema", Anything),
                ("enum examples", Items),
                ("required", Texts),
                ("nullable deprecated readOnly writeOnly uniqueItems", Flag),
                ("minimum maximum multipleOf", Number),
                ("exclusiveMinimum exclusiveMaximum", NumberOrFlag),
                (
                    "minLength maxLength minItems maxItems minProperties maxProperties x-fraudkit-max-bytes",
                    Count,
                ),
                ("items", OneOrList(Part::Schema)),
                (
                    "additionalProperties additionalItems unevaluatedItems unevaluatedProperties propertyNames",
                    One(Part::Schema),
                ),
                ("properties patternProperties $defs", MapOf(Part::Schema)),
                ("allOf anyOf oneOf prefixItems", ListOf(Part::Schema)),
                ("discriminator", One(Part::Discriminator)),
                (
                    UNCHECKED_KEYWORDS,
                    Unsupported(
                        "this rule cannot be checked before sending, and is left to the \
                         server; in a file of your own, remove it",
                    ),
                ),
                (
                    "$id $dynamicAnchor $dynamicRef",
                    Unsupported("refer to schemas as `#/components/schemas/Name`"),
                ),
                ("x-fraudkit-name x-fraudkit-type x-fraudkit-entry x-fraudkit-keyed-by", Text),
                (
                    "x-fraudkit-personal x-fraudkit-secret x-fraudkit-export x-fraudkit-loose \
                     x-fraudkit-data-uri x-fraudkit-official-id",
                    Flag,
                ),
                ("x-fraudkit-media-types", Counts),
                ("x-fraudkit-accepts", Texts),
                ("x-fraudkit-values", Values),
                ("x-fraudkit-exact", Word(&["u64", "decimal"])),
                (
                    "x-fraudkit-time",
                    Word(&["unix-seconds", "unix-milliseconds", "unix-seconds-or-milliseconds"]),
                ),
            ],
        ),
        Part::Discriminator => {
            ("a discriminator", &["propertyName"], &[("propertyName", Text), ("mapping", TextMap)])
        }
        Part::SecurityScheme => (
            "a security scheme",
            &["type"],
            &[
                ("$ref", Reference),
                ("type", Word(&["apiKey", "http", "mutualTLS", "oauth2", "openIdConnect"])),
                ("description name scheme bearerFormat openIdConnectUrl", Text),
                ("in", Word(&["header", "query", "cookie"])),
                ("flows", Anything),
                ("x-fraudkit-signature", Word(&["hmac-sha256-hex"])),
                ("x-fraudkit-token", One(Part::Token)),
                ("x-fraudkit-reply-headers", Texts),
            ],
        ),
        Part::Evidence => (
            "x-fraudkit-evidence",
            &["kind", "source"],
            &[("kind", Word(&["spec", "prose", "sdk", "clients"])), ("source doubt", Text)],
        ),
        Part::Paging => (
            "x-fraudkit-paging",
            &[],
            &[
                (
                    "items total id offset limit sort sortById direction cursor next page nextUrl",
                    Text,
                ),
                ("linkHeader", Flag),
                ("first", Count),
            ],
        ),
        Part::Batch => {
            ("x-fraudkit-batch", &["field", "results", "id"], &[("field results id", Text)])
        }
        Part::Token => (
            "x-fraudkit-token",
            &["lifetimeSeconds"],
            &[("lifetimeSeconds", Count), ("renewalHeader", Text)],
        ),
        Part::Once => (
            "x-fraudkit-once",
            &["tags", "tagName", "lookup", "filter", "recordTags"],
            &[("tags tagName lookup filter recordTags name value", Text), ("shown", TextMap)],
        ),
        Part::Settle => (
            "x-fraudkit-settle",
            &["lookup", "arguments", "records", "reply"],
            &[
                ("lookup records createdAt state", Text),
                ("arguments identity alike reply", TextMap),
                ("done notProcessed", Texts),
            ],
        ),
        Part::Reason => (
            "a row of x-fraudkit-reasons",
            &["reason"],
            &[
                (
                    "reason",
                    Word(&[
                        "QuotaExhausted",
                        "NotEnabled",
                        "KeyRevoked",
                        "SignatureRefused",
                        "WrongState",
                    ]),
                ),
                ("status", Count),
                ("codes", Items),
                ("operations except", Texts),
            ],
        ),
        Part::Client => (
            "x-fraudkit-client",
            &[],
            &[
                ("name title summary variablePrefix baseUrlVariable", Text),
                ("requires", Words(&["api_key", "shared_secret", "client_secret"])),
                ("exchange", One(Part::Exchange)),
                ("retiredHosts", TextMap),
            ],
        ),
        Part::Exchange => (
            "a token exchange",
            &["operation", "key", "secret", "token"],
            &[("operation key secret token", Text)],
        ),
        Part::Overlay => (
            "an overlay",
            &["overlay", "actions"],
            &[("overlay info extends", Anything), ("actions", ListOf(Part::Action))],
        ),
        Part::Action => (
            "an overlay action",
            &["target"],
            &[("target description copy", Text), ("update", Anything), ("remove", Flag)],
        ),
    };
    Grammar { name, required, rows }
}

/// Every extension of ours, with the part that it belongs on.
pub fn extensions() -> impl Iterator<Item = (&'static str, Part)> {
    let parts = [Part::Root, Part::Operation, Part::Schema, Part::Parameter, Part::SecurityScheme];
    let keywords = parts
        .into_iter()
        .flat_map(|part| grammar(part).keywords().map(move |(keyword, _)| (keyword, part)));
    keywords.filter(|(keyword, _)| keyword.starts_with(EXTENSION_PREFIX))
}

pub fn is_json(media_type: &str) -> bool {
    let essence = essence(media_type);
    essence == "application/json" || essence.ends_with("+json")
}

/// A media type without its parameters, in lower case.
pub fn essence(media_type: &str) -> String {
    media_type.split(';').next().unwrap_or_default().trim().to_ascii_lowercase()
}
