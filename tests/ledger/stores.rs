//! What holds on each database, and how each fails.

use std::{fs, path::Path, process::Command};

use fraudkit::{Ledger, Sandbox, VeriffSessions};
use futures_util::future::join_all;

use crate::{
    client, payments,
    postgres::{self, SECRET},
};

/// Workers with connections of their own start at one moment, and race over the same keys.
async fn race(open: impl Fn(usize) -> Ledger + Sync) {
    let ledgers: Vec<_> = std::thread::scope(|scope| {
        let open = &open;
        let threads: Vec<_> = (0..4).map(|worker| scope.spawn(move || open(worker))).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    });
    let sandbox = Sandbox::start().await.unwrap();
    let results = join_all(ledgers.iter().map(|ledger| {
        let sessions = client(sandbox.veriff_sessions_builder(), ledger);
        let create = |number| sessions.create_session().once(format!("loan-{number}")).send();
        join_all((0..10).map(create).map(async |creating| creating.await.unwrap().id))
    }))
    .await;
    assert!(results.iter().all(|ids| *ids == results[0]));
    assert_eq!(payments(&sandbox, "create_session"), 10);
}

fn refusal(opened: fraudkit::Result<Ledger>) -> String {
    let error = opened.unwrap_err();
    assert!(!format!("{error} {error:?}").contains("hunter2"), "{error:?}");
    error.to_string()
}

#[tokio::test]
async fn workers_share_a_new_sqlite_file_which_shows_no_key_or_reply() {
    let folder = tempfile::tempdir().unwrap();
    // Another spelling of the path gets another connection.
    fs::create_dir(folder.path().join("a")).unwrap();
    race(|worker| Ledger::open(folder.path().join("a/../".repeat(worker) + "paid.db")).unwrap())
        .await;
    for file in
        fs::read_dir(&folder).unwrap().filter_map(|entry| fs::read(entry.unwrap().path()).ok())
    {
        let text = String::from_utf8_lossy(&file);
        assert!(!text.contains("loan-") && !text.contains("sessionToken"));
    }
}

#[test]
fn a_ledger_outlives_the_runtime_that_opened_it() {
    let folder = tempfile::tempdir().unwrap();
    let sandbox = Sandbox::start_on(0).unwrap();
    let runtime = || tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let ledger = runtime().block_on(async { Ledger::open(folder.path().join("paid.db")).unwrap() });
    let sessions = client(sandbox.veriff_sessions_builder(), &ledger);
    let create = || runtime().block_on(sessions.create_session().once("k").send()).unwrap().id;
    assert_eq!(create(), create());
}

#[test]
fn what_cannot_be_opened_names_its_cause() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("paid.db");
    drop(Ledger::open(&path).unwrap());
    assert!(refusal(Ledger::open_with_secret(&path, SECRET)).contains("the secret is not the one"));
    assert!(refusal(Ledger::open_with_secret(&path, "hunter2")).contains("32 bytes"));

    let newer = folder.path().join("newer.db");
    fs::copy("tests/ledger/format-1.db", &newer).unwrap();
    let update = "UPDATE fraudkit_ledger SET revision = 2 WHERE api = ''";
    rusqlite::Connection::open(&newer).unwrap().execute(update, []).unwrap();
    assert!(refusal(Ledger::open_with_secret(&newer, SECRET)).contains("from a newer release"));
    assert!(refusal(Ledger::open(&newer)).contains("newer.db.key"));

    let damaged = folder.path().join("damaged.db");
    fs::write(&damaged, "text, and no database").unwrap();
    assert!(refusal(Ledger::open(&damaged)).contains("damaged"));
    assert_eq!(fs::read(&damaged).unwrap(), b"text, and no database");

    let closed = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let unreachable =
        Ledger::open_with_secret(format!("postgres://app:hunter2@{closed}/a"), SECRET);
    assert!(refusal(unreachable).contains(&closed.to_string()));
    for url in ["postgre://app:hunter2@127.0.0.1/a", "postgres://app:a@hunter2@127.0.0.1/a"] {
        assert!(refusal(Ledger::open_with_secret(url, SECRET)).contains("URL"));
    }
}

/// Nothing listens at this address, which is part of the stored records.
#[tokio::test]
async fn a_ledger_of_format_1_gives_its_results_and_keeps_its_doubts() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("paid.db");
    fs::copy(Path::new("tests/ledger/format-1.db"), &path).unwrap();
    let ledger = Ledger::open_with_secret(path, SECRET).unwrap();
    let create = |ledger: &Ledger, key: &str| {
        let builder = VeriffSessions::builder("key", "secret").base_url("http://127.0.0.1:4711");
        client(builder, ledger).create_session().vendor_data("loan-4711").once(key).send_detailed()
    };
    let done = create(&ledger, "done").await.unwrap();
    assert_eq!((done.value.id.as_str(), done.is_reused), ("session-1", true));
    assert_eq!(create(&ledger.scope("tenant"), "done").await.unwrap().value.id, "session-2");
    assert_eq!(create(&ledger, "lost").await.unwrap_err().kind(), fraudkit::ErrorKind::InDoubt);
}

fn open(url: &str, worker: usize) -> Ledger {
    let mark = if url.contains('?') { '&' } else { '?' };
    Ledger::open_with_secret(format!("{url}{mark}application_name=worker{worker}"), SECRET).unwrap()
}

#[tokio::test]
#[ignore = "needs a server"]
async fn workers_share_a_new_postgres_table_directly_and_through_pgbouncer() {
    for server in ["FRAUDKIT_TEST_POSTGRES", "FRAUDKIT_TEST_PGBOUNCER"] {
        let url = format!(
            "postgres://admin@{}/{}",
            postgres::variable(server),
            postgres::new_database().await
        );
        race(|worker| open(&url, worker)).await;
    }
}

#[tokio::test]
#[ignore = "needs a server"]
async fn postgres_over_tls_must_show_a_trusted_certificate_for_its_name() {
    let by_address = postgres::url("admin", &postgres::new_database().await);
    let by_name = by_address.replace("127.0.0.1", "localhost");
    let trusting =
        format!("?sslmode=require&sslrootcert={}", postgres::variable("FRAUDKIT_TEST_POSTGRES_CA"));
    race(|worker| open(&format!("{by_name}{trusting}"), worker)).await;
    for url in [format!("{by_name}?sslmode=require"), format!("{by_address}{trusting}")] {
        let refusal = refusal(Ledger::open_with_secret(url, SECRET));
        assert!(refusal.contains("certificate"), "{refusal}");
    }
}

#[tokio::test]
#[ignore = "needs a server"]
async fn a_postgres_role_needs_only_the_documented_grants() {
    let database = postgres::new_database().await;
    let role = format!("{database}_worker");
    postgres::execute(
        &database,
        &format!("CREATE ROLE {role} LOGIN; REVOKE CREATE ON SCHEMA public FROM PUBLIC"),
    )
    .await;
    let url = postgres::url(&role, &database);
    assert!(refusal(Ledger::open_with_secret(&url, SECRET)).contains("permission denied"));
    drop(open(&postgres::url("admin", &database), 0));
    postgres::execute(
        &database,
        &format!("GRANT SELECT, INSERT, UPDATE, DELETE ON fraudkit_ledger TO {role}"),
    )
    .await;
    race(|worker| open(&url, worker)).await;
}

#[tokio::test]
#[ignore = "needs a server"]
async fn postgres_is_used_again_after_a_restart() {
    let ledger = open(&postgres::url("admin", &postgres::new_database().await), 0);
    let sandbox = Sandbox::start().await.unwrap();
    let sessions = client(sandbox.veriff_sessions_builder(), &ledger);
    let before = sessions.create_session().once("k").await.unwrap();
    assert!(Command::new(".ci/postgres").arg("restart").status().unwrap().success());
    assert_eq!(sessions.create_session().once("k").await.unwrap().id, before.id);
}

#[tokio::test]
#[ignore = "needs a server"]
async fn when_postgres_refuses_writes_nothing_is_sent() {
    let database = postgres::new_database().await;
    let ledger = open(&postgres::url("admin", &database), 0);
    let full = "CREATE FUNCTION full_disk() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full; END $$;
        CREATE TRIGGER full_disk BEFORE UPDATE ON fraudkit_ledger EXECUTE FUNCTION full_disk()";
    postgres::execute(&database, full).await;
    let sandbox = Sandbox::start().await.unwrap();
    let error = client(sandbox.veriff_sessions_builder(), &ledger)
        .create_session()
        .once("k")
        .await
        .unwrap_err();
    assert!(error.to_string().contains("disk_full") && !error.may_have_been_processed(), "{error}");
    assert_eq!(payments(&sandbox, "create_session"), 0);
}
