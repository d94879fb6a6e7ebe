//! `sim` on each file format and engine.

use std::fs;

use crate::support::{Scratch, assert_mentions, largest_difference, noise, resampled};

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

#[test]
fn a_long_signal_streams_both_ways_and_a_late_fault_spoils_nothing() {
    let scratch = Scratch::new();
    scratch.generate("bior2.2", "accuracy.lossless=true hardware.effort=0");
    let mut samples = noise(140_001, 16);
    write_npy(&scratch, &samples);
    scratch.succeed("sim out in.npy -o bands.npy");
    scratch.succeed("sim out bands.npy -o back.npz --inverse");
    let back = &scratch.arrays("back.npz")["signal"];
    assert!(samples.iter().map(|&sample| sample as f64).eq(back[..samples.len()].iter().copied()));

    let files = || {
        let count = fs::read_dir(scratch.path("")).unwrap().count();
        (count, fs::read(scratch.path("bands.npy")).unwrap())
    };
    let before = files();
    samples[139_000] = 40_000;
    write_npy(&scratch, &samples);
    assert_mentions(&scratch.fail(2, "sim out in.npy -o bands.npy"), &["index 139000", "40000"]);
    assert!(files() == before);
}

#[test]
fn a_long_signal_through_a_lone_filter_is_its_convolution() {
    const TAPS: [i64; 5] = [1, -3, 4, 2, 1];
    let (scratch, samples) = (Scratch::new(), noise(70_000, 16));
    write_npy(&scratch, &samples);
    scratch.write("fir.toml", &format!("[bank]\nkind = \"fir\"\ntaps = {TAPS:?}\n"));
    for (down, up) in [(3, 1), (1, 2)] {
        let settings = format!("bank.decimation={down} bank.interpolation={up} hardware.effort=0");
        scratch.generate("fir.toml", &settings);
        scratch.succeed("sim out in.npy -o out.npz");
        let wanted = resampled(&TAPS.map(|tap| tap as f64), &samples, up, down);
        assert!(largest_difference(&scratch.arrays("out.npz")["signal"], &wanted) <= 1.0);
    }
}

fn write_npy(scratch: &Scratch, samples: &[i64]) {
    let header = format!("{{'descr':'<i8','fortran_order':False,'shape':({},)}}", samples.len());
    let mut bytes = [&b"\x93NUMPY\x01\0"[..], &[header.len() as u8, 0], header.as_bytes()].concat();
    bytes.extend(samples.iter().flat_map(|sample| sample.to_le_bytes()));
    fs::write(scratch.path("in.npy"), bytes).unwrap();
}
