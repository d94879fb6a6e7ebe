//! `sim` on each file format and engine.

use crate::support::{Scratch, assert_mentions, noise};

#[test]
fn every_format_carries_bands_and_signals() {
    let scratch = Scratch::new();
    scratch.generate("bior2.2", "accuracy.lossless=true");
    scratch.write_samples("in.csv", &noise(100, 16));
    for format in ["csv", "npy", "npz", "wav"] {
        scratch.succeed(&format!("sim out in.csv -o bands.{format}"));
        scratch.succeed(&format!("sim out bands.{format} -o back.{format} --inverse"));
        scratch.succeed(&format!("sim out back.{format} -o again.csv"));
        assert_eq!(scratch.read("again.csv"), scratch.read("bands.csv"), "{format}");
    }
    assert_eq!(scratch.read("back.csv"), scratch.read("in.csv"));
}

#[test]
fn all_engines_give_the_same_bits() {
    let scratch = Scratch::new();
    scratch.generate("sym4", "hardware.interface=strobe");
    scratch.write_samples("in.csv", &noise(101, 16));
    for engine in ["model", "verilator", "icarus"] {
        scratch.succeed(&format!("sim out in.csv -o {engine}.csv --engine {engine}"));
        assert_eq!(scratch.read(&format!("{engine}.csv")), scratch.read("model.csv"));
    }
    // As pywt.dwt: (101 + 8 - 1) / 2 in each band.
    assert_eq!(scratch.numbers("model.csv").len(), 2 * 54);
}

#[test]
fn values_out_of_range_are_refused_with_their_place() {
    let scratch = Scratch::new();
    scratch.generate("haar", "input.bits=8");
    scratch.write_samples("in.csv", &[1, 2, 128, 4]);
    assert_mentions(
        &scratch.fail(2, "sim out in.csv -o bands.csv"),
        &["row 3", "128", "-128 to 127"],
    );
    assert!(!scratch.path("bands.csv").exists());
    assert_mentions(&scratch.fail(2, "sim out in.csv -o ./in.csv"), &["overwrite the input"]);
    scratch.write("bands.csv", "a1,d1\n1,2\n3,4000\n");
    assert_mentions(
        &scratch.fail(2, "sim out bands.csv -o back.csv --inverse"),
        &["d1[1] is 4000"],
    );
}
