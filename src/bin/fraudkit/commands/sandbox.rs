use std::collections::BTreeMap;

use crate::{
    output::{Output, Stop},
    session::start_sandbox,
};

/// Prints `export` lines even into a pipe, as a shell is their usual reader.
pub async fn serve(port: u16, as_json: bool, output: &Output) -> Result<(), Stop> {
    let sandbox = start_sandbox(port, output)?;
    output.note(format_args!("Serving at {} until you press Ctrl-C.", sandbox.url()));
    let variables = sandbox.variables();
    match as_json {
        true => output.json(&BTreeMap::from_iter(variables))?,
        false => output.line(
            &variables
                .iter()
                .map(|(name, value)| format!("export {name}={value}"))
                .collect::<Vec<_>>()
                .join("\n"),
        )?,
    }
    std::future::pending().await
}
