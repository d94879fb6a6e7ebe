//! Analysis into synthesis, both in Verilog, bit for bit.

use crate::support::{Scratch, noise};

fn assert_lossless(spec: &str, settings: &str, scratch: &Scratch) {
    let manifest = scratch.generate(spec, &format!("accuracy.lossless=true {settings}"));
    assert_eq!(manifest["round_trip"]["lossless"], true);
    scratch.check();
    let mut samples = noise(1000, 16);
    samples.extend([-32768, 32767, 32767, -32768]);
    scratch.write_samples("noise.csv", &samples);
    scratch.succeed("sim out noise.csv -o bands.npz --engine icarus");
    scratch.succeed("sim out bands.npz -o back.csv --engine icarus --inverse");
    assert!(scratch.read("back.csv").starts_with(&scratch.read("noise.csv")), "{spec} {settings}");
}

#[test]
fn named_wavelets_map_whole_numbers_to_whole_numbers() {
    let scratch = Scratch::new();
    for wavelet in ["haar", "db4", "sym5", "coif2", "bior4.4"] {
        assert_lossless(wavelet, "", &scratch);
        let fields = &scratch.json("out/manifest.json")["cores"][0]["output"]["fields"];
        assert_eq!([&fields[0]["scale"], &fields[1]["scale"]], [1.0; 2]);
    }
}

#[test]
fn other_structures_keep_enough_fraction_bits() {
    for structure in ["lattice", "polyphase"] {
        assert_lossless(
            "db2",
            &format!("hardware.structure={structure} hardware.interface=strobe"),
            &Scratch::new(),
        );
    }
}

#[test]
fn so_do_pairs_of_any_gain_and_delay() {
    let scratch = Scratch::new();
    let banks = [
        "analysis = [[3, 3], ['1/5', '-1/5']]",
        "analysis = [[0.5, 0.5], [1, -1]]\nsynthesis = [[0, 1, 1], [0, -0.5, 0.5]]",
        "analysis = [[1], [0, -1]]",
        "steps = [{ predict = [-30] }, { update = [30] }]",
        "analysis = [[0, 0, 1, 1], [0, 0, -0.5, 0.5]]",
    ];
    for bank in banks {
        scratch.write("spec.toml", &format!("[bank]\n{bank}\n"));
        assert_lossless("spec.toml", "", &scratch);
    }
}

#[test]
fn given_steps_stay_as_written_whatever_their_gains() {
    let scratch = Scratch::new();
    let steps = "steps = [{ predict = [-0.5, -0.5] }, { update = [0.25, 0.25], offset = -1 }]";
    scratch.write("spec.toml", &format!("[bank]\n{steps}\ngains = [2, 0.5]\n"));
    assert_lossless("spec.toml", "coefficients.method=given", &scratch);
    assert_eq!(scratch.json("out/manifest.json")["cores"][0]["adders"], 4);
}

#[test]
fn a_round_trip_too_fine_to_prove_is_refused() {
    let scratch = Scratch::new();
    scratch.write("spec.toml", "[bank]\nsteps = [{ predict = ['100/3'] }, { update = [30] }]\n");
    let flags =
        "--set accuracy.lossless=true --set input.bits=32 --set hardware.structure=polyphase";
    assert!(scratch.fail(2, &format!("gen spec.toml {flags}")).contains("out of reach"));
}
