//! The `fraudkit` command, as a process.

use std::{
    fs,
    io::{BufRead, BufReader},
    process::{Command, Stdio},
    time::Instant,
};

use crate::{Outcome, Target, megabytes, report};

/// Its time and its peak memory. Fails unless it prints `lines` lines.
fn measured(url: &str, arguments: &[&str], lines: usize) -> Outcome<[f64; 2]> {
    let began = Instant::now();
    let mut command = Command::new(env!("CARGO_BIN_EXE_fraudkit"));
    let mut child = command
        .args(arguments)
        .env("DEEPXL_API_KEY", "key")
        .env("DEEPXL_BASE_URL", url)
        .stdout(Stdio::piped())
        .spawn()?;
    let mut printed = 0;
    let mut peak = 0.0;
    for line in BufReader::new(child.stdout.take().ok_or("no output")?).split(b'\n') {
        line?;
        printed += 1;
        if printed % 500 == 0 {
            peak = megabytes(child.id(), "VmHWM").unwrap_or(peak);
        }
    }
    assert!(child.wait()?.success() && printed == lines, "{printed} of {lines} lines");
    Ok([began.elapsed().as_secs_f64(), peak])
}

/// The peak memory of a run over this many images that writes a page.
fn memory_with_page(files: usize) -> Outcome<f64> {
    let sandbox = fraudkit::Sandbox::start_on(0)?;
    let folder = tempfile::tempdir()?;
    for number in 0..files {
        let image = [&b"\x89PNG\r\n\x1a\n"[..], &[0; 200_000]].concat();
        fs::write(folder.path().join(format!("{number}.png")), image)?;
    }
    let mut child = Command::new(env!("CARGO_BIN_EXE_fraudkit"))
        .args(["deepxl", "detect", ".", "--html", "page.html"])
        .envs(sandbox.variables())
        .current_dir(&folder)
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()?;
    let mut peak = 0.0;
    while child.try_wait()?.is_none() {
        peak = megabytes(child.id(), "VmHWM").unwrap_or(peak);
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    assert!(child.wait()?.success());
    Ok(peak)
}

pub fn run(server: &str) -> Outcome {
    let (few, many) = (memory_with_page(100)?, memory_with_page(1000)?);
    let detail = format!("{many:.1} against {few:.1} MB");
    report("a page of 1,000 files over 100, memory", many / few, "x", Target::AtMost(1.1), detail);

    let folder = tempfile::tempdir()?;
    for number in 0..1000 {
        fs::write(
            folder.path().join(format!("{number}.pdf")),
            format!("%PDF-{number}{}", " ".repeat(200_000)),
        )?;
    }
    let url = format!("{server}/50/0/0");
    let path = folder.path().to_string_lossy();
    let detect = ["deepxl", "detect", &path, "--concurrency", "16", "--once"];
    let ([plain, _], [once, _]) =
        (measured(&url, &detect[..5], 1000)?, measured(&url, &detect, 1000)?);
    report(
        "1,000 new files with --once over without",
        once / plain,
        "x",
        Target::AtMost(1.15),
        format!("{once:.1} against {plain:.1} s"),
    );

    let export = |records: usize| {
        measured(&format!("{server}/0/{records}/0"), &["deepxl", "history", "--csv"], records + 1)
    };
    let ([_, short], [_, long]) = (export(100_000)?, export(1_000_000)?);
    report(
        "CSV of 1,000,000 over 100,000, memory",
        long / short,
        "x",
        Target::AtMost(1.1),
        format!("{long:.1} against {short:.1} MB"),
    );
    Ok(())
}
