//! The baseline: reqwest and derived serde, as one would write them by hand.
#![allow(dead_code, reason = "the fields are decoded to be timed")]

use serde::Deserialize;
use serde_json::{Map, Value, json};

#[derive(Deserialize)]
pub struct History {
    active: Entry,
    history: Vec<Entry>,
}

#[derive(Deserialize)]
struct Entry {
    date: i64,
    score: f64,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Page {
    total_count: i64,
    count: i64,
    pub data: Vec<Detection>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Detection {
    detection_id: i64,
    media_type: String,
    file_type: String,
    file_name: String,
    file_size: i64,
    timestamp: i64,
    #[serde(rename = "timestampISO")]
    timestamp_iso: String,
    model: String,
    model_version: Option<String>,
    likelihood: f64,
    fraud_severity: Option<String>,
    country: Option<String>,
    classification: Option<String>,
    reasoning: Vec<String>,
    model_results: Map<String, Value>,
    tags: Vec<Tag>,
    files: Vec<File>,
}

#[derive(Deserialize)]
struct Tag {
    name: String,
    value: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct File {
    category: Option<String>,
    file_name: String,
    file_size: i64,
    content_type: String,
    timestamp: i64,
    #[serde(rename = "timestampISO")]
    timestamp_iso: String,
    url: Option<String>,
}

#[derive(Deserialize)]
pub struct Reports {
    pub reports: Vec<Report>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Report {
    session_id: String,
    status: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Started {
    customer_id: String,
}

pub struct Plain(pub reqwest::Client);

impl Plain {
    pub async fn history(&self, url: &str, id: &str) -> reqwest::Result<History> {
        let request = self
            .0
            .get(format!("{url}/history/fraud/{id}"))
            .bearer_auth("token")
            .header("content-type", "application/json");
        request.send().await?.error_for_status()?.json().await
    }

    pub async fn check_fraud(&self, url: &str, id: &str) -> reqwest::Result<Started> {
        let request = self.0.post(format!("{url}/check-fraud")).bearer_auth("token");
        request.json(&json!({ "customerId": id })).send().await?.error_for_status()?.json().await
    }

    pub async fn page(&self, url: &str, offset: usize) -> reqwest::Result<Page> {
        let request = self
            .0
            .get(format!("{url}/v1/detection"))
            .query(&[("limit", 100), ("offset", offset)])
            .header("x-api-key", "key");
        request.send().await?.error_for_status()?.json().await
    }

    pub async fn reports(&self, url: &str, ids: &[String]) -> reqwest::Result<Reports> {
        let request = self
            .0
            .post(format!("{url}/v1/feedback/fraud-reports/retrieve"))
            .json(&json!({ "sessionIds": ids }));
        request.send().await?.error_for_status()?.json().await
    }
}
