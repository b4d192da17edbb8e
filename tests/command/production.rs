//! Raw requests, the variables for a company's network, and a served sandbox's webhooks.

use crate::*;

#[test]
fn a_raw_request_is_signed_and_a_path_that_could_leave_is_wrong_usage() {
    let sandbox = demo();
    let decision = format!("veriff-sessions raw-request GET /v1/sessions/{SESSION}/decision");
    assert_eq!(
        run(&sandbox, &format!("{decision} --signs {SESSION}")).lines[0]["verification"]["status"],
        "approved"
    );
    assert!(run(&sandbox, &decision).stderr.contains("give it with `signs`"));
    let create = "veriff-sessions raw-request POST /v1/sessions --body -";
    let created = finish(&mut command(Some(&sandbox), create), br#"{"verification":{}}"#);
    assert_eq!(created.column("status"), json!(["success"]), "{}", created.stderr);
    assert_eq!(
        run(&sandbox, "deepxl raw-request GET /v1/detection --query limit=2").column("count"),
        json!([2])
    );
    assert_eq!(run(&sandbox, "deepxl raw-request GET //127.0.0.2/").status, 2);
}

#[test]
fn the_environment_gives_a_certificate_and_the_hosts_for_plain_http() {
    let sandbox = demo();
    let with = |variables: &[(&str, &str)]| {
        let mut history = command(Some(&sandbox), "deepxl history --limit 1");
        finish(history.envs(variables.iter().copied()), b"").stderr
    };
    let certificate = "FRAUDKIT_CLIENT_CERTIFICATE";
    assert!(
        with(&[(certificate, "absent.pem")])
            .contains("cannot read the file that FRAUDKIT_CLIENT_CERTIFICATE")
    );
    assert!(with(&[(certificate, "Cargo.toml")]).contains("has no certificate"));

    // This machine, in a form that does not count as loopback.
    let url = sandbox.url().replace("127.0.0.1", "[::ffff:127.0.0.1]");
    assert!(with(&[("DEEPXL_BASE_URL", &url)]).contains("DEEPXL_BASE_URL must use https"));
    let allowed = with(&[
        ("DEEPXL_BASE_URL", &url),
        ("FRAUDKIT_PLAIN_HTTP_HOSTS", "mock, ::ffff:127.0.0.1,"),
    ]);
    assert!(!allowed.contains("https"), "{allowed}");
}

#[test]
fn a_served_sandbox_posts_its_webhooks() {
    let receiver = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let arguments = format!(
        "sandbox --json --listen 127.0.0.1 --webhook-url http://{}/hook",
        receiver.local_addr().unwrap()
    );
    let mut served = command(None, &arguments).spawn().unwrap();
    let line = BufReader::new(served.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let variables: std::collections::BTreeMap<String, String> =
        serde_json::from_str(&line).unwrap();
    let call =
        |arguments: &str, input: &[u8]| finish(command(None, arguments).envs(&variables), input);
    let id =
        call("veriff-sessions create-session", b"").lines[0]["id"].as_str().unwrap().to_owned();
    assert_eq!(call(&format!("veriff-sessions upload-media {id} face -"), b"%PDF-1").status, 0);
    let posted = BufReader::new(receiver.accept().unwrap().0).lines().map(Result::unwrap);
    let head: Vec<_> = posted.take_while(|line| !line.is_empty()).collect();
    served.kill().and_then(|()| served.wait()).unwrap();
    assert!(
        head[0].starts_with("POST /hook ")
            && head.iter().any(|line| line.starts_with("x-hmac-signature"))
    );
}
