//! Parses a document, finds it again and downloads it: `cargo run --example deepxl --features sandbox`.

mod common;

use fraudkit::{Sandbox, Upload, deepxl::ParseModel};

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("Using the sandbox: every result is simulated.");
    let sandbox = Sandbox::start().await?;
    sandbox.next_parse(|parse| {
        (parse.likelihood, parse.document_type) = (100.0, Some("passport".into()))
    });
    let deepxl = sandbox.deepxl();

    let passport = Upload::bytes("passport.pdf", common::sample_pdf("Sample passport"));
    let parse = deepxl.parse(ParseModel::Light, passport).tag("customerId", "42").send().await?;
    println!("Parse {} read the document as {:?}", parse.parse_id, parse.document_type);

    let mut parses = deepxl.list_parses().tag("customerId", "42").stream();
    while let Some(listed) = parses.try_next().await? {
        let record = deepxl.get_parse(listed.parse_id).send().await?;
        for url in record.files.iter().filter_map(|file| file.url.as_ref()) {
            let bytes = deepxl.download_file(url).send().await?.bytes().await?;
            println!("Downloaded {} bytes from {url}", bytes.len());
        }
    }
    Ok(())
}
