//! Files of taps, on the command line and in specs.

use std::fs;

use serde_json::{Value, json};

use crate::support::{Scratch, assert_mentions};

const QUICK: &str = "--set hardware.effort=0 --set input.bits=6";

fn taps(scratch: &Scratch, arguments: &str) -> Value {
    serde_json::from_str(&scratch.succeed(&format!("coefficients {arguments} --json"))).unwrap()
}

#[test]
fn a_file_is_printed_scaled_and_converted() {
    let scratch = Scratch::new();
    scratch.write("h.csv", "tap\n-0.1\n0.75\n");
    assert_eq!(scratch.succeed("coefficients h.csv"), "-0.1\n0.75\n");
    assert_eq!(taps(&scratch, "h.csv -o h.npy"), json!({"taps": [-0.1, 0.75]}));
    assert_eq!(taps(&scratch, "h.npy"), json!({"taps": [-0.1, 0.75]}));
    scratch.succeed("coefficients h.csv --scale 128 --output-bits 10 -o h.hex");
    assert_eq!(scratch.read("h.hex"), "// 10-bit two's complement, hexadecimal\n3f3\n060\n");
    assert_eq!(taps(&scratch, "h.hex"), json!({"taps": [-13, 96]}));
}

#[test]
fn a_refused_conversion_writes_nothing() {
    let scratch = Scratch::new();
    scratch.write("h.csv", "-0.1\n0.75\n");
    scratch.write("old.mif", "kept");
    for (flags, cause) in [
        ("-o old.mif", "--scale"),
        ("-o old.mif --scale 128 --output-bits 7", "need 8 bits"),
        ("-o h.csv", "overwrite the input"),
        ("-o h.xlsx", "use .coe"),
    ] {
        assert_mentions(&scratch.fail(2, &format!("coefficients h.csv {flags}")), &[cause]);
    }
    assert_eq!([scratch.read("old.mif"), scratch.read("h.csv")], ["kept", "-0.1\n0.75\n"]);
}

#[test]
fn a_message_names_the_setting_as_its_reader_would_give_it() {
    let scratch = Scratch::new();
    scratch.write("h.hex", "3f\n05\n3f\n");
    scratch.write("spec.toml", "[bank]\ntaps = 'h.hex'");
    assert_mentions(&scratch.fail(2, "coefficients h.hex"), &["h.hex:", "--bits 6", "--unsigned"]);
    assert_mentions(&scratch.fail(2, "gen h.hex"), &["--set bank.taps.bits=6"]);
    assert_mentions(&scratch.fail(2, "gen spec.toml"), &["{ file = \"h.hex\", bits = 6 }"]);
    for subject in ["h.hex", "spec.toml"] {
        let analysis = scratch.analyze(&format!("{subject} --set bank.taps.bits=6 {QUICK}"));
        assert_eq!(analysis["filters"]["analysis"], json!([[-1.0, 5.0, -1.0]]));
    }
}

#[test]
fn a_spec_finds_files_beside_it_and_its_design_outlives_them() {
    let scratch = Scratch::new();
    fs::create_dir(scratch.path("specs")).unwrap();
    scratch.write("specs/low pass.txt", "0.5 0.5");
    scratch.write("specs/both.h", "float low[] = {0.5, 0.5}, high[] = {-0.5, 0.5};");
    scratch.write(
        "specs/haar.toml",
        "[bank]\nanalysis = ['low pass.txt', { file = 'both.h', select = 'high' }]",
    );
    scratch.succeed(&format!("gen specs/haar.toml -o out {QUICK}"));
    assert_eq!(
        scratch.json("out/design.json")["spec"]["bank"]["analysis"],
        json!([["1/2", "1/2"], ["-1/2", "1/2"]])
    );
    fs::remove_dir_all(scratch.path("specs")).unwrap();
    scratch.succeed("gen out/design.json -o again");
    assert_eq!(scratch.read("again/rtl/haar_analysis.v"), scratch.read("out/rtl/haar_analysis.v"));
}
