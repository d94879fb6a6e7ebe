//! A run that is cut short leaves whole outputs, and nothing else.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use crate::support::{BINARY, Scratch, assert_mentions, outcome};

const SMALL: &str = "hardware.effort=0 input.bits=6";

#[track_caller]
fn wait_until(holds: impl Fn() -> bool) {
    let has_come = (0..6000).any(|_| {
        sleep(Duration::from_millis(10));
        holds()
    });
    assert!(has_come);
}

fn terminate(mut child: Child) {
    let kill = Command::new("sh").args(["-c", &format!("kill {}", child.id())]).status();
    assert!(kill.unwrap().success());
    assert_eq!(child.wait().unwrap().signal(), Some(15));
}

fn names(scratch: &Scratch, folder: &str) -> Vec<String> {
    let entries = fs::read_dir(scratch.path(folder)).unwrap();
    let mut names: Vec<_> =
        entries.map(|own| own.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn no_tool_and_no_temporary_file_outlives_a_killed_run() {
    let scratch = Scratch::new();
    scratch.generate("haar", SMALL);
    for folder in ["tools", "temporary"] {
        fs::create_dir(scratch.path(folder)).unwrap();
    }
    // A compiler whose own child never ends.
    scratch.write("tools/iverilog", "#!/bin/sh\nsleep 600 &\necho $! >> \"$STARTED\"\nwait\n");
    fs::set_permissions(scratch.path("tools/iverilog"), fs::Permissions::from_mode(0o755)).unwrap();
    let mut verify = scratch.command(BINARY);
    verify.args(["verify", "out", "--simulator", "icarus"]).stdout(Stdio::null());
    verify.env("PATH", format!("{}:/usr/bin:/bin", scratch.path("tools").display()));
    verify.env("TMPDIR", scratch.path("temporary")).env("STARTED", scratch.path("started"));
    let child = verify.spawn().unwrap();
    wait_until(|| fs::read(scratch.path("started")).is_ok_and(|text| text.ends_with(b"\n")));
    assert!(!names(&scratch, "temporary").is_empty());
    terminate(child);
    assert_eq!(names(&scratch, "temporary"), [""; 0]);
    for process in scratch.read("started").lines() {
        // One that nobody has waited for yet has no command line.
        wait_until(|| fs::read(format!("/proc/{process}/cmdline")).unwrap_or_default().is_empty());
    }
}

#[test]
fn a_killed_sim_leaves_the_old_file() {
    let scratch = Scratch::new();
    scratch.generate("haar", SMALL);
    let header = "{'descr': '|i1', 'fortran_order': False, 'shape': (400000000,), }";
    let start = [b"\x93NUMPY\x01\x00\x76\x00", format!("{header:117}\n").as_bytes()].concat();
    fs::write(scratch.path("long.npy"), start).unwrap();
    // Silence that takes no room.
    let long = fs::OpenOptions::new().write(true).open(scratch.path("long.npy")).unwrap();
    long.set_len(128 + 400_000_000).unwrap();
    scratch.write("bands.npy", "old");
    let before = names(&scratch, "");
    let child = scratch.command(BINARY).args(["sim", "out", "long.npy", "-o", "bands.npy"]).spawn();
    wait_until(|| names(&scratch, "") != before);
    terminate(child.unwrap());
    assert_eq!((names(&scratch, ""), scratch.read("bands.npy")), (before, "old".into()));
}

#[test]
fn a_write_that_fails_halfway_leaves_the_old_folder() {
    let scratch = Scratch::new();
    scratch.generate("haar", SMALL);
    let state =
        || (names(&scratch, "out"), names(&scratch, "out/rtl"), scratch.read("out/design.json"));
    let before = state();
    // As on a full disk, the small files fit and a later one does not.
    let script = "trap '' XFSZ; ulimit -f 40; exec \"$0\" gen db2 -o out --set hardware.effort=0";
    let run = outcome(scratch.command("sh").args(["-c", script, BINARY]));
    assert_eq!(run.status, Some(2));
    assert_mentions(&run.stderr, &["out/"]);
    assert!(state() == before);
}

#[test]
fn runs_into_one_folder_leave_one_design() {
    let scratch = Scratch::new();
    let start = |wavelet: &str| {
        let mut command = scratch.command(BINARY);
        command.args([
            "gen",
            wavelet,
            "-o",
            "out",
            "--set",
            "hardware.effort=0",
            "--set",
            "input.bits=6",
        ]);
        command.stdout(Stdio::null()).spawn().unwrap()
    };
    for mut child in ["haar", "db1", "bior1.1", "rbio1.1"].map(start) {
        assert!(child.wait().unwrap().success());
    }
    assert_eq!(names(&scratch, "out/rtl").len(), 2);
    scratch.check();
}
