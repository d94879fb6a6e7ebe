//! Sezen's all-pass pair on frames. The example is verified with the others.

use std::fs;

use crate::support::{Scratch, assert_mentions, in_project, largest_difference, noise};

const SPEC: &str = "anticausal.toml";

fn with_example() -> Scratch {
    let scratch = Scratch::new();
    fs::copy(in_project("examples/anticausal.toml"), scratch.path(SPEC)).unwrap();
    scratch
}

/// The output of a second-order all-pass filter that starts from rest, without its first two values.
fn embedded(samples: impl Iterator<Item = f64>, [d1, d2]: [f64; 2]) -> Vec<f64> {
    let (mut newer, mut older) = (0.0, 0.0);
    let step = |sample: f64| {
        let state = sample - d1 * newer - d2 * older;
        let output = d2 * state + d1 * newer + older;
        (newer, older) = (state, newer);
        output
    };
    samples.map(step).skip(2).collect()
}

#[test]
fn a_signal_gives_as_many_coefficients_of_sezens_filters_and_returns_bit_for_bit() {
    let scratch = with_example();
    assert_eq!(scratch.generate(SPEC, "")["round_trip"]["lossless"], true);
    for (length, engine) in [(1, "model"), (2, "model"), (512, "model"), (101, "icarus")] {
        let samples = noise(length, 16);
        scratch.write_samples("x.csv", &samples);
        scratch.succeed(&format!("sim out x.csv -o bands.npz --engine {engine}"));
        scratch.succeed(&format!("sim out bands.npz -o y.csv --inverse --engine {engine}"));
        let samples: Vec<f64> = samples.into_iter().map(|sample| sample as f64).collect();
        assert_eq!(scratch.numbers("y.csv"), samples);

        let bands = scratch.arrays("bands.npz");
        assert_eq!([bands["a1"].len(), bands["d1"].len()], [length.div_ceil(2), length / 2]);
        let [even, odd] = [(0, 1.0), (1, -1.0)].map(|(lane, sign)| {
            let own = samples.iter().copied().skip(lane).step_by(2);
            embedded(own, [sign * 3.0 / 16.0, -sign * 5.0 / 128.0])
        });
        for (band, [a, b]) in [("a1", [0.5, 0.5]), ("d1", [-1.0, 1.0])] {
            let wanted: Vec<f64> = even.iter().zip(&odd).map(|(x, y)| a * x + b * y).collect();
            assert!(largest_difference(&bands[band][..wanted.len()], &wanted) < 3.0, "{band}");
        }
    }
    scratch.write_samples("x.csv", &noise(513, 16));
    assert_mentions(&scratch.fail(2, "sim out x.csv -o bands.npz"), &["input.max_length=513"]);
}

#[test]
fn each_row_of_a_picture_is_a_frame() {
    let scratch = with_example();
    scratch.generate(SPEC, "bank.levels=2");
    let pixels: Vec<u8> = noise(37 * 5, 8).into_iter().map(|word| word as u8).collect();
    fs::write(scratch.path("x.pgm"), [&b"P5\n37 5\n255\n"[..], &pixels].concat()).unwrap();
    scratch.succeed("sim out x.pgm -o model.npz");
    let said = scratch.succeed("sim out x.pgm -o bands.npz --engine icarus");
    assert_mentions(&said, &["5 frames of length 37"]);
    let bands = scratch.arrays("bands.npz");
    assert_eq!(bands, scratch.arrays("model.npz"));
    assert_eq!(["a2", "d2", "d1"].map(|band| bands[band].len()), [50, 45, 90]);
    for engine in ["model", "icarus"] {
        scratch.succeed(&format!("sim out bands.npz -o y.pgm --inverse --engine {engine}"));
        // The samples have 16 bits, and so has the picture.
        let wanted: Vec<u8> = pixels.iter().flat_map(|&pixel| [0, pixel]).collect();
        assert!(fs::read(scratch.path("y.pgm")).unwrap().ends_with(&wanted));
    }
    fs::write(scratch.path("x.pgm"), [&b"P5\n513 1\n255\n"[..], &[0; 513]].concat()).unwrap();
    assert_mentions(&scratch.fail(2, "sim out x.pgm -o bands.npz"), &["input.max_length=513"]);
}

#[test]
fn it_is_rebuilt_from_its_design_and_described_truly() {
    let scratch = with_example();
    let said = scratch.succeed(&format!("gen {SPEC} -o out"));
    assert_mentions(&said, &["[1, -3/16, 5/128]", "33.4 dB down, against 35.6 dB"]);
    scratch.succeed("gen out/design.json -o again");
    for (module, file) in scratch.cores() {
        let verilog = fs::read_to_string(file).unwrap();
        assert_eq!(verilog, scratch.read(&format!("again/rtl/{module}.v")));
        assert_mentions(&verilog, &["a radius of 0.559017", "at most 512 samples"]);
    }
    let analysis = scratch.analyze("out");
    assert!(analysis["reconstruction_error"].as_f64().unwrap() < 1e-12);
    assert_eq!(analysis["cores"][1]["loops"]["limit_cycles"], "bounded");
    assert_mentions(&scratch.read("out/report.html"), &["Poles of the synthesis", "reversed time"]);
}

#[test]
fn levels_images_and_other_branches_verify() {
    let scratch = Scratch::new();
    scratch.write(SPEC, "[bank]\nkind = \"anticausal\"\n[input]\nbits = 8\n");
    for settings in [
        "bank.levels=2 bank.tree=full bank.branches=[[[1,0.0625],[1,0.5]],[[1,-0.25]]] input.max_length=21",
        "bank.levels=2 bank.dimensions=2 bank.branches=[[[1,0.125]],[[1,0.5625]]] input.max_width=5",
    ] {
        scratch.generate(SPEC, settings);
        assert_mentions(&scratch.succeed("verify out --simulator icarus"), &["worst cases equal"]);
        scratch.lint();
    }
}

#[test]
fn what_cannot_be_built_is_refused_with_its_cause() {
    let scratch = with_example();
    for (setting, parts) in [
        (
            "bank.branches=[[[1,0.5,0]],[[1,0.5,1.5]]]",
            &["denominator 1 of branch 2", "2 ", "outside"][..],
        ),
        ("bank.branches=[[[1,0.999]],[]]", &["unstable once it is rounded", "2^-16"]),
        ("bank.branches=[[[1,0.9999847412109375]],[]]", &["so near the unit circle"]),
        ("bank.branches=[[],[[1,0.5]]]", &["orders 0 and 1", "or one more"]),
        ("bank.branches=[[[1,0,0.5],[1,0,0.5],[1,0.5]],[]]", &["at most order 4"]),
        ("bank.boundary=mirror", &["its own rule", "iir-halfband"]),
        ("accuracy.max_error=1", &["fixes every step"]),
        ("hardware.structure=lattice", &["fixes every step"]),
        ("hardware.samples_per_clock=2", &["a word at a time"]),
    ] {
        assert_mentions(&scratch.fail(2, &format!("gen {SPEC} -o out --set {setting}")), parts);
    }
    let refusal = scratch.fail(2, "gen db2 -o out --set bank.boundary=embedded");
    assert_mentions(&refusal, &["for the kind `anticausal`"]);
}
