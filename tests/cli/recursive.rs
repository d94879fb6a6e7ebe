//! Recursive filters and banks, judged by what their Verilog does.

use std::f64::consts::{PI, SQRT_2};

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::responses::{HEIGHT, attenuation_db, centres, columns, example, filters, gain};
use crate::support::{Scratch, assert_mentions, in_project, largest_difference, noise};

/// These examples are generated and verified here.
pub const EXAMPLES: [&str; 5] =
    ["allpass-lattice", "iir-halfband", "iir-state-space-3", "iir-dft-8", "iir-cosine-4"];

fn between(least: f64, greatest: f64) -> impl Iterator<Item = f64> + Clone {
    (0..=400).map(move |step| least + (greatest - least) * f64::from(step) / 400.0)
}

/// The difference equation, in doubles.
fn filtered(b: &[f64], a: &[f64], samples: &[i64]) -> Vec<f64> {
    let mut results: Vec<f64> = Vec::new();
    for n in 0..samples.len() {
        let fed: f64 = b.iter().zip(samples[..=n].iter().rev()).map(|(b, &x)| b * x as f64).sum();
        let fed_back: f64 = a[1..].iter().zip(results.iter().rev()).map(|(a, y)| a * y).sum();
        results.push((fed - fed_back) / a[0]);
    }
    results
}

fn lone(scratch: &Scratch, keys: &str, settings: &str) -> serde_json::Value {
    scratch.write("iir.toml", &format!("[bank]\nkind = \"iir\"\n{keys}\n"));
    scratch.generate("iir.toml", settings)
}

#[test]
fn the_all_pass_is_flat_and_falls_to_exactly_zero() {
    let (scratch, manifest) = example("allpass-lattice");
    let taps = &filters(&scratch, 1, 60)[0];
    assert!(between(0.0, 0.5).all(|at| (20.0 * gain(taps, &[], at).log10()).abs() < 0.01));
    let samples = [noise(100, 16), vec![0; 100]].concat();
    let (got, a) = (&columns(&scratch, &samples, "icarus")[0], [1.0, -1.25, 0.78125, -0.25]);
    assert!(largest_difference(got, &filtered(&[a[3], a[2], a[1], a[0]], &a, &samples)) < 1.0);
    assert_eq!(got[150..], [0.0; 50]);
    let loops = &manifest["cores"][0]["loops"];
    assert_eq!(loops["limit_cycles"], "none");
    // The largest root of the denominator, by NumPy.
    assert!((loops["largest_pole_radius"].as_f64().unwrap() - 0.639648).abs() < 2e-6);
    assert_mentions(
        &scratch.read("out/report.html"),
        &["Poles of the filter core", "no limit cycle"],
    );
}

#[test]
fn the_half_band_stops_sixty_decibels_and_keeps_the_magnitude() {
    let (scratch, manifest) = example("iir-halfband");
    let bands = filters(&scratch, 2, 80);
    assert!(attenuation_db([&bands[0], &[]], 0.0, between(0.3, 0.5)) >= 60.0);
    assert!(attenuation_db([&bands[1], &[]], 0.5, between(0.0, 0.2)) >= 60.0);
    let (samples, trip) = (noise(200, 16), &manifest["round_trip"]);
    columns(&scratch, &samples, "model");
    scratch.succeed("sim out out.csv -o back.csv --inverse --engine icarus");
    let [b, a]: [Vec<f64>; 2] =
        ["b", "a"].map(|key| serde_json::from_value(trip["allpass"][key].clone()).unwrap());
    assert!(b.iter().eq(a.iter().rev()));
    let error = largest_difference(&scratch.numbers("back.csv"), &filtered(&b, &a, &samples));
    assert!(error <= trip["max_error"].as_f64().unwrap());
}

#[test]
fn three_state_space_bands_come_back_at_once_and_bit_for_bit() {
    let (scratch, manifest) = example("iir-state-space-3");
    let trip = &manifest["round_trip"];
    assert_eq!((&trip["filter_delay"], &trip["lossless"]), (&2.into(), &true.into()));
    let samples = noise(300, 16);
    columns(&scratch, &samples, "icarus");
    scratch.succeed("sim out out.csv -o back.csv --inverse --engine icarus");
    assert!(scratch.numbers("back.csv").into_iter().eq(samples.iter().map(|&x| x as f64)));
    assert!(attenuation_db([&filters(&scratch, 3, 20)[0], &[]], 0.08, between(0.24, 0.5)) > 15.0);
}

#[test]
fn every_channel_of_dehghanis_bank_stops_39_decibels() {
    let (scratch, manifest) = example("iir-dft-8");
    let (words, none) = (filters(&scratch, 2, 80), Vec::new());
    for (channel, centre) in centres(&manifest).into_iter().enumerate() {
        let real = &words[(2 * channel).saturating_sub(1)];
        let imaginary = if channel % 4 == 0 { &none } else { &words[2 * channel] };
        let peak = between(centre - 0.0313, centre + 0.0313)
            .max_by(|a, b| gain(real, imaginary, *a).total_cmp(&gain(real, imaginary, *b)));
        let stopband = between(centre + 0.0938, centre + 1.0 - 0.0938);
        let measured = attenuation_db([real, imaginary], peak.unwrap(), stopband);
        assert!(measured >= 39.0, "channel {channel} stops {measured} dB");
    }
}

#[test]
fn maos_bank_has_its_prototype_and_is_23_samples_late() {
    let (scratch, manifest) = example("iir-cosine-4");
    let bands = filters(&scratch, 4, 40);
    // The four cosines at any one tap are a unit vector.
    let tap = |n: usize| -> f64 {
        let cosine =
            |k: usize| ((2 * k + 1) as f64 * (2 * n + 5) as f64 * PI / 16.0).cos() / SQRT_2;
        (0..4).map(|k| bands[k][n] * cosine(k)).sum()
    };
    let prototype: Vec<f64> = (0..160).map(tap).collect();
    assert!(attenuation_db([&prototype, &[]], 0.0, between(0.125, 0.5)) >= 30.5);
    let trip = &manifest["round_trip"];
    assert_eq!(trip["filter_delay"], 23);
    let samples = [vec![HEIGHT], noise(99, 16)].concat();
    columns(&scratch, &samples, "model");
    scratch.succeed("sim out out.csv -o back.csv --inverse --engine icarus");
    let wanted: Vec<f64> = samples.iter().map(|&x| x as f64).collect();
    assert!(
        largest_difference(&scratch.numbers("back.csv"), &wanted)
            <= trip["max_error"].as_f64().unwrap()
    );
}

#[test]
fn every_section_computes_the_users_filter_without_limit_cycles() {
    let (scratch, samples) = (Scratch::new(), noise(120, 8));
    // The third-order Butterworth half-band, which splits; then a resonator, which does not.
    let butterworth =
        ("b = [1, 3, 3, 1]\na = [6, 0, 2]", [&[1.0, 3.0, 3.0, 1.0][..], &[6.0, 0.0, 2.0]]);
    let resonator = ("sos = [[0.3, 0.1, 0, 1, -0.9, 0.6]]", [&[0.3, 0.1][..], &[1.0, -0.9, 0.6]]);
    let splitting =
        ["one-multiplier", "two-multiplier", "normalised", "sigma"].map(|own| (own, butterworth));
    for (sections, (keys, [b, a])) in splitting.into_iter().chain([("matrix", resonator)]) {
        let manifest = lone(
            &scratch,
            keys,
            &format!("bank.sections={sections} input.bits=8 hardware.effort=0"),
        );
        assert_eq!(manifest["cores"][0]["loops"]["limit_cycles"], "none");
        let got = &columns(&scratch, &samples, "icarus")[0];
        assert!(largest_difference(got, &filtered(b, a, &samples)) < 1.0, "{sections}");
    }
}

#[test]
fn channels_shorten_the_loop_and_a_stored_design_keeps_its_bits() {
    let scratch = Scratch::new();
    let spec = in_project("examples/allpass-lattice.toml");
    let alone = scratch.generate(spec.to_str().unwrap(), "");
    let (verilog, loops) = (scratch.read("out/rtl/allpass_filter.v"), &alone["cores"][0]["loops"]);
    assert_eq!(loops["loop_depth"], loops["loop_bound"]);
    scratch.succeed("gen out/design.json -o again");
    assert_eq!(scratch.read("again/rtl/allpass_filter.v"), verilog);
    scratch.succeed("gen again/design.json -o out --set hardware.channels=5");
    let depth = |manifest: &serde_json::Value| {
        manifest["cores"][0]["loops"]["loop_depth"].as_u64().unwrap()
    };
    assert!(2 * depth(&scratch.json("out/manifest.json")) < depth(&alone));
    scratch.succeed("verify out --simulator icarus --formal");
    scratch.lint();
}

#[test]
fn nothing_unstable_is_built() {
    let scratch = Scratch::new();
    let refusal = |keys: &str| {
        scratch.write("bad.toml", &format!("[bank]\n{keys}\n"));
        scratch.fail(2, "gen bad.toml -o bad")
    };
    // (1 - 2/z)(1 - 3/z)(1 - 1/2z), and an integrator.
    let message = refusal("kind = 'iir'\nb = [1]\na = [1, -5.5, 8.5, -3]");
    assert_mentions(&message, &["bad.toml:4", "2 poles lie outside", "section 3"]);
    let message = refusal("kind = 'iir'\nsos = [[1, 0, 0, 1, 0, 0.5], [1, 0, 0, 1, -1, 0]]");
    assert_mentions(&message, &["row 2 is unstable", "1 pole lies on"]);
    let message = refusal("kind = 'iir-halfband'\nbranches = [[[1, 0.5]], [[1, 0, 1.5]]]");
    assert_mentions(&message, &["2 poles lie outside", "section 2"]);
    assert_mentions(
        &refusal("kind = 'iir'\nb = [1]\na = [1, -0.99999]"),
        &["so near the unit circle"],
    );
    // The determinant of this pair is -3 - 4/z.
    let message = refusal("analysis = [[1, 2, 3, 1], [1, -1]]");
    assert_mentions(&message, &["inverse would be unstable: 1 pole lies outside", "section 1"]);
    assert!(!scratch.path("bad").exists());

    // Nor from a stored design whose loop was made to grow.
    lone(&scratch, "b = [1]\na = [1, -0.5]", "hardware.effort=0");
    let mut design = scratch.json("out/design.json");
    let nodes = design["cores"][0]["graph"]["nodes"].as_array_mut().unwrap();
    for add in nodes.iter_mut().filter_map(|node| node.get_mut("add")) {
        add["a"]["shift"] = (add["a"]["shift"].as_i64().unwrap() + 2).into();
    }
    scratch.write("grown.json", &design.to_string());
    assert_mentions(&scratch.fail(2, "gen grown.json -o bad"), &["is unstable"]);
}

#[test]
fn cancelled_poles_are_not_built_and_band_edges_are_measured() {
    let scratch = Scratch::new();
    // (1 + 1/2z) / (1 - 1/4z²) is 1 / (1 - 1/2z).
    let manifest = lone(&scratch, "b = [1, 0.5]\na = [1, 0, -0.25]", "hardware.effort=0");
    assert_eq!(manifest["filter"]["a"], serde_json::json!([1.0, -0.5]));
    let message = scratch.fail(2, "gen iir.toml --set bank.b=[1,0,0,-1] --set bank.a=[1,-1]");
    assert_mentions(&message, &["no poles", "taps = [1.0, 1.0, 1.0]"]);

    let keys = "passband = 0.1\nstopband = 0.3\nstopband_db = 30\nresponse = 'butterworth'";
    let filter = &lone(&scratch, keys, "hardware.effort=0")["filter"];
    let [b, a]: [Vec<f64>; 2] =
        ["b", "a"].map(|key| serde_json::from_value(filter[key].clone()).unwrap());
    let at = |frequency| gain(&b, &[], frequency) / gain(&a, &[], frequency);
    let highest =
        |band: std::ops::Range<f64>| between(band.start, band.end).map(at).fold(0.0, f64::max);
    let wanted = 20.0 * (highest(0.0..0.1) / highest(0.3..0.5)).log10();
    assert!(
        wanted >= 30.0
            && (scratch.analyze("out")["stopband_db"].as_f64().unwrap() - wanted).abs() < 0.01
    );
}

#[test]
fn stored_transfer_functions_must_make_the_round_trip() {
    let scratch = Scratch::new();
    scratch
        .generate(in_project("examples/iir-halfband.toml").to_str().unwrap(), "hardware.effort=0");
    for list in ["analysis", "synthesis/1/0", "round_trip/1"] {
        let mut design = scratch.json("out/design.json");
        let place = format!("/banks/designed/recursive/{list}");
        design.pointer_mut(&place).unwrap().as_array_mut().unwrap().pop();
        scratch.write("cut.json", &design.to_string());
        assert_mentions(&scratch.fail(2, "gen cut.json -o cut"), &["not a whole and stable one"]);
    }
}

fn draw(kind: usize, random: &mut Xoshiro256PlusPlus) -> Vec<String> {
    let mut pick = |choices: &[&str]| (*choices.choose(random).unwrap()).to_owned();
    let bank = match kind % 6 {
        0 => format!(
            "kind=iir {} stopband_db={} ripple_db=0.5 response={} sections={} limit_cycles={}",
            pick(&[
                "passband=0.1 stopband=0.25",
                "passband=0.35 stopband=0.2",
                "passband=[0.2,0.3] stopband=[0.08,0.42]"
            ]),
            pick(&["20", "30"]),
            pick(&["elliptic", "butterworth", "chebyshev", "inverse-chebyshev"]),
            pick(&["one-multiplier", "two-multiplier", "normalised", "sigma", "matrix"]),
            pick(&["none", "bounded"]),
        ),
        1 => format!(
            "kind=iir-halfband {} limit_cycles={}",
            pick(&[
                "transition=0.2 stopband_db=40",
                "transition=0.3 stopband_db=20",
                "branches=[[[1,-0.1875,0.03125]],[]]"
            ]),
            pick(&["none", "bounded"]),
        ),
        2 => format!(
            "kind=iir-state-space channels={} degree={} construction={} {}",
            pick(&["2", "3", "4"]),
            pick(&["1", "2"]),
            pick(&["cascade", "sequential", "similarity", "matrix-function"]),
            pick(&["", "accuracy.lossless=true"]),
        ),
        3 => format!(
            "kind=iir-dft channels=4 decimation={} order={} passband=0.06 stopband=0.2 ripple_db=0.5 form={} input.complex={}",
            pick(&["1", "2", "4"]),
            pick(&["2", "3"]),
            pick(&["per-channel", "per-branch", "shared"]),
            pick(&["false", "true"]),
        ),
        4 => format!(
            "kind=iir-cosine channels=2 delay={} order={}",
            pick(&["3", "7", "11"]),
            pick(&["0", "1", "2"])
        ),
        _ => format!(
            "kind=iir b={} a={} {}",
            pick(&["[1]", "[0,0.3,-0.2]", "[1,0,-1]", "[2,1,0.5,0.25,3]"]),
            pick(&["[1,0.7]", "[2,-1.3,0.8]", "[1,0,0,-0.4]"]),
            pick(&["", "coefficients.method=rational", "accuracy.snr_db=40"]),
        ),
    };
    let dotted = |key: &str| {
        if key.split('=').next().unwrap().contains('.') {
            key.into()
        } else {
            format!("bank.{key}")
        }
    };
    let mut settings: Vec<String> = bank.split_whitespace().map(dotted).collect();
    let pace = [
        "",
        "hardware.interface=strobe",
        "hardware.samples_per_clock=1",
        "hardware.samples_per_clock=12",
        "hardware.samples_per_clock=1/400",
    ];
    settings.extend([
        pick(&pace),
        format!("hardware.target={}", pick(&["generic", "ice40-hx8k", "xilinx7", "asic"])),
        format!("hardware.channels={}", pick(&["1", "1", "2", "3", "6", "20"])),
        pick(&[
            "",
            "",
            "hardware.clock_mhz=40",
            "hardware.clock_mhz=400",
            "hardware.multipliers=dsp",
        ]),
        format!(
            "input.bits={} input.signed={}",
            random.random_range(3..14),
            random.random::<bool>()
        ),
    ]);
    settings
}

#[test]
fn random_recursive_banks_verify_at_random_rates() {
    let (scratch, mut random) = (Scratch::new(), Xoshiro256PlusPlus::seed_from_u64(9));
    scratch.write("bank.toml", "");
    for kind in 0..std::env::var("BANKSMITH_DRAWS").map_or(6, |count| count.parse().unwrap()) {
        let settings = draw(kind, &mut random).join(" ");
        println!("{settings}");
        scratch.generate("bank.toml", &settings);
        scratch.check();
    }
}
