//! Every example verifies, `hdl_out/` is fresh, and the demo runs.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use crate::support::{BINARY, Scratch, assert_mentions, in_project, outcome};
use crate::{cosine, fractional, multiband, oriented, process, recursive};

fn files_in(folder: &str, extension: &str) -> BTreeSet<std::path::PathBuf> {
    let paths = fs::read_dir(in_project(folder)).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|found| found == extension)).collect()
}

/// Whether the test of its figure verifies it.
fn is_measured(example: &Path) -> bool {
    multiband::EXAMPLES
        .iter()
        .chain(&recursive::EXAMPLES)
        .chain(&fractional::EXAMPLES)
        .chain(&cosine::EXAMPLES)
        .chain(&oriented::EXAMPLES)
        .chain(&process::EXAMPLES)
        .any(|name| example.ends_with(format!("{name}.toml")))
}

#[test]
fn examples_verify_use_only_adders_and_match_hdl_out() {
    let mut shown = files_in("hdl_out", "v");
    assert!(!shown.is_empty());
    let refresher = fs::read_to_string(in_project("scripts/hdl_out.sh")).unwrap();
    for example in files_in("examples", "toml").into_iter().filter(|path| !is_measured(path)) {
        let scratch = Scratch::new();
        let is_shown = refresher.contains(&format!(" {}", example.file_stem().unwrap().display()));
        let flags = [
            "-o",
            "out",
            "--set",
            if is_shown { "hardware.effort=1" } else { "hardware.effort=0" },
        ];
        // In place, since it may name files beside it.
        let run = outcome(scratch.command(BINARY).arg("gen").arg(&example).args(flags));
        assert_eq!(run.status, Some(0), "{}", run.stderr);
        // A transform's runs are long enough for Verilator to be the quicker.
        let is_long = scratch.json("out/manifest.json").get("transform").is_some();
        scratch.succeed(&format!(
            "verify out --simulator {}",
            if is_long { "verilator" } else { "icarus" }
        ));
        scratch.lint();
        for (module, file) in scratch.cores() {
            let cells = banksmith_flow::cell_types(std::slice::from_ref(&file), &module).unwrap();
            assert!(cells.contains_key("$add") || cells.contains_key("$sub"));
            assert!(
                !cells.keys().any(|cell| cell.contains("mul") || cell.contains("latch")),
                "{cells:?}"
            );
            if let Some(kept) = shown.take(&in_project(&format!("hdl_out/{module}.v"))) {
                assert!(
                    fs::read(kept).unwrap() == fs::read(file).unwrap(),
                    "{module}.v is stale: run `make hdl_out`"
                );
            }
        }
    }
    assert!(shown.is_empty(), "no example makes {shown:?}");
}

#[test]
fn every_designer_has_an_example_that_verifies_and_is_rebuilt() {
    let scratch = Scratch::new();
    let kinds = scratch.fail(2, "gen haar --set bank.kind=x");
    let kinds = kinds.trim_end().rsplit("lifting, ").next().unwrap().replace(" or ", ", ");
    let examples = files_in("examples/designers", "toml");
    let specs = files_in("examples", "toml").into_iter().chain(examples.clone());
    let specs: String = specs.map(|path| fs::read_to_string(path).unwrap()).collect();
    for kind in kinds.split(", ") {
        assert!(specs.contains(&format!("kind = \"{kind}\"")), "{kind}");
    }
    for example in examples {
        fs::copy(&example, scratch.path("spec.toml")).unwrap();
        scratch.generate("spec.toml", "");
        scratch.check();
    }
}

#[test]
fn the_demo_brings_the_ecg_back() {
    let scratch = Scratch::new();
    let run = outcome(scratch.command(in_project("scripts/demo.sh")).arg(BINARY));
    assert_eq!(run.status, Some(0), "{}", run.stderr);
    assert_mentions(
        &run.stdout,
        &["adders", "latency", "db4 is verified.", "of 1024 samples exact"],
    );
    let worst: f64 =
        run.stdout.trim_end().trim_end_matches('.').rsplit(' ').next().unwrap().parse().unwrap();
    assert!(
        worst
            <= scratch.json("build/demo/manifest.json")["round_trip"]["max_error"]
                .as_f64()
                .unwrap()
    );
}
