//! Banks of many channels, judged by what their Verilog does to impulses and tones.

use std::f64::consts::TAU;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::responses::{HEIGHT, attenuation_db, centres, columns, example, filters};
use crate::support::{Scratch, assert_mentions, in_project, largest_difference, noise};

/// These examples are generated and verified here.
pub const EXAMPLES: [&str; 7] = [
    "householder-4",
    "compaction-3",
    "adapted-ecg",
    "low-delay-5",
    "linear-phase-fir",
    "cosine-8",
    "channeliser-16",
];

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The arithmetic over the geometric mean.
fn coding_gain(variances: &[f64]) -> f64 {
    let count = variances.len() as f64;
    variances.iter().sum::<f64>() / count / variances.iter().product::<f64>().powf(1.0 / count)
}

/// Of orthonormal filters, on white noise through `1 / denominator`.
fn coding_gain_on(denominator: &[f64], filters: &[Vec<f64>]) -> f64 {
    for (a, b) in filters.iter().flat_map(|a| filters.iter().map(move |b| (a, b))) {
        for shift in (0..a.len()).step_by(filters.len()) {
            assert!((dot(&a[shift..], b) - f64::from(a == b && shift == 0)).abs() < 2e-4);
        }
    }
    let variance = |taps: &Vec<f64>| {
        let mut past = vec![0.0; 600];
        for n in 0..past.len() {
            let fed_back: f64 =
                denominator[1..].iter().zip(past[..n].iter().rev()).map(|(a, y)| a * y).sum();
            past[n] = taps.get(n).unwrap_or(&0.0) - fed_back;
        }
        dot(&past, &past)
    };
    coding_gain(&filters.iter().map(variance).collect::<Vec<_>>())
}

#[test]
fn a_lattice_of_degree_nine_gains_3_09_db_and_stays_paraunitary() {
    let (scratch, _) = example("householder-4");
    let source = [1.0, 0.16056548782685542, -0.821927905939069, 0.25747822175380736, 0.585225];
    let measured = 10.0 * coding_gain_on(&source, &filters(&scratch, 4, 10)).log10();
    assert!(measured >= 3.09, "{measured}");
    let analysis = scratch.analyze("out");
    assert_eq!((&analysis["paraunitary"], &analysis["states"]), (&true.into(), &9.into()));
    assert!((analysis["coding_gain_db"].as_f64().unwrap() - measured).abs() < 1e-3);
    for (bank, decibels) in [("klt", 1.2903), ("principal_component", 3.7504)] {
        assert!(
            (analysis["source"][bank]["coding_gain_db"].as_f64().unwrap() - decibels).abs() < 1e-3
        );
    }
}

#[test]
fn three_channels_of_degree_one_reach_kiracs_gain() {
    let (scratch, _) = example("compaction-3");
    let measured = coding_gain_on(&[1.0, -0.9], &filters(&scratch, 3, 2));
    assert!(measured >= 3.21, "{measured}");
}

#[test]
fn a_bank_from_the_ecg_beats_the_cosine_transform_on_it() {
    let (scratch, _) = example("adapted-ecg");
    std::fs::copy(in_project("examples/signals/ecg.csv"), scratch.path("ecg.csv")).unwrap();
    let samples = scratch.numbers("ecg.csv");
    // Both see the same blocks, and neither the recording's abrupt ends.
    let variance = |band: &Vec<f64>| {
        let band = &band[4..256];
        dot(band, band) / 252.0 - (band.iter().sum::<f64>() / 252.0).powi(2)
    };
    let cosine = |k: i32| {
        let scale = if k == 0 { 0.5 } else { 0.5f64.sqrt() };
        let taps = [1.0, 3.0, 5.0, 7.0].map(|n| scale * (TAU * f64::from(k) * n / 16.0).cos());
        variance(&samples.chunks(4).map(|block| dot(block, &taps)).collect())
    };
    // The recording spans nine bits, and the core's error is meant for sixteen.
    let words: Vec<i64> = samples.iter().map(|&sample| 64 * sample as i64).collect();
    let adapted =
        coding_gain(&columns(&scratch, &words, "icarus").iter().map(variance).collect::<Vec<_>>());
    assert!(adapted > 1.2 * coding_gain(&[0, 1, 2, 3].map(cosine)), "{adapted}");
}

#[test]
fn five_channels_of_twenty_taps_come_back_whole_four_samples_late() {
    let (scratch, manifest) = example("low-delay-5");
    assert_eq!(
        (&manifest["round_trip"]["filter_delay"], &manifest["round_trip"]["lossless"]),
        (&4.into(), &true.into())
    );
    for (taps, centre) in filters(&scratch, 5, 6).iter().zip(centres(&manifest)) {
        assert!(taps[20..].iter().all(|tap| tap.abs() < 2e-4));
        assert!(attenuation_db([taps, &[]], centre, [(centre + 0.25) % 0.5].into_iter()) > 8.0);
    }
    let samples = noise(200, 16);
    columns(&scratch, &samples, "icarus");
    scratch.succeed("sim out out.csv -o back.csv --inverse --engine icarus");
    assert!(
        scratch.numbers("back.csv")[..200]
            .iter()
            .zip(&samples)
            .all(|(&back, &sample)| back == sample as f64)
    );
}

#[test]
fn every_filter_of_the_linear_phase_bank_mirrors_itself() {
    let (scratch, _) = example("linear-phase-fir");
    let (analysis, measured) = (scratch.analyze("out"), filters(&scratch, 4, 4));
    for side in ["analysis", "synthesis"] {
        let built: Vec<Vec<f64>> =
            serde_json::from_value(analysis["filters"][side].clone()).unwrap();
        for (band, taps) in built.iter().enumerate() {
            let sign = if band % 2 == 0 { 1.0 } else { -1.0 };
            assert!(taps.iter().copied().eq(taps.iter().rev().map(|tap| sign * tap)), "{taps:?}");
            assert!(
                side == "synthesis"
                    || largest_difference(taps, &measured[band]) < 2.0 / HEIGHT as f64
            );
        }
    }
}

#[test]
fn eight_cosine_bands_stop_sixty_decibels() {
    let (scratch, manifest) = example("cosine-8");
    assert!(manifest["round_trip"]["max_error"].as_f64().unwrap() < 8.0);
    let beats = manifest["round_trip"]["delay"].as_u64().unwrap() as usize / 8 + 1;
    for (band, (taps, centre)) in
        filters(&scratch, 8, beats).iter().zip(centres(&manifest)).enumerate()
    {
        assert_eq!(centre, (band as f64 + 0.5) / 16.0);
        let stopband = (0..=512)
            .map(|step| f64::from(step) / 1024.0)
            .filter(|at| (at - centre).abs() >= 1.0 / 16.0);
        let measured = attenuation_db([taps, &[]], centre, stopband);
        assert!(measured >= 60.0, "band {band}: {measured}");
    }
}

#[test]
fn sixteen_channels_stop_seventy_decibels_and_each_gets_its_tone() {
    let (scratch, manifest) = example("channeliser-16");
    let beats = manifest["round_trip"]["delay"].as_u64().unwrap() as usize / 16 + 1;
    let (centres, taps) = (centres(&manifest), filters(&scratch, 16, beats));
    // The first and the last channel are real.
    let parts = |columns: &[Vec<f64>], channel: usize| match channel {
        0 | 8 => [columns[channel * 15 / 8].clone(), Vec::new()],
        _ => [columns[2 * channel - 1].clone(), columns[2 * channel].clone()],
    };
    let tone = |frequency: f64| {
        (0..16 * (beats + 1))
            .map(move |n| (30000.0 * (TAU * frequency * n as f64 + 1.0).cos()) as i64)
    };
    let tones = columns(
        &scratch,
        &centres.iter().flat_map(|&centre| tone(centre)).collect::<Vec<_>>(),
        "model",
    );
    for (channel, &centre) in centres.iter().enumerate() {
        let [real, imaginary] = parts(&taps, channel);
        let stopband = (64..=960).map(|step| centre + f64::from(step) / 1024.0);
        let measured = attenuation_db([&real, &imaginary], centre, stopband);
        assert!(measured >= 70.0, "channel {channel}: {measured}");
        for other in 0..centres.len() {
            let at = other * (beats + 1) + beats;
            let size = parts(&tones, channel)
                .iter()
                .filter_map(|part| part.get(at))
                .fold(0.0, |size, part| part.hypot(size));
            assert!(
                if other == channel { size > 14900.0 } else { size < 10.0 },
                "tone {other} gives {size} in {channel}"
            );
        }
    }
}

#[test]
fn complex_samples_are_mixed_down_and_come_back_from_an_oversampled_channeliser() {
    let scratch = Scratch::new();
    scratch.write("bank.toml", "[bank]\nkind = 'channeliser'\nchannels = 4\nstopband_db = 40\nrolloff = 1\noversampling = 2");
    let manifest = scratch.generate(
        "bank.toml",
        "input.bits=10 input.complex=true hardware.samples_per_clock=1 hardware.effort=0",
    );
    scratch.check();
    assert_eq!(centres(&manifest), [0.0, 0.25, -0.5, -0.25]);
    assert_mentions(&scratch.read("out/report.html"), &["centre (cycles/sample)", "-0.25"]);
    let tone: Vec<[f64; 2]> = (0..64)
        .map(|n| (-0.25 * TAU * f64::from(n) + 0.5).sin_cos())
        .map(|(sin, cos)| [cos, sin].map(|part| (400.0 * part).round()))
        .collect();
    scratch.write(
        "tone.csv",
        &tone.iter().fold("I,Q\n".into(), |text: String, [i, q]| format!("{text}{i},{q}\n")),
    );
    scratch.succeed("sim out tone.csv -o bands.npz --engine icarus");
    // Without the turn by half a circle between frames, an odd channel would alternate.
    for (name, values) in scratch.arrays("bands.npz") {
        let wanted = if name == "band3" { tone[0] } else { [0.0; 2] };
        assert!(largest_difference(&values[32..48], &wanted.repeat(8)) < 5.0, "{name}: {values:?}");
    }
    scratch.succeed("sim out bands.npz -o back.csv --inverse --engine icarus");
    assert!(largest_difference(&scratch.numbers("back.csv")[..128], tone.as_flattened()) < 8.0);
    scratch.write_samples("real.csv", &[1, 2, 3]);
    assert_mentions(
        &scratch.fail(2, "sim out real.csv -o bands.npz"),
        &["complex samples", "I and Q"],
    );
}

#[test]
fn own_filters_may_be_many_or_oversampled_and_show_chais_bounds() {
    let scratch = Scratch::new();
    let hadamard =
        "[[0.5,0.5,0.5,0.5],[0.5,0.5,-0.5,-0.5],[0.5,-0.5,-0.5,0.5],[0.5,-0.5,0.5,-0.5]]";
    scratch.write("bank.toml", &format!("[bank]\nanalysis = {hadamard}\n[input]\nbits = 6"));
    for settings in ["accuracy.lossless=true", "hardware.structure=lattice", "bank.decimation=2"] {
        let manifest = scratch.generate("bank.toml", settings);
        assert_eq!(manifest["round_trip"]["lossless"], settings.starts_with("accuracy"));
        scratch.check();
        let first = &columns(&scratch, &[2, 4, 8, 16], "model")[0];
        assert!(largest_difference(&first[first.len() / 2..][..1], &[15.0]) <= 2.0, "{first:?}");
    }
    // Le Gall's 4/4 pair at unit energy, not decimated: Chai's Table 2.
    let pair =
        "[[0.2236068,0.6708204,0.6708204,0.2236068],[-0.2236068,-0.6708204,0.6708204,0.2236068]]";
    let analysis = scratch.analyze(&format!(
        "bank.toml --set bank.analysis={pair} --set bank.decimation=1 --set hardware.effort=0"
    ));
    let [lower, upper]: [f64; 2] =
        serde_json::from_value(analysis["ideal"]["frame_bounds"].clone()).unwrap();
    assert!((upper / lower - 4.0).abs() < 1e-3);
    assert!((analysis["ideal"]["optimal_gains"]["ratio"].as_f64().unwrap() - 2.1547).abs() < 1e-3);
}

#[test]
fn what_does_not_apply_is_named() {
    let scratch = Scratch::new();
    scratch.write("bank.toml", "[bank]\nkind = 'adapted'\nchannels = 3\ndegree = 1\n[input]\nbits = 4\n[hardware]\neffort = 0");
    scratch.write("own.toml", "[bank]\nanalysis = [[1, 0, 0], [1, 1, 0], [1, 1, 1]]");
    scratch.write("delay.toml", "[bank]\nkind = 'low-delay'\nchannels = 2\ntaps = 6");
    scratch.write_samples("flat.csv", &[7; 100]);
    for (arguments, words) in [
        ("bank.toml", &["bank.signal", "autocorrelation"][..]),
        ("bank.toml --set bank.autocorrelation=[1,0.9,0]", &["not positive definite", "lag 2"]),
        ("bank.toml --set bank.ar=[1,-1.5]", &["not stable"]),
        ("bank.toml --set bank.signal=flat.csv", &["flat.csv does not vary"]),
        ("bank.toml --set bank.ma=[1,1] --set bank.ar=[1]", &["exclude each other"]),
        ("bank.toml --set bank.ma=[1,1] --set bank.levels=2", &["splits in two"]),
        ("bank.toml --set bank.ma=[1,1] --set input.complex=true", &["channeliser"]),
        ("own.toml --set hardware.structure=lattice", &["not paraunitary"]),
        ("delay.toml --set bank.infinite_blocks=[1,1,1,1]", &["singular"]),
        ("haar --set bank.channels=3", &["hardware.channels"]),
    ] {
        assert_mentions(&scratch.fail(2, &format!("gen {arguments}")), words);
    }
    for (algorithm, words) in
        [("analytical", "two channels"), ("pointwise", "unitary only on its grid")]
    {
        let said = scratch.succeed(&format!(
            "gen bank.toml -o out --set bank.ar=[1,-0.9] --set bank.algorithm={algorithm}"
        ));
        assert_mentions(&said, &[words, "above the rounding"]);
        assert_mentions(&scratch.read("out/report.html"), &[words]);
    }
}

#[test]
fn short_weights_spare_the_stopband_and_can_be_explored() {
    let scratch = Scratch::new();
    scratch.write("bank.toml", "[bank]\nkind = 'biorthogonal'\nchannels = 2\ntaps = 16\n[input]\nbits = 10\n[hardware]\neffort = 0");
    let analysis = scratch.analyze("bank.toml");
    let [ideal, built] =
        [&analysis["ideal"], &analysis].map(|bank| bank["stopband_db"].as_f64().unwrap());
    assert!(ideal > 30.0 && built > ideal - 2.0, "{built} of {ideal}");
    assert_mentions(
        &scratch.succeed("explore bank.toml --set bank.taps=4 -o plot.svg"),
        &["lifting", "deviation"],
    );
}

#[test]
fn synthesis_of_many_channels_is_serial_at_a_sample_a_clock() {
    let scratch = Scratch::new();
    scratch.write(
        "bank.toml",
        "[bank]\nkind = 'cosine'\nchannels = 8\nstopband_db = 20\n[input]\nbits = 6",
    );
    scratch.generate("bank.toml", "hardware.samples_per_clock=1 hardware.effort=0");
    assert_mentions(
        &scratch.read("out/rtl/bank_synthesis.v"),
        &["digit-serial", "A block takes 8 clocks"],
    );
    scratch.check();
}

/// The flags of one random bank of each kind in turn.
fn draw(kind: usize, random: &mut Xoshiro256PlusPlus) -> Vec<String> {
    let (channels, degree) = (random.random_range(2..=5), random.random_range(1..=2));
    let pole = random.random_range(-0.95..0.95);
    let mut pick = |choices: &[&str]| choices.choose(random).unwrap().to_string();
    let algorithm = pick(&[
        "direct",
        "greedy",
        "greedy-shuffled",
        "analytical",
        "window",
        "linear-programme",
        "multistage",
    ]);
    let (taps, lossless) = (
        channels * (degree + 1),
        pick(&["accuracy.lossless=true", "accuracy.snr_db=35", "accuracy.max_error=2"]),
    );
    let method = pick(&["coefficients.method=accurate", "coefficients.method=rational"]);
    let flags = match kind % 6 {
        0 => format!(
            "kind=adapted degree={degree} ar=[1,{pole}] algorithm={algorithm} {lossless} {method}"
        ),
        1 => format!(
            "kind=channeliser stopband_db=25 {}",
            pick(&["input.complex=true", "rolloff=0.8"])
        ),
        2 => format!("kind=biorthogonal taps={taps} {lossless} {method}"),
        3 if channels % 2 == 1 => "kind=cosine stopband_db=25".into(),
        3 => format!("kind=cosine stopband_db=25 {lossless}"),
        4 => format!("kind=low-delay taps={taps} {lossless} {method}"),
        _ => format!("kind=linear-phase taps={} {lossless} {method}", 3 * channels),
    };
    let rate = pick(&["1", "1/20", &channels.to_string(), &(2 * channels).to_string()]);
    let flags = format!(
        "{flags} channels={channels} hardware.samples_per_clock={rate} hardware.channels={} input.bits={} hardware.effort={}",
        pick(&["1", "1", "3"]),
        pick(&["5", "9"]),
        pick(&["0", "0.02"]),
    );
    let is_dotted = |flag: &str| flag.split('=').next().unwrap().contains('.');
    flags
        .split(' ')
        .map(|flag| if is_dotted(flag) { flag.into() } else { format!("bank.{flag}") })
        .collect()
}

#[test]
fn random_banks_of_many_channels_verify_at_random_rates() {
    let (scratch, mut random) = (Scratch::new(), Xoshiro256PlusPlus::seed_from_u64(8));
    scratch.write("bank.toml", "");
    for kind in 0..std::env::var("BANKSMITH_DRAWS").map_or(4, |count| count.parse().unwrap()) {
        let settings = draw(kind, &mut random).join(" ");
        println!("{settings}");
        scratch.generate("bank.toml", &settings);
        scratch.check();
    }
}
