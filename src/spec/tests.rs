use serde_json::json;

use super::*;
use crate::error::Result;

const DB4: &str = "[bank]\nwavelet = \"db4\"\n";
const LEGALL: &str = r#"
[bank]
steps = [{ predict = ["-1/2", -0.5] }, { update = [0.25, 25e-2], offset = -1 }]
[accuracy]
lossless = true
"#;

fn flags(flags: &[&str]) -> Vec<String> {
    flags.iter().map(|&flag| flag.into()).collect()
}

fn load(text: &str, overrides: &[&str]) -> Result<Source> {
    Source::from_text(text, "my-bank.toml", "".as_ref(), &flags(overrides))
}

fn spec(text: &str, overrides: &[&str]) -> Spec {
    load(text, overrides).unwrap().spec().clone()
}

/// The message and the fixes, without the place.
fn refusal(text: &str, overrides: &[&str]) -> String {
    let error = load(text, overrides).unwrap_err();
    assert_eq!(error.exit_status(), 2);
    let rendered = error.to_string();
    let fixes = rendered.lines().filter_map(|line| line.strip_prefix("help: "));
    [error.message()].into_iter().chain(fixes).collect::<Vec<_>>().join(" | ")
}

#[test]
fn a_name_alone_takes_every_default() {
    let source = Source::load("Bior4.4", &[]).unwrap();
    assert_eq!(
        json!(source.spec()),
        json!({
            "name": "bior4_4",
            "bank": {"kind": "wavelet", "wavelet": "bior4.4"},
            "input": {"bits": 16, "signed": true},
            "accuracy": {"max_error": 1.0},
            "coefficients": {"method": "accurate"},
            "hardware": {"structure": "auto", "target": "generic", "interface": "axi-stream",
                "multipliers": "shift-add", "channels": 1,
                "reset_polarity": "low", "reset_style": "synchronous", "effort": 1.0},
        })
    );
    assert_eq!(source.spec().input.range(), -32768..=32767);
}

#[test]
fn a_missing_file_is_not_taken_for_a_wavelet() {
    for path in ["absent.toml", "specs/db4"] {
        let error = Source::load(path, &[]).unwrap_err();
        assert_eq!(error.message(), format!("{path}: No such file or directory"));
    }
}

#[test]
fn a_file_lends_its_stem_as_the_name() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("le gall.toml");
    std::fs::write(
        &path,
        format!("\u{feff}{}", LEGALL.replace('\n', "\r\n").replace("-0", "\u{2212}0")),
    )
    .unwrap();
    let source = Source::load(path.to_str().unwrap(), &[]).unwrap();
    assert_eq!(source.spec().name, "le_gall");
    assert_eq!(
        json!(source.spec().bank),
        json!({
            "kind": "lifting",
            "steps": [{"predict": ["-1/2", "-1/2"], "offset": 0}, {"update": ["1/4", "1/4"], "offset": -1}],
            "gains": ["1/1", "1/1"],
        })
    );
}

#[test]
fn every_kind_survives_storage() {
    let filters = "[bank]\nanalysis = [[0.1, 1_0.5], [0x10, -1]]\nsynthesis = [[1, 1], [-1, 1]]";
    let lattice =
        "[BANK]\nKind = 'Lattice'\ncoefficients = ['1/3']\ngain = 2\nlevels = 1\nboundary = 'none'";
    for text in [DB4, LEGALL, filters, lattice] {
        let spec = spec(text, &["hardware.clock_mhz=33.3", "hardware.target=ecp5-85k"]);
        let stored: Spec = serde_json::from_str(&serde_json::to_string(&spec).unwrap()).unwrap();
        assert_eq!(stored, spec);
        assert_eq!(Source::from_spec(stored, "design.json", &[]).unwrap().spec(), &spec);
    }
    assert_eq!(
        json!(spec(filters, &[]).bank)["analysis"],
        json!([["1/10", "21/2"], ["16/1", "-1/1"]])
    );
}

#[test]
fn a_stored_spec_is_checked() {
    let stored = json!({"bank": {"wavelet": "db4"}, "input": {"bits": 64}});
    assert_eq!(
        serde_json::from_value::<Spec>(stored).unwrap_err().to_string(),
        "`input.bits` must be a whole number from 2 to 32, not 64"
    );
}

#[test]
fn flags_override_the_file() {
    let source =
        load(LEGALL, &["name=x", "accuracy.snr_db=60", "bank.gains=[1/2, -2]", "name=y"]).unwrap();
    assert_eq!(source.overridden(), ["name", "accuracy.snr_db", "bank.gains"]);
    assert_eq!(source.spec().name, "y");
    assert_eq!(source.spec().accuracy, Accuracy::SnrDb(60.0));
    assert_eq!(json!(source.spec().bank)["gains"], json!(["1/2", "-2/1"]));
    let steps = "bank.steps=[{predict=[-1/2,-1/2]},{update=[1/4,1/4],offset=-1}]";
    assert_eq!(spec(LEGALL, &[steps]), spec(LEGALL, &[]));
}

#[test]
fn lossless_false_counts_as_absent() {
    let off = ["accuracy.lossless=false"];
    assert_eq!(spec(LEGALL, &off).accuracy, Accuracy::MaxError(1.0));
    assert_eq!(
        spec(&format!("{DB4}[accuracy]\nsnr_db = 70"), &off).accuracy,
        Accuracy::SnrDb(70.0)
    );
}

#[test]
fn later_errors_point_at_the_origin_of_a_key() {
    let shown = |source: &Source, key| source.error(key, "no").to_string();
    let file = load(DB4, &["input.bits=8"]).unwrap();
    assert_eq!(
        shown(&file, "bank.wavelet"),
        "error: no\n --> my-bank.toml:2:11\n  |\n2 | wavelet = \"db4\"\n  |           ^^^^^"
    );
    assert_eq!(shown(&file, "input.bits"), "error: no\n --> --set input.bits=8");
    assert_eq!(shown(&file, "input.signed"), "error: no\n --> the default of `input.signed`");
    let bare = Source::load("db44", &[]).unwrap();
    assert_eq!(shown(&bare, "bank.wavelet"), "error: no\n --> the argument `db44`");
    let stored = Source::from_spec(bare.spec().clone(), "design.json", &[]).unwrap();
    assert_eq!(shown(&stored, "bank.wavelet"), "error: no\n --> `bank.wavelet` in design.json");
}

#[test]
fn an_unknown_key_is_pointed_at() {
    assert_eq!(
        load("[bank]\nwavlet = 'db4'", &[]).unwrap_err().to_string(),
        "error: unknown key `bank.wavlet`\n --> my-bank.toml:2:1\n  |\n2 | wavlet = 'db4'\n  | ^^^^^^\nhelp: did you mean `wavelet`?"
    );
}

#[test]
fn bad_values_are_told_the_cause_and_the_fix() {
    for (flag, expected) in [
        ("hardwear.target=asic", "unknown section `hardwear` | did you mean `hardware`?"),
        ("bank.bits=8", "unknown key `bank.bits` | `bits` belongs in [input], as `input.bits`"),
        ("snr=80", "unknown key `snr` | did you mean `accuracy.snr_db`?"),
        ("bank.name=x", "unknown key `bank.name` | `name` belongs at the top, before any section"),
        (
            "input.colour=1",
            "unknown key `input.colour` | the keys of `input` are bits, signed, complex, max_width, max_height and max_length",
        ),
        (
            "hardware.interface=axi",
            "unknown value `axi` for `hardware.interface` | did you mean `axi-stream`? | choose axi-stream or strobe",
        ),
        ("name=logic", "the name `logic` is a Verilog or SystemVerilog keyword | try `bank_logic`"),
        ("input.bits=1.5", "`input.bits` must be a whole number from 2 to 32, not 1.5"),
        ("input.signed=yes", "`input.signed` must be true or false, not the string \"yes\""),
        ("accuracy.snr_db=inf", "`accuracy.snr_db` must be a positive number, not inf"),
        ("accuracy.max_error=0", "`accuracy.max_error` must be a positive number, not 0"),
        ("hardware.clock_mhz=1e8", "`hardware.clock_mhz` must be a number from 1 to 5000, not 1e8"),
        ("bank.levels=13", "`bank.levels` must be a whole number from 1 to 12, not 13"),
        (
            "input.max_width=640",
            "`input.max_width` is for images only, and this bank is one-dimensional | leave it out",
        ),
        (
            "coefficients.deviation=1e-3",
            "`coefficients.deviation` is for the method `rational` | set coefficients.method = \"rational\", or leave it out",
        ),
        (
            "bank.gain=2",
            "`bank.gain` does not apply to a bank of kind `wavelet` | that kind takes wavelet",
        ),
        (
            "bank.wavelet.x=1",
            "`bank.wavelet` has no keys of its own | set it whole, with --set bank.wavelet=...",
        ),
        ("input.bits", "`--set` takes section.key=value | for example, --set input.bits=12"),
    ] {
        assert_eq!(refusal(DB4, &[flag]), expected);
    }
    assert_eq!(
        refusal(DB4, &["accuracy.snr_db=80", "accuracy.lossless=true"]),
        "`accuracy.snr_db` and `accuracy.lossless` exclude each other | keep one of snr_db, max_error, lossless and exact"
    );
}

#[test]
fn bad_banks_are_refused() {
    for (bank, expected) in [
        ("", "the spec does not say which bank to build"),
        ("kind = 'lattice'", "a bank of kind `lattice` needs `bank.coefficients`"),
        ("wavelet = 'db2'\nWavelet = 'db3'", "`bank.wavelet` is given twice"),
        (
            "analysis = [1, 2, 1]",
            "`bank.analysis` must be 2 to 64 filters, such as [[low taps], [high taps]], not a list of 3",
        ),
        (
            "analysis = [[1], []]",
            "`bank.analysis` must be a list of 1 to 1024 taps for each filter, not a list of 0",
        ),
        ("analysis = [[1], [0]]", "every tap of this filter is zero"),
        ("coefficients = [nan]", "`nan` is not a finite number"),
        ("coefficients = [1]\ngain = 0", "a gain of zero would erase the signal"),
        ("steps = [{ offset = 1 }]", "a lifting step needs exactly one of `predict` and `update`"),
        (
            "steps = [{ update = [1], offset = 65 }]",
            "`bank.steps.offset` must be a whole number from -64 to 64, not 65",
        ),
        (
            "wavelet = 'db2'\n[coefficients]\nmethod = 'given'",
            "the method `given` builds your own coefficients, and a named wavelet gives none",
        ),
    ] {
        assert_eq!(load(&format!("[bank]\n{bank}"), &[]).unwrap_err().message(), expected);
    }
}

#[test]
fn every_cut_of_a_file_loads_or_renders_an_error() {
    let text = format!("name = \"é\" # µ\n{LEGALL}x = {}", "[".repeat(200));
    for (end, _) in text.char_indices() {
        if let Err(error) = load(&text[..end], &[]) {
            assert!(error.to_string().contains("my-bank.toml"), "{error}");
        }
    }
}

#[test]
fn files_stand_for_lists_and_are_remembered() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("h.fcf");
    std::fs::write(&path, "% Decimation Factor : 3\nNumerator:\n0.1\n-2\n").unwrap();
    let read = |bank: &str| {
        Source::from_text(&format!("[bank]\n{bank}"), "my-bank.toml", folder.path(), &[])
    };
    for bank in [
        "taps = FILE\ndecimation = 2",
        "analysis = [FILE, [1]]\nsynthesis = [FILE, FILE]",
        "coefficients = FILE",
        "steps = [{ predict = FILE }, { update = FILE }]",
        "kind = 'dual'\nlow_pass = FILE\ntaps = '9'",
    ] {
        let listed = read(&bank.replace("FILE", "[0.1, -2]")).unwrap();
        for file in ["'h.fcf'", "{ file = 'h.fcf', select = 1 }"] {
            let source = read(&bank.replace("FILE", file)).unwrap();
            assert_eq!((source.spec(), source.files()), (listed.spec(), &[path.clone()][..]));
        }
    }
    assert_eq!(json!(read("taps = 'h.fcf'").unwrap().spec().bank)["decimation"], 3);
    let misspelt = read("taps = { file = 'h.fcf', bit = 3 }").unwrap_err();
    assert_eq!(misspelt.message(), "unknown key `bank.taps.bit`");
}
