//! The Verilog's outputs against PyWavelets and against closed forms.

use crate::support::{Scratch, in_project, largest_difference, noise};

#[test]
fn the_ecg_gives_the_bands_of_pywavelets() {
    let scratch = Scratch::new();
    let ecg = std::fs::read_to_string(in_project("examples/signals/ecg.csv")).unwrap();
    scratch.write("ecg.csv", &ecg.lines().take(255).collect::<Vec<_>>().join("\n"));
    for (wavelet, structure) in
        [("db4", "lattice"), ("db4", "lifting"), ("bior4.4", "lifting"), ("bior4.4", "polyphase")]
    {
        let manifest = scratch.generate(
            wavelet,
            &format!("input.bits=10 accuracy.max_error=0.25 hardware.structure={structure}"),
        );
        assert_eq!([0, 1].map(|core| manifest["cores"][core]["structure"].clone()), [structure; 2]);
        scratch.succeed("sim out ecg.csv -o bands.csv --engine icarus");
        let rows = include_str!("data/ecg-bands.csv")
            .lines()
            .filter_map(|row| row.strip_prefix(wavelet)?.strip_prefix(','));
        let expected: Vec<f64> =
            rows.flat_map(|row| row.split(',')).map(|cell| cell.parse().unwrap()).collect();
        assert!(
            largest_difference(&scratch.numbers("bands.csv"), &expected) <= 0.25,
            "{wavelet} {structure}"
        );
    }
}

/// The bands of db2, interleaved, from Daubechies' closed form.
fn db2(samples: &[i64]) -> Vec<f64> {
    let root = 3f64.sqrt();
    let low = [1.0 - root, 3.0 - root, 3.0 + root, 1.0 + root].map(|tap| tap / 32f64.sqrt());
    let high = [-low[3], low[2], -low[1], low[0]];
    let band = |k: usize, taps: [f64; 4]| -> f64 {
        (0..4)
            .filter_map(|n| Some(taps[n] * *samples.get((2 * k + 1).checked_sub(n)?)? as f64))
            .sum()
    };
    (0..samples.len() / 2 + 1).flat_map(|k| [band(k, low), band(k, high)]).collect()
}

#[test]
fn every_structure_and_interface_reaches_the_ratio_without_bias() {
    let scratch = Scratch::new();
    let samples = noise(12_000, 16);
    scratch.write_samples("noise.csv", &samples);
    let mut ports = Vec::new();
    for structure in ["lattice", "lifting", "polyphase"] {
        for interface in ["strobe", "axi-stream"] {
            let settings = format!(
                "accuracy.snr_db=80 hardware.structure={structure} hardware.interface={interface}"
            );
            ports.push(scratch.generate("db2", &settings)["cores"][0]["output"].clone());
            scratch.check();
            scratch.succeed("sim out noise.csv -o bands.csv");
            let (got, wanted) = (scratch.numbers("bands.csv"), db2(&samples));
            for band in 0..2 {
                let pairs = || got.iter().zip(&wanted).skip(band).step_by(2);
                let signal: f64 = pairs().map(|(_, wanted)| wanted * wanted).sum();
                let error: f64 = pairs().map(|(got, wanted)| (got - wanted).powi(2)).sum();
                let bias =
                    pairs().map(|(got, wanted)| got - wanted).sum::<f64>() / pairs().count() as f64;
                assert!((80.0..83.0).contains(&(10.0 * (signal / error).log10())), "{settings}");
                assert!(bias.abs() < 0.25, "{settings}: a bias of {bias} with a step of 2");
            }
        }
    }
    // 80 dB allows an RMS error of 1.9, and the bands reach 1.67 times the input.
    let field = |name, lsb| serde_json::json!({"name": name, "lsb": lsb, "bits": 16, "signed": true, "scale": 2.0});
    assert!(
        ports
            .iter()
            .all(|port| port["fields"] == serde_json::json!([field("low", 0), field("high", 16)]))
    );
}

#[test]
fn the_default_error_holds_on_extreme_inputs() {
    let scratch = Scratch::new();
    let samples: Vec<i64> =
        noise(2000, 2).iter().map(|&sample| if sample < 0 { -32768 } else { 32767 }).collect();
    scratch.write_samples("extremes.csv", &samples);
    scratch.generate("db2", "");
    scratch.succeed("sim out extremes.csv -o bands.csv --engine icarus");
    assert!(largest_difference(&scratch.numbers("bands.csv"), &db2(&samples)) <= 1.0);
}

#[test]
fn given_coefficients_are_built_exactly() {
    let scratch = Scratch::new();
    scratch.write(
        "spec.toml",
        "[bank]\ncoefficients = ['7/4', '-1/4']\ngain = '1/2'\n[coefficients]\nmethod = 'given'\n",
    );
    scratch.generate("spec.toml", "accuracy.max_error=0.001");
    scratch.write_samples("impulses.csv", &[0, 32, 0, 0, 32, 0]);
    scratch.succeed("sim out impulses.csv -o bands.csv --engine icarus");
    // With a = 7/4 and b = -1/4, the low-pass is [1, -a, -ab, -b] and the high-pass [b, -ab, a, 1].
    assert_eq!(scratch.numbers("bands.csv"), [16.0, -4.0, 7.0, 28.0, -28.0, 7.0, 4.0, 16.0]);
}

#[test]
fn the_report_says_how_roughly_dmey_reconstructs() {
    let scratch = Scratch::new();
    let manifest = scratch.generate("dmey", "input.bits=10 hardware.structure=polyphase");
    // PyWavelets' own taps are off by 0.667% of full scale on their worst input.
    crate::support::assert_mentions(
        &scratch.read("out/report.html"),
        &["reconstruct only roughly", "up to 0.667%"],
    );
    assert!(manifest["round_trip"]["max_error"].as_f64().unwrap() >= 3.0);
}

#[test]
fn cascades_take_filters_that_start_with_zeros() {
    let scratch = Scratch::new();
    scratch.write("spec.toml", "[bank]\nanalysis = [[0, 0, 1, 1], [0, 0, -1, 1]]\n");
    scratch.write_samples("in.csv", &[3, 5]);
    for structure in ["lattice", "lifting"] {
        scratch.generate(
            "spec.toml",
            &format!("hardware.structure={structure} accuracy.max_error=0.01"),
        );
        scratch.check();
        scratch.succeed("sim out in.csv -o bands.csv");
        assert!(largest_difference(&scratch.numbers("bands.csv"), &[0.0, 0.0, 8.0, -2.0]) <= 0.01);
    }
}
