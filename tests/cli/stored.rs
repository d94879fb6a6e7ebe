//! Designs that a release has stored keep their bits.
//!
//! `scripts/store_design.sh` adds a folder to `stored/`. None that is there may ever change.

use std::collections::BTreeSet;
use std::fs;

use serde_json::Value;

use crate::support::{Scratch, in_project};

pub fn folders() -> Vec<std::path::PathBuf> {
    let entries = fs::read_dir(in_project("tests/cli/stored")).unwrap();
    entries.map(|own| own.unwrap().path()).collect::<BTreeSet<_>>().into_iter().collect()
}

#[test]
fn every_stored_design_gives_its_stored_results() {
    for folder in folders() {
        let scratch = Scratch::new();
        for entry in fs::read_dir(&folder).unwrap().map(Result::unwrap) {
            fs::copy(entry.path(), scratch.path("").join(entry.file_name())).unwrap();
        }
        for (input, output, flag) in
            [("input.csv", "forward.npz", ""), ("forward.npz", "back.npz", " --inverse")]
        {
            if flag.is_empty() || scratch.path(output).exists() {
                scratch.succeed(&format!("sim design.json {input} -o now.npz{flag}"));
                assert!(
                    scratch.arrays("now.npz") == scratch.arrays(output),
                    "{folder:?}: {output}"
                );
            }
        }
    }
}

#[test]
fn every_kind_of_bank_has_a_stored_design() {
    let kind = |folder: std::path::PathBuf| {
        let design: Value =
            serde_json::from_slice(&fs::read(folder.join("design.json")).unwrap()).unwrap();
        design["spec"]["bank"]["kind"].as_str().unwrap().to_owned()
    };
    let stored: BTreeSet<String> = folders().into_iter().map(kind).collect();
    let schema: Value = serde_json::from_str(&Scratch::new().succeed("schema")).unwrap();
    let kinds = schema["properties"]["bank"]["properties"]["kind"]["enum"].as_array().unwrap();
    assert_eq!(stored, kinds.iter().map(|own| own.as_str().unwrap().to_owned()).collect());
}
