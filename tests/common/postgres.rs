//! The server of `.ci/postgres start`. A test that needs it fails without it.

pub const SECRET: &str = "a secret for tests, of more than 32 bytes";

pub fn variable(name: &str) -> String {
    std::env::var(name)
        .unwrap_or_else(|_| panic!("{name} is not set; run `eval \"$(.ci/postgres start)\"`"))
}

pub fn url(user: &str, database: &str) -> String {
    format!("postgres://{user}@{}/{database}", variable("FRAUDKIT_TEST_POSTGRES"))
}

pub async fn execute(database: &str, sql: &str) {
    let (client, connection) =
        tokio_postgres::connect(&url("admin", database), tokio_postgres::NoTls).await.unwrap();
    tokio::spawn(connection);
    client.batch_execute(sql).await.unwrap();
}

/// The name of an empty database.
pub async fn new_database() -> String {
    let name = format!("test_{}", fastrand::u64(..));
    execute("postgres", &format!("CREATE DATABASE {name}")).await;
    name
}
