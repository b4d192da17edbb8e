use std::{env, fs::File, process::Command, time::Instant};

use fraudkit::{Upload, deepxl::Model};

use crate::{Outcome, Target, deepxl, megabytes, report};

/// Fails unless every record comes once and in order.
pub async fn walk(url: &str, size: u64, in_flight: usize) -> Outcome {
    let mut records = deepxl(url)?.list_detections().concurrency(in_flight).stream();
    let mut expected = size as i64;
    while let Some(record) = records.try_next().await? {
        assert_eq!(record.detection_id, expected);
        expected -= 1;
    }
    assert_eq!(expected, 0);
    Ok(())
}

/// Does one piece of work in this process, and prints its peak memory and its time.
pub async fn measure(work: &str, url: &str, size: u64) -> Outcome {
    let folder = tempfile::tempdir()?;
    let began = Instant::now();
    if work == "walk" {
        walk(url, size, 4).await?;
    } else if work == "media" {
        #[cfg(feature = "veriff-sessions")]
        {
            let path = folder.path().join("face.png");
            std::fs::write(&path, b"\x89PNG\r\n\x1a\n")?;
            File::options().write(true).open(&path)?.set_len(size)?;
            let sessions =
                fraudkit::VeriffSessions::builder("key", "secret").base_url(url).build()?;
            sessions.upload_media("s", "face".into(), Upload::path(&path)).await?;
        }
    } else {
        let client = deepxl(url)?;
        let path = folder.path().join("file");
        File::create(&path)?.set_len(size)?;
        client.detect(Model::Document, Upload::path(&path)).send().await?;
        assert_eq!(client.download_file("file").send().await?.save(&path).await?, size);
    }
    println!("{} {}", megabytes("self", "VmHWM")?, began.elapsed().as_secs_f64());
    Ok(())
}

/// The median peak and time of three processes.
fn measured(server: &str, work: &str, size: u64) -> Outcome<[f64; 2]> {
    let mut runs = [Vec::new(), Vec::new()];
    for _ in 0..3 {
        let output = Command::new(env::current_exe()?)
            .args(["measure", work, &format!("{server}/0/{size}/0"), &size.to_string()])
            .output()?;
        let text = String::from_utf8(output.stdout)?;
        let (peak, time) = text
            .trim()
            .split_once(' ')
            .ok_or_else(|| String::from_utf8_lossy(&output.stderr).into_owned())?;
        runs[0].push(peak.parse::<f64>()?);
        runs[1].push(time.parse()?);
    }
    Ok(runs.map(|mut runs| *runs.select_nth_unstable_by(1, f64::total_cmp).1))
}

pub fn run(server: &str) -> Outcome {
    let ([small, _], [large, _]) =
        (measured(server, "transfer", 50_000)?, measured(server, "transfer", 50_000_000)?);
    report(
        "upload and download of 50 MB over 50 KB",
        large - small,
        " MB",
        Target::AtMost(8.0),
        format!("{large:.1} against {small:.1} MB"),
    );
    if cfg!(feature = "veriff-sessions") {
        let ([small, _], [large, _]) =
            (measured(server, "media", 50_000)?, measured(server, "media", 17_999_000)?);
        report(
            "signed base64 upload of 18 MB over 50 KB",
            large - small,
            " MB",
            Target::AtMost(8.0),
            format!("{large:.1} against {small:.1} MB"),
        );
    }
    let short = measured(server, "walk", 100_000)?;
    let long = measured(server, "walk", 1_000_000)?;
    report(
        "walk of 1,000,000 over 100,000, memory",
        long[0] / short[0],
        "x",
        Target::AtMost(1.1),
        format!("{:.1} against {:.1} MB", long[0], short[0]),
    );
    report(
        "walk of 1,000,000 over 100,000, time",
        long[1] / short[1],
        "x",
        Target::AtMost(11.0),
        format!("{:.2} against {:.2} s", long[1], short[1]),
    );
    Ok(())
}
