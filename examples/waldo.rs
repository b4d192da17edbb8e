//! Onboards a customer, checks them again and flags them: `cargo run --example waldo --features sandbox`.

use fraudkit::{
    Sandbox,
    waldo::{Decision, NewCustomer, OfficialId, OnboardOptions},
};

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("Using the sandbox: every result is simulated.");
    let sandbox = Sandbox::start().await?;
    sandbox.next_evaluation(|result| result.fraud_score = 0.9);
    sandbox.next_evaluation(|result| result.fraud_score = 0.1);
    let waldo = sandbox.waldo();

    let customer = NewCustomer {
        first_name: "Sample".into(),
        last_name: "Holder".into(),
        official_id: OfficialId::new("SSN", "000-12-3456", "US"),
        dob: "1990-04-05".parse()?,
        email: "holder@example.org".into(),
        phone: "+12025550147".into(),
        address: "5 Sample Way".into(),
        city: "Sampleville".into(),
        state: "OR".into(),
        zip_code: "00001".into(),
        country: "US".into(),
    };
    let options = OnboardOptions::new().with_include_fraud_check(true);
    let started = waldo.onboard(customer).options(options).send().await?;
    let onboarded = waldo.wait_for_evaluation(&started).send().await?;
    let is_admitted = onboarded.decision == Some(Decision::Approved) && !onboarded.is_preliminary;
    println!("Onboarded with score {:?} (1 is the safest)", onboarded.fraud_score);
    println!("Admitted: {is_admitted}");

    // The receipt still holds 0.9. Only the wait gives the new score.
    let id = &started.customer_id;
    let started = waldo.check_fraud(id).send().await?;
    let checked = waldo.wait_for_evaluation(&started).send().await?;
    println!("Checked again: {:?}", checked.fraud_score);
    println!("The history has {} scores", waldo.fraud_history(id).send().await?.history.len());

    let state = waldo.flag_customer(id, true).note("The score fell.").send().await?;
    println!("Flagged: {}", state.flagged);
    Ok(())
}
