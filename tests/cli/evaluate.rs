//! `evaluate`, task by task.

use std::fs;

use serde_json::Value;

use crate::support::{Scratch, assert_mentions, in_project, largest_difference, noise};

const QUICK: &str = "--set hardware.effort=0";

/// With the ECG, the photograph, and a piece of that whose sides are odd.
fn scratch() -> Scratch {
    let scratch = Scratch::new();
    for name in ["ecg.csv", "camera.pgm"] {
        fs::copy(in_project("examples/signals").join(name), scratch.path(name)).unwrap();
    }
    let camera = fs::read(scratch.path("camera.pgm")).unwrap();
    let rows = camera[camera.len() - 512 * 512..].chunks(512).skip(100).take(37);
    let pixels: Vec<u8> = rows.flat_map(|row| &row[200..251]).copied().collect();
    fs::write(scratch.path("piece.pgm"), [b"P5 51 37 255\n", &pixels[..]].concat()).unwrap();
    scratch
}

/// What each spec made of the first input.
#[track_caller]
fn evaluate(scratch: &Scratch, arguments: &str) -> Vec<Value> {
    let json = scratch.succeed(&format!("evaluate {arguments} {QUICK} --json"));
    serde_json::from_str::<Value>(&json).unwrap()["inputs"][0]["specs"].as_array().unwrap().clone()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn spiht_comes_within_a_decibel_of_openjpeg() {
    let result = &evaluate(&scratch(), "jpeg2000-97 camera.pgm --rates 0.5")[0];
    let point = &result["points"][0];
    assert_eq!(point["bytes"], 512 * 512 / 16);
    assert!((number(&point["psnr_db"]) - 33.7).abs() < 1.0, "{point}");
    assert_mentions(&result["flags"].to_string(), &["levels=5", "dimensions=2", "bits=8"]);
}

#[test]
fn every_coder_keeps_its_rate_and_gains_with_it() {
    let scratch = scratch();
    for coder in ["spiht", "rate-distortion", "block-tree"] {
        let result =
            &evaluate(&scratch, &format!("jpeg2000-53 piece.pgm --coder {coder} --rates 2,1"))[0];
        let [low, high] = [&result["points"][0], &result["points"][1]];
        assert!(number(&low["bits_per_sample"]) <= 1.0 && number(&high["bits_per_sample"]) <= 2.0);
        assert!(number(&high["psnr_db"]) > number(&low["psnr_db"]) + 2.0, "{result}");
        assert!(number(&high["ssim"]) > number(&low["ssim"]), "{result}");
    }
}

#[test]
fn a_kept_stream_decodes_as_far_as_it_goes() {
    let scratch = scratch();
    evaluate(&scratch, "jpeg2000-53 piece.pgm --rates 2 --stream all.bits --write coded.pgm");
    evaluate(&scratch, "jpeg2000-53 piece.pgm --rates 1 --stream half.bits --write half.pgm");
    let read = |name: &str| fs::read(scratch.path(name)).unwrap();
    let decode = "cut.bits --task decode --write out.pgm";
    let cut =
        |length: usize| fs::write(scratch.path("cut.bits"), &read("all.bits")[..length]).unwrap();
    for (stream, picture) in [("all.bits", "coded.pgm"), ("half.bits", "half.pgm")] {
        cut(read(stream).len());
        evaluate(&scratch, &format!("jpeg2000-53 {decode}"));
        assert_eq!(read("out.pgm"), read(picture));
    }
    assert_mentions(&scratch.fail(2, &format!("evaluate haar {decode}")), &["another bank"]);
    let line = read("all.bits").iter().position(|&byte| byte == b'\n').unwrap();
    for (length, cause) in [(0, "no stream"), (line, "first line"), (line + 3, "header")] {
        cut(length);
        assert_mentions(&scratch.fail(2, &format!("evaluate jpeg2000-53 {decode}")), &[cause]);
    }
    fs::write(
        scratch.path("small.pgm"),
        [b"P5 40 37 255\n", &read("piece.pgm")[413..][..1480]].concat(),
    )
    .unwrap();
    evaluate(&scratch, "jpeg2000-53 small.pgm --rates 1 --stream small.bits");
    let spliced = [&read("all.bits")[..line], &read("small.bits")[line..]].concat();
    fs::write(scratch.path("cut.bits"), spliced).unwrap();
    let refusal = scratch.fail(2, &format!("evaluate jpeg2000-53 {decode} {QUICK}"));
    assert_mentions(&refusal, &["different sizes"]);
}

#[test]
fn banks_of_one_level_return_the_signal_in_its_place() {
    let scratch = scratch();
    // Many channels, a gain in the round trip, and an all-pass filter in it.
    for example in ["low-delay-5", "published-lattice", "iir-halfband"] {
        fs::copy(in_project(&format!("examples/{example}.toml")), scratch.path("bank.toml"))
            .unwrap();
        evaluate(&scratch, "bank.toml ecg.csv --task rate --rates 16 --write back.csv");
        let error = largest_difference(&scratch.numbers("back.csv"), &scratch.numbers("ecg.csv"));
        assert!(error < 4.0, "{example} is off by {error}");
    }
}

#[test]
fn weights_and_noise_gains_are_the_filters_norms() {
    let scratch = scratch();
    let norms = |arguments: &str, band: usize| {
        let band = &evaluate(&scratch, &format!("{arguments} --task sparsity"))[0]["bands"][band];
        [number(&band["weight"]), number(&band["noise_gain"])].map(|norm| norm * norm)
    };
    // The 5/3's high-pass filters are (-1, -2, 6, -2, -1)/8 and (-1, 2, -1)/2.
    assert!(largest_difference(&norms("jpeg2000-53 ecg.csv", 5), &[46.0 / 64.0, 1.5]) < 1e-12);
    // Two of its low-pass filters in synthesis make (1, 2, 3, 4, 3, 2, 1)/4.
    let [lowest, _] = norms("jpeg2000-53 piece.pgm --set bank.levels=2", 0);
    assert!((lowest - 2.75 * 2.75).abs() < 1e-12);
}

#[test]
fn denoising_gains_five_decibels_on_the_ecg_and_prints_its_thresholds() {
    let scratch = scratch();
    scratch.write("dual.toml", "[bank]\nkind = 'dual-tree'\ntaps = 8\nlevels = 4\n");
    let results = evaluate(&scratch, "sym4 ecg.csv --with dual.toml --snr 10");
    for (result, bands) in results.iter().zip([6, 5]) {
        assert!(number(&result["gain_db"]) > 5.0, "{result}");
        // The ECG's deviation is 39.6.
        assert!((number(&result["noise"]) / 12.5 - 1.0).abs() < 0.15, "{result}");
        assert_eq!(result["threshold"].as_array().unwrap().len(), bands);
    }
    let text =
        scratch.succeed(&format!("evaluate haar ecg.csv --shrink hard {QUICK} -o plot.html"));
    assert_mentions(
        &text,
        &["bank.levels=5", "[process]\nthreshold = [0.0, ", "shrink = \"hard\""],
    );
    assert_mentions(&scratch.read("plot.html"), &["<table>", "<svg", "[process]"]);
}

#[test]
fn a_process_is_ignored_with_one_note() {
    let scratch = scratch();
    // Its two thresholds do not suit the five levels that are fitted.
    scratch.write("chain.toml", "[bank]\nwavelet = 'haar'\n[process]\nthreshold = [0, 500]\n");
    let arguments = "chain.toml ecg.csv --with haar --task sparsity --json";
    let outcome = scratch.run(&format!("evaluate {arguments} {QUICK}"));
    assert_eq!(outcome.status, Some(0), "{}", outcome.stderr);
    assert_eq!(outcome.stderr.matches("note:").count(), 1, "{}", outcome.stderr);
    assert_mentions(&outcome.stderr, &["ignores [process] in chain.toml;"]);
    let specs = &serde_json::from_str::<Value>(&outcome.stdout).unwrap()["inputs"][0]["specs"];
    assert_eq!(number(&specs[0]["gini"]), number(&specs[1]["gini"]));
}

#[test]
fn the_best_basis_is_a_spec_that_generates() {
    let scratch = scratch();
    let tone = |n: i32| (1000.0 * (2.3 * f64::from(n)).sin()) as i64;
    scratch.write_samples("tone.csv", &(0..256).map(tone).collect::<Vec<_>>());
    scratch.write("cosine.toml", "[bank]\nkind = 'local-cosine'\nchannels = 2\n");
    for (arguments, expected) in [
        ("db2 tone.csv", "\"d"),
        ("jpeg2000-53 piece.pgm --threshold 8", "dimensions = 2"),
        ("cosine.toml tone.csv --blocks 2,4", "channels = 4"),
    ] {
        let result = &evaluate(&scratch, &format!("{arguments} --task basis"))[0];
        let toml = result["toml"].as_str().unwrap();
        assert_mentions(toml, &[expected]);
        assert!(result["octave_cost"].as_f64().is_none_or(|own| number(&result["cost"]) <= own));
        scratch.write("best.toml", toml);
        scratch.generate("best.toml", "hardware.effort=0");
    }
}

#[test]
fn a_generated_folder_finds_the_peaks_of_a_spectrum() {
    let scratch = Scratch::new();
    let bump = |n: usize, at: f64| (-((n as f64 - at) / 6.0).powi(2) / 2.0).exp();
    let level =
        |(n, noise): (usize, i64)| (900.0 * bump(n, 200.0) + 400.0 * bump(n, 520.0)) as i64 + noise;
    scratch.write_samples(
        "scan.csv",
        &noise(800, 5).into_iter().enumerate().map(level).collect::<Vec<_>>(),
    );
    scratch.generate("jpeg2000-53", "bank.levels=4");
    let json = scratch.succeed("evaluate out scan.csv --task peaks --json -o plot.svg");
    let peaks = &serde_json::from_str::<Value>(&json).unwrap()["inputs"][0]["specs"][0]["peaks"];
    let places: Vec<f64> =
        peaks.as_array().unwrap().iter().map(|own| number(&own["position"])).collect();
    assert!(largest_difference(&places, &[200.0, 520.0]) <= 2.0, "{places:?}");
    assert_mentions(&scratch.read("plot.svg"), &["scan.csv: peaks", "<circle"]);
}

#[test]
fn steps_and_a_tone_come_apart() {
    let scratch = Scratch::new();
    let steps: Vec<f64> = (0..512).map(|n| f64::from(n / 96 % 2 * 1500)).collect();
    let mixed =
        steps.iter().zip(0..).map(|(step, n)| (step + 800.0 * (0.9 * f64::from(n)).sin()) as i64);
    scratch.write_samples("mix.csv", &mixed.collect::<Vec<_>>());
    scratch.write("cosine.toml", "[bank]\nkind = 'local-cosine'\nchannels = 8\n");
    evaluate(
        &scratch,
        "haar mix.csv --with cosine.toml --task separate --write a.csv --write b.csv",
    );
    let (first, second) = (scratch.numbers("a.csv"), scratch.numbers("b.csv"));
    let sum: Vec<f64> = first.iter().zip(&second).map(|(a, b)| a + b).collect();
    assert!(largest_difference(&sum, &scratch.numbers("mix.csv")) < 1e-6);
    let error: f64 = first.iter().zip(&steps).map(|(a, b)| (a - b) * (a - b)).sum();
    assert!((error / 512.0).sqrt() < 200.0, "{error}");
}

#[test]
fn what_does_not_suit_is_refused_with_a_fix() {
    let scratch = scratch();
    scratch.write("flat.csv", "3\n3\n3\n");
    scratch.write("fir.toml", "[bank]\nkind = 'fir'\ntaps = [1, 2, 1]\n");
    scratch.write("cosine.toml", "[bank]\nkind = 'local-cosine'\nchannels = 4\n");
    for (arguments, cause, fix) in [
        ("haar ecg.csv --rates 1", "task `denoise`", "--task rate"),
        ("haar ecg.csv --task rate --rates 0", "cannot code at 0", "above 0"),
        ("haar ecg.csv --task rate --coder block-tree", "octaves of an image", "another coder"),
        ("haar piece.pgm --stream out.bits", "one rate", "--rates 0.5"),
        ("haar ecg.csv --task separate", "exactly two specs", "--with"),
        ("haar ecg.csv --task decode", "nowhere to go", "--write"),
        ("haar ecg.csv --write ecg.csv", "overwrite the input", "another file"),
        ("haar ecg.csv -o plot.png", "SVG or HTML", ".svg"),
        ("haar ecg.csv --snr nan", "cannot add noise", "--snr"),
        ("haar ecg.csv --task basis --blocks 4,8", "local-cosine", "bank.levels"),
        ("haar ecg.csv --task basis --set bank.levels=1", "no bases", "2 or more levels"),
        ("haar ecg.csv --set input.bits=8", "outside the input's range", "input.bits"),
        ("haar ecg.csv --set bank.dimensions=2", "is for pictures", "give it a picture"),
        ("haar flat.csv", "every sample is 3", "varies"),
        ("fir.toml ecg.csv", "lone filter", "name a bank"),
        ("cosine.toml piece.pgm", "cannot take one", "give it a signal"),
    ] {
        assert_mentions(&scratch.fail(2, &format!("evaluate {arguments} {QUICK}")), &[cause, fix]);
    }
}
