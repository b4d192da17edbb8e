//! `fraudkit sandbox`.

use std::collections::BTreeMap;

use crate::{
    output::{Output, Stop},
    print::Printer,
    session::start_sandbox,
};

/// Prints `export` lines even into a pipe, as a shell is their usual reader.
pub async fn serve(port: u16, as_json: bool, output: &Output) -> Result<(), Stop> {
    let sandbox = start_sandbox(port, output)?;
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
