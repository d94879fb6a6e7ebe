//! One filter alone: plain, decimating, interpolating, or both.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::{Scratch, assert_mentions, largest_difference, noise, resampled};

/// Generates `out` from a file of the taps.
fn generate(scratch: &Scratch, taps: &[f64], settings: &str) {
    let taps: Vec<String> = taps.iter().map(f64::to_string).collect();
    scratch.write("h.coe", &format!("radix=10;\ncoefdata={};", taps.join(",")));
    scratch.generate("h.coe", &format!("hardware.effort=0 {settings}"));
}

fn simulate(scratch: &Scratch, samples: &[i64], engine: &str) -> Vec<f64> {
    scratch.write_samples("x.csv", samples);
    scratch.succeed(&format!("sim out x.csv -o y.csv --engine {engine}"));
    scratch.numbers("y.csv")
}

#[test]
fn the_verilog_gives_the_products_of_polynomials() {
    // (1 + 2z - 3z² + 5z³)(4 - z^up + 2z^(2 up)), of which every `down`-th term is kept.
    for (up, down, expected) in [
        (1, 1, &[4.0, 7.0, -12.0, 27.0, -11.0, 10.0][..]),
        (1, 2, &[7.0, 27.0, 10.0]),
        (2, 1, &[4.0, 8.0, -13.0, 18.0, 5.0, -1.0, -6.0, 10.0]),
        (2, 3, &[-13.0, -1.0]),
    ] {
        let scratch = Scratch::new();
        let settings = format!("input.bits=4 bank.interpolation={up} bank.decimation={down}");
        generate(&scratch, &[1.0, 2.0, -3.0, 5.0], &settings);
        scratch.check();
        assert_eq!(simulate(&scratch, &[4, -1, 2], "icarus"), expected);
    }
}

#[test]
fn any_filter_keeps_its_promise_at_any_rate() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(6);
    for case in 0..12 {
        let (scratch, is_whole) = (Scratch::new(), case % 2 == 0);
        let (up, down) = (random.random_range(1..=4), random.random_range(1..=4));
        let step = if is_whole { 1.0 } else { 0.01 };
        let tap = |_| f64::from(random.random_range(-50..50) | 1) * step;
        let taps: Vec<f64> = (0..up + case).map(tap).collect();
        let (interface, signed) = (["strobe", "axi-stream"][case / 2 % 2], case % 3 > 0);
        let settings = format!(
            "input.bits=7 input.signed={signed} hardware.interface={interface} bank.interpolation={up} bank.decimation={down}"
        );
        generate(&scratch, &taps, &settings);
        let samples: Vec<i64> =
            noise(30 + case, 7).iter().map(|x| if signed { *x } else { x + 64 }).collect();
        let error = largest_difference(
            &simulate(&scratch, &samples, "model"),
            &resampled(&taps, &samples, up, down),
        );
        assert!(error <= if is_whole { 0.0 } else { 1.0 }, "{taps:?} {settings}: {error}");
    }
}

#[test]
fn extreme_taps_are_built_exactly() {
    for taps in [&[-2147483648.0, 4294967295.0, 3.0][..], &[1.0], &[0.0, 0.0, -4.0, 0.0]] {
        let (scratch, samples) = (Scratch::new(), noise(20, 4));
        generate(&scratch, taps, "input.bits=4");
        scratch.check();
        assert_eq!(simulate(&scratch, &samples, "model"), resampled(taps, &samples, 1, 1));
    }
}

#[test]
fn the_figures_are_those_of_a_moving_sum() {
    let scratch = Scratch::new();
    // The zeros that fill a memory change nothing.
    generate(&scratch, &[1.0, 1.0, 1.0, 1.0, 1.0, 0.0, 0.0], "input.bits=4");
    let analysis = scratch.analyze("out");
    assert_eq!(analysis["dc_gain"], 5.0);
    assert_eq!(analysis["group_delay"], 2.0);
    // With c = cos ω the gain is 4c² + 2c - 1, whose side lobe is -5/4.
    assert!((analysis["stopband_db"].as_f64().unwrap() - 20.0 * 4f64.log10()).abs() < 0.02);
    assert_mentions(
        &scratch.read("out/rtl/h_filter.v"),
        &["brings x0 = x[k], and gives y0 = y[k]"],
    );
}

#[test]
fn a_changed_adder_is_caught() {
    let scratch = Scratch::new();
    generate(&scratch, &[3.0, 5.0], "input.bits=4");
    let file = &scratch.cores()[0].1;
    let verilog = std::fs::read_to_string(file).unwrap();
    std::fs::write(file, verilog.replace(" + ", " - ")).unwrap();
    scratch.fail(1, "verify out --simulator icarus");
}

#[test]
fn what_cannot_be_built_is_refused_with_the_limit() {
    let scratch = Scratch::new();
    scratch.write("h.txt", "1\n2\n1\n");
    scratch.write("long.txt", &"1\n".repeat(1025));
    scratch.write("wide.txt", "4294967297\n");
    for (arguments, cause) in [
        ("long.txt", "holds 1025 taps, and the limit is 1024"),
        ("wide.txt", "limit of 2^32"),
        ("absent.coe", "there is no file absent.coe"),
        ("h.txt --set bank.decimation=65", "from 1 to 64"),
        ("h.txt --set bank.interpolation=4", "interpolate by less"),
        ("h.txt --set accuracy.lossless=true", "one filter alone"),
    ] {
        assert_mentions(&scratch.fail(2, &format!("gen {arguments}")), &[cause]);
    }
}
