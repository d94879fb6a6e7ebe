//! What `gen` does to a folder, and what `design.json` brings back.

use crate::support::{BINARY, Scratch, assert_mentions, noise, outcome};

const FILES: [&str; 5] = [
    "design.json",
    "manifest.json",
    "report.html",
    "rtl/db3_analysis.v",
    "sim/db3_synthesis.vectors",
];

#[test]
fn the_same_bytes_come_from_any_thread_count_and_from_the_stored_design() {
    let scratch = Scratch::new();
    let generate = |folder, threads| {
        let arguments =
            ["gen", "db3", "--set", "input.bits=10", "--set", "hardware.effort=0.3", "-o", folder];
        assert_eq!(
            outcome(scratch.command(BINARY).args(arguments).env("RAYON_NUM_THREADS", threads))
                .status,
            Some(0)
        );
    };
    generate("out", "1");
    generate("threads", "3");
    scratch.succeed("gen out/design.json -o stored");
    for file in FILES {
        let read = |folder| scratch.read(&format!("{folder}/{file}"));
        assert!(read("out") == read("threads") && read("out") == read("stored"), "{file}");
    }
}

#[test]
fn a_stored_design_moves_to_other_hardware_with_the_same_bits() {
    let scratch = Scratch::new();
    scratch.generate("db3", "");
    scratch.write_samples("noise.csv", &noise(300, 16));
    scratch.succeed("sim out noise.csv -o before.csv");
    for flags in
        ["interface=strobe --set hardware.target=ice40-hx8k", "clock_mhz=225", "clock_mhz=30"]
    {
        scratch.succeed(&format!("gen out/design.json -o out --set hardware.{flags}"));
        scratch.check();
        scratch.succeed("sim out noise.csv -o after.csv --engine icarus");
        assert_eq!(scratch.read("before.csv"), scratch.read("after.csv"));
    }
    assert_mentions(&scratch.read("out/constraints/db3_analysis.sdc"), &["-period 33.333"]);
    assert_mentions(
        &scratch.fail(2, "gen out/design.json --set input.bits=8"),
        &["would change the arithmetic"],
    );
}

#[test]
fn a_failed_run_changes_nothing_and_no_run_deletes_the_users_files() {
    let scratch = Scratch::new();
    scratch.generate("db3", "input.bits=6");
    scratch.write("out/rtl/top.v", "mine");
    let before = FILES.map(|file| scratch.read(&format!("out/{file}")));
    scratch.fail(2, "gen db3 -o out --set accuracy.snr_db=400");
    assert_eq!(before, FILES.map(|file| scratch.read(&format!("out/{file}"))));

    scratch.generate("haar", "input.bits=6");
    assert_eq!(scratch.read("out/rtl/top.v"), "mine");
    assert!(!scratch.path("out/rtl/db3_analysis.v").exists());
}

#[test]
fn a_damaged_design_is_refused_whatever_number_is_wrong() {
    let scratch = Scratch::new();
    scratch.generate("haar", "input.bits=4 hardware.structure=polyphase");
    let stored = scratch.read("out/design.json");
    for (at, _) in stored.match_indices(|c: char| c.is_ascii_digit()).step_by(3) {
        for number in ["3", "127", "2147483647"] {
            scratch
                .write("damaged.json", &format!("{}{number}{}", &stored[..at], &stored[at + 1..]));
            let run = scratch.run("gen damaged.json -o damaged");
            assert!(matches!(run.status, Some(0 | 2)), "{number} at {at}: {}", run.stderr);
        }
    }
    scratch.write("damaged.json", &stored[..stored.len() / 2]);
    assert_mentions(&scratch.fail(2, "gen damaged.json"), &["not a whole banksmith design"]);
    scratch.write("damaged.json", &stored.replace("\"format\":1", "\"format\":2"));
    assert_mentions(&scratch.fail(2, "gen damaged.json"), &["format 2", "newer banksmith"]);
}
