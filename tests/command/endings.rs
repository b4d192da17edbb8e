//! Every paid result is written, however a run ends and wherever its input and output are.

use std::{fs, os::unix::fs::symlink};

use tempfile::TempDir;

use crate::{paid_runs::*, *};

/// `$0` is the command.
fn in_shell(sandbox: &Sandbox, folder: &TempDir, script: &str) -> Command {
    let mut shell = Command::new("bash");
    shell
        .args(["-c", script, env!("CARGO_BIN_EXE_fraudkit")])
        .envs(sandbox.variables())
        .current_dir(folder);
    shell.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    shell
}

fn wait_until(is_so: impl Fn() -> bool) {
    assert!((0..4000).any(|_| {
        std::thread::sleep(Duration::from_millis(5));
        is_so()
    }));
}

#[test]
fn a_hang_up_writes_the_few_results_that_wait_unless_it_is_ignored() {
    for (start, paid) in [("", 34), ("trap '' HUP; ", 50)] {
        let (sandbox, folder) = (Sandbox::start_on(0).unwrap(), files(50));
        sandbox.inject(Fault::delay(Duration::from_secs(4)).on("detect"));
        let script = format!("{start}exec $0 deepxl detect in --concurrency 2");
        let child = in_shell(&sandbox, &folder, &script).spawn().unwrap();
        wait_until(|| uploads(&sandbox) >= 34);
        let twice = format!("kill -HUP {0}; sleep 0.1; kill -HUP {0}", child.id());
        assert!(Command::new("sh").args(["-c", &twice]).status().unwrap().success());
        let written = wait_for(child).lines.len();
        // The slow file can be the second, as two start at once.
        assert!(written == uploads(&sandbox) && (paid..=paid + 1).contains(&written), "{written}");
    }
}

#[test]
fn a_heatmap_that_stalls_neither_holds_up_nor_loses_its_result() {
    let (sandbox, folder) = (Sandbox::start_on(0).unwrap(), files(2));
    sandbox.inject(Fault::delay(Duration::from_secs(600)).on("download_file").times(2));
    let mut child = start(&sandbox, &folder, "deepxl detect in --heatmaps maps", 2);
    let results: Vec<_> = BufReader::new(child.stdout.take().unwrap()).lines().take(2).collect();
    assert!(results.into_iter().all(|line| line.unwrap().contains("likelihood")));
    std::thread::sleep(Duration::from_millis(200));
    interrupt(&child);
    assert!(wait_for(child).stderr.contains("was not saved, as the run was stopped"));
}

#[test]
fn outputs_are_written_through_links_and_each_heatmap_is_downloaded_once() {
    let (sandbox, folder) = (Sandbox::start_on(0).unwrap(), files(2));
    symlink("in/real.html", folder.path().join("page.html")).unwrap();
    let run = finish(
        &mut in_shell(
            &sandbox,
            &folder,
            "$0 deepxl detect in --heatmaps maps --html page.html >&-",
        ),
        b"",
    );
    assert!(run.stderr.contains("paid results are written nowhere"), "{}", run.stderr);
    assert!(folder.path().join("page.html").is_symlink());
    assert_eq!(
        fs::read_to_string(folder.path().join("in/real.html")).unwrap().matches("<img").count(),
        2
    );
    assert_eq!(
        sandbox
            .requests()
            .iter()
            .filter(|request| request.operation == Some("download_file"))
            .count(),
        2
    );
}

#[test]
fn a_pipe_can_be_an_upload_or_a_spec() {
    let (sandbox, folder) = (Sandbox::start_on(0).unwrap(), files(1));
    let upload =
        finish(&mut in_shell(&sandbox, &folder, "$0 deepxl detect <(cat in/00.pdf) --once"), b"");
    assert_eq!(upload.column("fileName"), json!(["pipe.pdf"]), "{}", upload.stderr);
    fs::copy("specs/waldo.yaml", folder.path().join("waldo.yaml")).unwrap();
    let diff =
        finish(&mut in_shell(&sandbox, &folder, "$0 spec diff <(cat waldo.yaml) waldo.yaml"), b"");
    assert_eq!((diff.status, diff.lines.len()), (0, 0), "{}", diff.stderr);
}
