//! The call with which a client exchanges its key pair for a bearer token.

use futures_util::future::BoxFuture;
use serde_json::Value;

use super::Call;
use crate::runtime::{
    auth::Secret,
    error::{Error, Result},
    transport::Transport,
    wire::{Mismatch, codec::Plain},
};

/// `None` unless the spec has such an operation and the client has both keys.
pub(crate) fn exchange_call(transport: &Transport) -> Option<Call> {
    let exchange = transport.shared.api.exchange.as_ref()?;
    let held = transport.shared.keyring.current();
    let plain = Transport { extra_headers: Vec::new(), ..transport.clone() };
    let mut call = Call::new(&plain, exchange.operation);
    for (index, input) in exchange.operation.inputs.iter().enumerate() {
        if let Some(constant) = input.shape.only_value() {
            call.set(index, constant);
        }
    }
    call.set(exchange.key, held.api_key.as_ref()?.expose().into());
    call.set(exchange.secret, held.client_secret.as_ref()?.expose().into());
    Some(call)
}

/// Exchanges the key pair for a token. Boxed, as it runs inside the call that needs the token.
pub(crate) fn exchange(transport: Transport) -> BoxFuture<'static, Result<Secret>> {
    Box::pin(async move {
        let (Some(exchange), Some(call)) =
            (&transport.shared.api.exchange, exchange_call(&transport))
        else {
            return Err(Error::config("the client has no way to get a token"));
        };
        let answer = call.answer().await?;
        match &answer.decode::<Value, Plain>()?[exchange.token] {
            Value::String(token) => Ok(token.into()),
            other => {
                Err(answer.fail(Mismatch::expected("text", other).inside(exchange.token).into()))
            }
        }
    })
}
