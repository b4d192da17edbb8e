//! Reports a session and reads the report back: `cargo run --example veriff --features sandbox`.

use fraudkit::{
    Sandbox,
    veriff::{Category, NewReport},
};

#[tokio::main]
async fn main() -> fraudkit::Result<()> {
    println!("Using the sandbox: every result is simulated.");
    let sandbox = Sandbox::start().await?;
    let veriff = sandbox.veriff();
    println!("{} kinds of fraud can be reported", veriff.fraud_categories().send().await?.len());

    // The second report repeats the first, so it fails by itself.
    let session = "5e551000-0000-4000-8000-00000000000a";
    let report =
        NewReport::new(session, [Category::InjectedMedia]).with_comment("The video loops.");
    for result in veriff.submit_reports([report.clone(), report]).send().await? {
        println!("Submitted: {} {}", result.status, result.details.unwrap_or_default());
    }

    for item in veriff.fraud_reports([session]).send().await? {
        let lookup = item.result?;
        println!(
            "{}: {} {:?}",
            item.id,
            lookup.status,
            lookup.details.map(|report| report.fraud_type_reported)
        );
    }
    Ok(())
}
