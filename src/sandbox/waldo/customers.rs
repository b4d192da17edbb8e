//! Onboarding customers, and finding them.

use axum::response::Response;
use serde_json::json;

use super::{Store, account::Account, error, results::Request};
use crate::{
    sandbox::{inputs::Inputs, service},
    waldo::{Customer, NewCustomer, OnboardOptions},
};

impl Store {
    /// The account with this id, opened if need be.
    pub(super) fn account(&mut self, id: &str) -> &mut Account {
        self.accounts.entry(id.to_owned()).or_insert_with(|| Account::new(id))
    }

    pub(super) fn onboard(&mut self, inputs: &Inputs) -> Option<Response> {
        let given: NewCustomer = inputs.model()?;
        let options: Option<OnboardOptions> = inputs.get("options");
        let checks_fraud =
            options.as_ref().and_then(|options| options.include_fraud_check) == Some(true);
        let is_express = options.as_ref().and_then(|options| options.use_express_kyc) == Some(true);
        let id = (self.accounts.len() + 1..)
            .map(|number| format!("{number:024x}"))
            .find(|id| !self.accounts.contains_key(id))?;

        let account = self.accounts.entry(id.clone()).or_insert_with(|| Account::new(&id));
        let customer = &mut account.customer;
        customer.first_name = Some(given.first_name);
        customer.last_name = Some(given.last_name);
        customer.official_id = Some(given.official_id);
        customer.dob = Some(given.dob);
        customer.email = Some(given.email);
        customer.phone = Some(given.phone);
        customer.address = Some(given.address);
        customer.state = Some(given.state);
        customer.zip_code = Some(given.zip_code);
        customer.external_id = inputs.get("externalId").or(inputs.get("entityId"));
        let mut started =
            account.begin(Request::Onboarding { checks_fraud, is_express }, None, &mut self.next);
        started.event = Some("onboard".to_owned());
        // Waldo's sample repeats this option alone.
        started.options = options
            .and_then(|options| options.include_fraud_check)
            .map(|asked| OnboardOptions::new().with_include_fraud_check(asked));
        Some(service::json(200, &started))
    }

    /// Every filter given must match, which Waldo does not promise.
    pub(super) fn search(&mut self, inputs: &Inputs) -> Response {
        if inputs.is_empty() {
            return error(400, "INVALID_DATA", "Give at least one filter.");
        }
        let matches = |customer: &Customer| {
            let fields = [
                ("customerId", customer.customer_id.clone()),
                ("externalId", customer.external_id.clone()),
                ("email", customer.email.clone()),
                ("zipCode", customer.zip_code.clone()),
                ("dob", customer.dob.map(|date| date.to_string())),
                ("officialId", customer.official_id.as_ref().map(|id| id.value.clone())),
            ];
            fields.iter().all(|(name, value)| {
                inputs.text(name).is_none_or(|wanted| value.as_deref() == Some(wanted))
            })
        };
        let customers: Vec<_> = self
            .accounts
            .values_mut()
            .filter(|account| matches(&account.customer))
            .map(Account::polled)
            .collect();
        service::json(200, &json!({ "customers": customers }))
    }
}
