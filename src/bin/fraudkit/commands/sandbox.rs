//! `fraudkit sandbox`.

use std::collections::BTreeMap;

use crate::{
    args::SandboxArgs,
    output::{Output, Stop},
    print::Printer,
    session::{ANY_LOCAL_PORT, start_sandbox},
};

/// Prints `export` lines even into a pipe, as a shell is their usual reader.
pub async fn serve(args: SandboxArgs, as_json: bool, output: &Output) -> Result<(), Stop> {
    let mut address = args.listen.unwrap_or(ANY_LOCAL_PORT);
    match args.port {
        Some(_) if address.port() != 0 => {
            return Err(Stop::Usage("give the port in --listen or in --port, not both".to_owned()));
        }
        Some(port) => address.set_port(port),
        None => {}
    }
    let sandbox = start_sandbox(address, output)?;
    if let Some(url) = &args.webhook_url {
        sandbox.deliver_webhooks_to(url).map_err(|error| Stop::Usage(error.to_string()))?;
    }
    if !address.ip().is_loopback() {
        output.note(
            "warning: other machines can reach this, and its keys are public, so send it no real \
             documents. A client there needs this host in FRAUDKIT_PLAIN_HTTP_HOSTS.",
        );
    }
    output.note(format_args!("Serving at {} until you press Ctrl-C.", sandbox.url()));
    let variables = sandbox.variables();
    match as_json {
        true => Printer::for_data(output, 1).value(&BTreeMap::from_iter(variables))?,
        // In one write, so that a reader who stops after the lines that it wants breaks no pipe.
        false => output.bytes(
            variables
                .iter()
                .map(|(name, value)| format!("export {name}={value}\n"))
                .collect::<String>()
                .as_bytes(),
        )?,
    }
    std::future::pending().await
}
