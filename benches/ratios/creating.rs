//! Calls that create something, against a distant HTTPS server.

use std::time::Duration;

use fraudkit::{DeepXl, Upload, Waldo, deepxl::Model};
use futures_util::future::join_all;

use crate::{
    Outcome, Target,
    network::{Distant, IDLE_TIME, ROUND_TRIP},
    plain::Plain,
    report,
    speed::seconds,
};

const CALLS: usize = 50;
const UPLOADS: usize = 20;
const RACING_CLIENTS: u32 = 100;

pub async fn run(server: &str) -> Outcome {
    let mut distant = Distant::in_front_of(server).await?;
    distant.url += "/0/0/0";
    small_calls(&distant).await?;
    uploads(&distant).await?;
    idle_closes(&distant).await
}

fn waldo(distant: &Distant) -> Outcome<Waldo> {
    let builder = Waldo::builder_with_token("token").base_url(&distant.url);
    Ok(builder.root_certificates(distant.certificate.clone()).build()?)
}

fn plain(distant: &Distant) -> Outcome<Plain> {
    let root = reqwest::Certificate::from_pem(distant.certificate.as_bytes())?;
    Ok(Plain(reqwest::Client::builder().no_proxy().tls_certs_only([root]).build()?))
}

fn report_ratio(work: &str, ours: f64, baseline: f64, calls: usize) {
    let each = |seconds: f64| seconds * 1000.0 / calls as f64;
    let detail = format!("{:.0} against {:.0} ms each", each(ours), each(baseline));
    report(work, ours / baseline, "x", Target::AtMost(1.1), detail);
}

async fn small_calls(distant: &Distant) -> Outcome {
    let waldo = waldo(distant)?;
    let ours = seconds(async {
        for _ in 0..CALLS {
            waldo.check_fraud("c1").await?;
        }
        Ok(())
    });
    let plain = plain(distant)?;
    let baseline = seconds(async {
        for _ in 0..CALLS {
            plain.check_fraud(&distant.url, "c1").await?;
        }
        Ok(())
    });
    report_ratio("50 small creating calls over TLS at 50 ms", ours.await?, baseline.await?, CALLS);
    Ok(())
}

async fn uploads(distant: &Distant) -> Outcome {
    let time = async |uses_once: bool| {
        let builder = DeepXl::builder("key").base_url(&distant.url);
        let deepxl = builder.root_certificates(distant.certificate.clone()).build()?;
        seconds(async {
            for number in 0..UPLOADS {
                let name = format!("distant-{number}");
                let call =
                    deepxl.detect(Model::Document, Upload::bytes(&name, vec![b' '; 200_000]));
                if uses_once {
                    call.once(name).await?
                } else {
                    call.await?
                };
            }
            Ok(())
        })
        .await
    };
    report_ratio(
        "20 uploads with once over TLS at 50 ms",
        time(true).await?,
        time(false).await?,
        UPLOADS,
    );
    Ok(())
}

/// Each client makes a second call within a round trip or two of the server's close.
async fn idle_closes(distant: &Distant) -> Outcome {
    let pause = |number: u32| IDLE_TIME - ROUND_TRIP * 2 + ROUND_TRIP * 3 * number / RACING_CLIENTS;
    let stagger = |number: u32| tokio::time::sleep(Duration::from_millis(10) * number);
    let waldos: Vec<_> = (0..RACING_CLIENTS).map(|_| waldo(distant)).collect::<Outcome<_>>()?;
    let ours = join_all((0..).zip(&waldos).map(async |(number, waldo)| {
        stagger(number).await;
        waldo.check_fraud("c1").await?;
        tokio::time::sleep(pause(number)).await;
        waldo.check_fraud("c1").await
    }));
    let ours = ours.await.iter().filter(|result| result.is_err()).count();

    let plains: Vec<_> = (0..RACING_CLIENTS).map(|_| plain(distant)).collect::<Outcome<_>>()?;
    let baseline = join_all((0..).zip(&plains).map(async |(number, plain)| {
        stagger(number).await;
        plain.check_fraud(&distant.url, "c1").await?;
        tokio::time::sleep(pause(number)).await;
        plain.check_fraud(&distant.url, "c1").await
    }));
    let baseline = baseline.await.iter().filter(|result| result.is_err()).count();
    let detail = format!("of {RACING_CLIENTS}; keep-alive reqwest loses {baseline}");
    report(
        "creating calls that fail at an idle close",
        ours as f64,
        "",
        Target::AtMost(0.0),
        detail,
    );
    Ok(())
}
