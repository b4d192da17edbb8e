//! The client's type and constructors, and the modules of the APIs that have no wrapper.

use proc_macro2::TokenStream;
use quote::quote;

use super::{docs, ident};
use crate::spec::{
    Problem, Sources,
    api::{Api, Client, Credential},
    names::printable,
};

/// The client as rustdoc links name it.
pub fn path(client: &Client) -> String {
    match client.has_wrapper {
        true => format!("crate::{}", client.name),
        false => format!("crate::apis::{}::Client", client.module),
    }
}

pub fn emit(api: &Api, warnings: &[Problem]) -> TokenStream {
    let client = &api.client;
    let name = ident(&client.name);
    let doc = docs::attribute(&overview(api, warnings));
    let held: Vec<_> = client.requires.iter().map(|name| ident(name)).collect();
    let from_env = docs::attribute(&variables(api));
    let builder = match (&client.exchange, held.is_empty()) {
        (Some(_), _) => {
            " Settings for a client that exchanges this key pair for tokens, and renews them."
        }
        (None, true) => " Settings for a client, its credentials among them.",
        (None, false) => " Settings for a client with these credentials.",
    };
    let with_token = client.exchange.as_ref().map(|_| quote! {
        /// Settings for a client that starts from a token you already have. It moves on to any
        /// newer one that comes with a reply, but cannot replace one that has expired.
        pub fn builder_with_token(token: impl ::std::convert::Into<crate::Secret>) -> crate::ClientBuilder<Self> {
            Self::__builder().bearer_token(token)
        }

        /// Settings for a client that asks `provider` for its tokens. See
        /// [`token_provider`](crate::ClientBuilder::token_provider).
        pub fn builder_with_token_provider<F, T, E>(provider: impl Fn() -> F + Send + Sync + 'static) -> crate::ClientBuilder<Self>
        where
            F: ::std::future::Future<Output = ::std::result::Result<T, E>> + Send + 'static,
            T: ::std::convert::Into<crate::Secret>,
            E: ::std::convert::Into<Box<dyn ::std::error::Error + Send + Sync>>,
        {
            Self::__builder().token_provider(provider)
        }
    });
    let names = api.operations.iter().map(|operation| &operation.name);
    let names = names.chain(api.left_out.iter().map(|left_out| &left_out.name));
    let is_free = |method: &str| names.clone().all(|name| name != method);
    let rotate_keys = is_free("rotate_keys").then(|| rotate_keys(&held));
    let raw_request = is_free("raw_request").then(|| quote! {
        /// Calls a route that the spec lacks. See [`RawRequest`](crate::RawRequest).
        pub fn raw_request(&self, method: impl ::std::convert::AsRef<str>, path: impl ::std::convert::AsRef<str>) -> crate::RawRequest {
            crate::RawRequest::new(&self.transport, method.as_ref(), path.as_ref())
        }
    });
    quote! {
        #doc
        #[derive(Clone, Debug)]
        pub struct #name {
            pub(crate) transport: runtime::transport::Transport,
        }

        impl #name {
            #from_env
            pub fn from_env() -> crate::Result<Self> {
                Self::builder_from_env()?.build()
            }

            /// Like [`from_env`](Self::from_env), with settings still to choose.
            pub fn builder_from_env() -> crate::Result<crate::ClientBuilder<Self>> {
                Self::__builder().with_environment()
            }

            #[doc = #builder]
            pub fn builder(#(#held: impl ::std::convert::Into<crate::Secret>),*) -> crate::ClientBuilder<Self> {
                Self::__builder().holding([#(#held.into()),*])
            }

            #with_token
            #rotate_keys
            #raw_request

            fn __builder() -> crate::ClientBuilder<Self> {
                crate::ClientBuilder::new(&spec::API, |transport| Self { transport })
            }
        }
    }
}

fn rotate_keys(held: &[proc_macro2::Ident]) -> TokenStream {
    let (first_line, parameters, body) = match held {
        [] => (
            " Replaces all credentials with those of this builder, whose settings are ignored.",
            quote!(keys: crate::ClientBuilder<Self>),
            quote!(keys.rotate_into(&self.transport)),
        ),
        _ => (
            " Replaces the credentials.",
            quote!(#(#held: impl ::std::convert::Into<crate::Secret>),*),
            quote!(self.transport.rotate_keys([#(#held.into()),*])),
        ),
    };
    quote! {
        #[doc = #first_line]
        ///
        /// All clones use them from their next attempt on, and keep their connections. Unusable ones are
        /// refused, and the old ones stay. See also [`rotation_overlap`](crate::ClientBuilder::rotation_overlap).
        pub fn rotate_keys(&self, #parameters) -> crate::Result<()> {
            #body
        }
    }
}

fn overview(api: &Api, warnings: &[Problem]) -> String {
    let client = &api.client;
    let module =
        if client.has_wrapper { client.module.clone() } else { format!("apis::{}", client.module) };
    let summary = client
        .summary
        .as_ref()
        .map(|summary| format!(": {}", summary.trim_end_matches('.')))
        .unwrap_or_default();
    let mut text = format!(
        "A client for {}{summary}.\n\nClones share connections, limits and any token. The \
         models are in [`{}`](crate::{module}).\n",
        client.title, client.module,
    );
    if !api.left_out.is_empty() {
        text += "\n# Left out\n\n";
        text.extend(api.left_out.iter().map(|left_out| {
            format!("- {}: {}.\n", printable(&left_out.title()), printable(&left_out.reason))
        }));
    }
    if !warnings.is_empty() {
        text += "\n# Loosened or ignored\n\n";
        text.extend(warnings.iter().map(|warning| {
            format!("- At `#{}`: {}.\n", printable(&warning.pointer), printable(&warning.reason))
        }));
    }
    text
}

fn variables(api: &Api) -> String {
    let Client { prefix, requires, base_url_variable, exchange, .. } = &api.client;
    let listed = |endings: Vec<String>| {
        endings.iter().map(|ending| format!("`{prefix}_{ending}`")).collect::<Vec<_>>().join(", ")
    };
    let required: Vec<_> = requires.iter().map(|name| name.to_uppercase()).collect();
    let used = api.operations.iter().flat_map(|operation| operation.credentials()).flat_map(
        |credential| match credential {
            Credential::Key { .. } => &["API_KEY"][..],
            Credential::Signature { .. } => &["SHARED_SECRET"],
            Credential::Bearer { .. } if exchange.is_some() => &[],
            Credential::Bearer { .. } => &["TOKEN"],
            Credential::Basic => &["USERNAME", "PASSWORD"],
        },
    );
    let mut others: Vec<_> = used
        .map(|ending| (*ending).to_owned())
        .filter(|ending| !required.contains(ending))
        .collect();
    others.sort();
    others.dedup();
    let mut text = "A client from the environment.".to_owned();
    text.extend((!required.is_empty()).then(|| format!(" It needs {}.", listed(required))));
    text.extend(
        (!others.is_empty())
            .then(|| format!(" It takes its credentials from {}, where set.", listed(others))),
    );
    match api.server.url.contains("://") {
        true => text + &format!(" `{base_url_variable}` replaces the spec's server."),
        false => {
            text + &format!(" `{base_url_variable}` must name the server, as the spec has none.")
        }
    }
}

/// The body of the `apis` module.
#[cfg_attr(test, allow(dead_code, reason = "only the build script uses it"))]
pub fn index(apis: &[Sources<'_>]) -> TokenStream {
    let modules = apis.iter().filter(|api| api.wrapper.is_none()).map(|api| {
        let name = &api.name;
        let module = ident(&api.name);
        let doc = format!(" The [`Client`]({name}::Client) for `{name}`, and its models.");
        quote! {
            #[doc = #doc]
            pub mod #module {
                include_generated!(#name);
                #[allow(unused_imports)]
                pub use self::generated::{Client, calls, public::*};
            }
        }
    });
    let commands = apis.iter().map(|api| {
        let module = ident(&api.name);
        if api.wrapper.is_some() { quote!(crate::vendors::#module) } else { quote!(self::#module) }
    });
    quote! {
        #(#modules)*
        #[cfg(feature = "cli")]
        pub(crate) static ALL: &[&crate::dynamic::ApiCommands] = &[#(&#commands::generated::spec::COMMANDS),*];
    }
}
