//! The client itself: its name, its variables, and what its constructors take.

use serde_json::Value;

use super::{Lowerer, text_of};
use crate::spec::{
    api::{Client, Credential, Exchange, Keyword, Ty},
    names::{pascal, snake},
};

fn official_ids(json: &Value) -> Vec<String> {
    let properties = json["properties"].as_object().into_iter().flatten();
    let marked = properties.filter(|(_, schema)| schema["x-fraudkit-official-id"] == true);
    let inner = json
        .as_object()
        .into_iter()
        .flat_map(|members| members.values())
        .chain(json.as_array().into_iter().flatten());
    marked.map(|(name, _)| name.clone()).chain(inner.flat_map(official_ids)).collect()
}

impl Lowerer<'_, '_> {
    pub(super) fn client(&mut self) {
        let root = self.document.root();
        let given = root.get("x-fraudkit-client");
        let module = self.sources.name.clone();
        let text = |key: &str| text_of(&given.get(key));
        let variable = |text: &str| snake(text).trim_end_matches('_').to_uppercase();
        let has_wrapper = self.sources.wrapper.is_some();
        let prefix = variable(&text("variablePrefix").unwrap_or(module.clone()));
        let mut requires = Vec::new();
        for name in
            given.get("requires").items().iter().filter_map(text_of).map(|name| snake(&name))
        {
            if !requires.contains(&name) {
                requires.push(name);
            }
        }
        let hosts = given.get("retiredHosts").members();
        self.api.client = Client {
            name: if has_wrapper {
                pascal(&text("name").unwrap_or(module.clone()))
            } else {
                "Client".to_owned()
            },
            title: text("title").unwrap_or(module.clone()),
            summary: text("summary").or(text_of(&root.get("info").get("title"))),
            base_url_variable: text("baseUrlVariable")
                .map_or(format!("{prefix}_BASE_URL"), |name| variable(&name)),
            module,
            has_wrapper,
            prefix,
            requires,
            exchange: None,
            reasons: Vec::new(),
            official_ids: official_ids(root.json()).into_iter().collect(),
            retired_hosts: hosts
                .iter()
                .filter_map(|(host, advice)| Some(((*host).to_owned(), text_of(advice)?)))
                .collect(),
        };
        self.type_names.take(&self.api.client.name);
        for (name, value) in root.get("x-fraudkit-headers").members() {
            let name = self.header_name(&value, name);
            self.api.headers.push((name, text_of(&value).unwrap_or_default()));
        }
    }

    pub(super) fn exchange(&mut self) {
        let given = self.document.root().get("x-fraudkit-client").get("exchange");
        if !given.exists() {
            return;
        }
        let api = &self.api;
        let text = |key: &str| given.get(key).text().unwrap_or_default();
        let find = || {
            let operation = api
                .operations
                .iter()
                .find(|operation| operation.is_called(&snake(text("operation"))))?;
            let input = |key| operation.inputs.iter().position(|input| input.wire == text(key));
            let fields = api
                .fields(operation.successes.iter().find_map(|success| success.schema.as_ref())?)?;
            let token = fields.iter().find(|field| {
                field.wire == text("token") && matches!(field.schema.ty, Ty::Text | Ty::Secret)
            })?;
            let key = input("key")?;
            let secret = input("secret")?;
            let is_all = operation.inputs.iter().enumerate().all(|(index, input)| {
                let is_constant = input
                    .schema
                    .rule(Keyword::Enum)
                    .and_then(|listed| listed.as_array())
                    .is_some_and(|listed| listed.len() == 1);
                !input.required || is_constant || [key, secret].contains(&index)
            });
            let needs_token = operation
                .credentials()
                .any(|credential| matches!(credential, Credential::Bearer { .. }));
            (is_all && !needs_token).then(|| Exchange {
                operation: operation.name.clone(),
                key,
                secret,
                token: token.wire.clone(),
            })
        };
        let takes_token = api
            .operations
            .iter()
            .flat_map(|operation| operation.credentials())
            .any(|credential| matches!(credential, Credential::Bearer { .. }));
        let problem = match find() {
            _ if !takes_token => "no operation takes a bearer token".to_owned(),
            _ if api.client.requires != ["api_key", "client_secret"] => {
                "`requires` is not [api_key, client_secret]".to_owned()
            }
            None => format!(
                "there is no operation `{}` that needs only `{}` and `{}`, and returns `{}`",
                text("operation"),
                text("key"),
                text("secret"),
                text("token"),
            ),
            found => return self.api.client.exchange = found,
        };
        let reason = format!(
            "the {} client exchanges its keys for a token, but {problem}",
            api.client.title
        );
        self.report.fatal(given, reason, "restore that in an overlay, or fix this");
    }
}
