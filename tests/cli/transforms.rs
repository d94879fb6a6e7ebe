//! Levels, packets, frames and images, against PyWavelets.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::{Scratch, assert_mentions, largest_difference};

const WAVEDEC: &str = include_str!("data/wavedec.txt");

/// The samples of `data/wavedec.py`, as CSV, for a size such as `37` or `9x6`.
fn write_samples(scratch: &Scratch, size: &str) -> Vec<f64> {
    let sides: Vec<usize> = size.split('x').map(|side| side.parse().unwrap()).collect();
    let samples: Vec<i64> = (0..sides.iter().product::<usize>() as i64)
        .map(|at| (at * at * 73 + at * 151) % 256 - 128)
        .collect();
    let row = |row: &[i64]| row.iter().map(i64::to_string).collect::<Vec<_>>().join(",") + "\n";
    scratch.write(
        "x.csv",
        &samples.chunks(if sides.len() == 2 { sides[0] } else { 1 }).map(row).collect::<String>(),
    );
    samples.into_iter().map(|sample| sample as f64).collect()
}

/// Runs the design in `out` both ways, and compares it with the fixture's lines for `case`.
fn assert_equals_pywavelets(scratch: &Scratch, case: &str, size: &str, engine: &str) {
    let samples = write_samples(scratch, size);
    scratch.succeed(&format!("sim out x.csv -o bands.npz --engine {engine}"));
    let (manifest, bands) = (scratch.json("out/manifest.json"), scratch.arrays("bands.npz"));
    let lines: Vec<_> = WAVEDEC
        .lines()
        .filter_map(|line| line.strip_prefix(&format!("{case} {size} "))?.split_once(": "))
        .collect();
    assert_eq!(lines.len(), bands.len(), "{case} {size}");
    for (name, values) in lines {
        let wanted: Vec<f64> = values.split(' ').map(|value| value.parse().unwrap()).collect();
        assert!(largest_difference(&bands[name], &wanted) <= 0.126, "{case} {size} {name}");
    }
    scratch.succeed(&format!("sim out bands.npz -o y.npz --inverse --engine {engine}"));
    let returned = scratch.arrays("y.npz").pop_first().unwrap().1;
    assert!(
        largest_difference(&returned, &samples)
            <= manifest["round_trip"]["max_error"].as_f64().unwrap()
    );
}

const QUICK: &str =
    "input.bits=8 accuracy.max_error=0.125 hardware.effort=0 hardware.structure=polyphase";

#[test]
fn frames_equal_wavedec_and_come_back_at_their_own_length() {
    for (mode, simulated) in [("zero", 5), ("periodization", 3)] {
        let scratch = Scratch::new();
        for levels in 1..=5 {
            scratch.generate("db3", &format!("{QUICK} bank.levels={levels} bank.boundary={mode}"));
            for size in ["37", "48", "1"] {
                let engine =
                    if (levels, size) == (simulated, "37") { "verilator" } else { "model" };
                assert_equals_pywavelets(&scratch, &format!("{mode} {levels}"), size, engine);
            }
        }
        scratch.generate("db3", &format!("{QUICK} bank.tree=[aa,dad] bank.boundary={mode}"));
        assert_equals_pywavelets(&scratch, &format!("{mode} packets"), "37", "icarus");
    }
}

#[test]
fn an_endless_stream_gives_the_bands_of_zero_padding() {
    let scratch = Scratch::new();
    scratch.generate("db3", &format!("{QUICK} bank.levels=4"));
    for engine in ["model", "icarus"] {
        assert_equals_pywavelets(&scratch, "zero 4", "37", engine);
    }
}

#[test]
fn images_equal_wavedec2_and_come_back_at_their_own_size() {
    for (mode, simulated) in [("zero", 2), ("periodization", 3)] {
        let scratch = Scratch::new();
        for levels in 1..=5 {
            scratch.generate("db2", &format!("{QUICK} bank.levels={levels} bank.boundary={mode} bank.dimensions=2 input.max_width=9"));
            for size in ["9x6", "4x7"] {
                let engine =
                    if (levels, size) == (simulated, "9x6") { "verilator" } else { "model" };
                assert_equals_pywavelets(&scratch, &format!("{mode} {levels}"), size, engine);
            }
        }
    }
}

#[test]
fn orthogonal_frames_keep_their_length_and_their_energy() {
    let scratch = Scratch::new();
    scratch.generate("db3", &format!("{QUICK} bank.levels=2 bank.boundary=orthogonal"));
    for size in ["15", "16", "37"] {
        let samples = write_samples(&scratch, size);
        scratch.succeed("sim out x.csv -o bands.npz");
        let coefficients: Vec<f64> = scratch.arrays("bands.npz").into_values().flatten().collect();
        let norm = |values: &[f64]| values.iter().map(|value| value * value).sum::<f64>().sqrt();
        assert_eq!(coefficients.len(), samples.len());
        assert!(
            (norm(&coefficients) - norm(&samples)).abs() <= 0.125 * (samples.len() as f64).sqrt()
        );
    }
    write_samples(&scratch, "14");
    assert_mentions(
        &scratch.fail(2, "sim out x.csv -o bands.npz"),
        &["length 14", "at most 1 level", "15 samples"],
    );
}

#[test]
fn every_boundary_verifies_in_every_structure() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(3);
    for boundary in ["none", "zero", "periodization", "orthogonal", "mirror"] {
        let (wavelets, structures) = match boundary {
            "mirror" => (&["bior2.2", "bior4.4", "rbio2.4"][..], &["lifting", "polyphase"][..]),
            _ => (&["db2", "db3", "coif1"][..], &["lattice", "lifting", "polyphase"][..]),
        };
        for structure in structures {
            let mut pick = |options: &[&str]| options.choose(&mut random).unwrap().to_string();
            let settings = [
                format!(
                    "bank.boundary={boundary} hardware.structure={structure} hardware.effort=0.02"
                ),
                pick(&["bank.levels=2", "bank.levels=3", "bank.tree=[da]"]),
                pick(&["accuracy.max_error=1", "accuracy.snr_db=40", "accuracy.lossless=true"]),
                pick(&["input.signed=true", "input.signed=false hardware.target=ice40-hx8k"]),
                if boundary == "periodization" {
                    "input.max_length=90".into()
                } else {
                    String::new()
                },
            ];
            let (wavelet, bits) = (pick(wavelets), random.random_range(4..13));
            println!("{wavelet} {bits} {settings:?}");
            let scratch = Scratch::new();
            scratch.generate(&wavelet, &format!("input.bits={bits} {}", settings.join(" ")));
            scratch.check();
        }
    }
}

#[test]
fn images_verify_with_each_way_of_ending_a_column() {
    for (wavelet, settings) in [
        ("haar", "bank.tree=[d] bank.boundary=periodization input.max_height=12"),
        ("db2", "bank.boundary=orthogonal"),
        ("db2", "bank.tree=[va] bank.boundary=zero"),
    ] {
        let scratch = Scratch::new();
        scratch.generate(
            wavelet,
            &format!(
                "bank.dimensions=2 input.max_width=11 input.bits=4 hardware.effort=0 {settings}"
            ),
        );
        scratch.succeed("verify out --simulator verilator");
        scratch.lint();
    }
}

#[test]
fn a_stream_verifies_though_all_its_bands_are_deep() {
    let scratch = Scratch::new();
    scratch.generate("haar", "bank.tree=full bank.levels=4 input.bits=4 hardware.effort=0");
    scratch.succeed("verify out --simulator verilator");
}

#[test]
fn a_stored_transform_is_rebuilt_and_an_edited_one_is_caught() {
    let scratch = Scratch::new();
    scratch.generate("db2", "bank.levels=2 bank.boundary=zero input.bits=6");
    let verilog = scratch.read("out/rtl/db2_analysis.v");
    scratch.succeed("gen out/design.json -o again");
    assert_eq!(scratch.read("again/rtl/db2_analysis.v"), verilog);
    scratch.write(
        "out/rtl/db2_analysis.v",
        &verilog.replace("m_axis_tlast = out_last", "m_axis_tlast = 1'b0"),
    );
    assert_mentions(
        &scratch.fail(1, "verify out --simulator icarus"),
        &["in cycle", "m_axis_tlast", "last = 1"],
    );

    let mut design = scratch.json("out/design.json");
    design["transform"][0]["output_bits"] = 3.into();
    scratch.write("narrow.json", &design.to_string());
    assert_mentions(&scratch.fail(2, "gen narrow.json"), &["do not fit 3 bits"]);
}

#[test]
fn what_cannot_be_built_is_refused_with_its_limit() {
    let scratch = Scratch::new();
    for (arguments, parts) in [
        ("db2 --set bank.boundary=mirror", &["bank.boundary=mirror", "bior"][..]),
        ("bior2.2 --set bank.boundary=orthogonal", &["bank.boundary=orthogonal", "orthonormal"]),
        ("db2 --set bank.levels=2 --set hardware.interface=strobe", &["tready", "axi-stream"]),
        ("db2 --set bank.tree=full --set bank.levels=9", &["256 bands", "8 levels"]),
        ("db2 --set bank.tree=[ad,adda]", &["`ad` and `adda` overlap"]),
        ("db2 --set bank.dimensions=2 --set bank.boundary=none", &["needs a boundary"]),
        (
            "db2 --set bank.dimensions=2 --set bank.boundary=orthogonal --set bank.levels=3 --set input.max_width=16",
            &["at least 17", "max_width"],
        ),
        ("jpeg2000-53 --set accuracy.snr_db=60", &["fixes every lifting step"]),
    ] {
        assert_mentions(&scratch.fail(2, &format!("gen {arguments}")), parts);
    }
    scratch.generate("haar", "bank.boundary=periodization input.max_length=8 hardware.effort=0");
    write_samples(&scratch, "9");
    assert_mentions(
        &scratch.fail(2, "sim out x.csv -o bands.npz"),
        &["is 8", "input.max_length=9"],
    );
    scratch.write("bands.csv", "a1,d1\n1,2\n3,\n4,\n");
    assert_mentions(
        &scratch.fail(2, "sim out bands.csv -o y.csv --inverse"),
        &["a1 length 3, d1 length 1"],
    );
}
