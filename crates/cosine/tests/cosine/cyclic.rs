//! The cyclic bank against the paper of Adiga, Ramakrishnan and Adiga, and against its own filters.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use banksmith_cosine::{Cyclic, HalfBand};
use banksmith_design::vector::dot;
use banksmith_design::{rounded, wavelet};

use crate::{assert_near, assert_same_energy, noise};

fn half_band(name: &str) -> HalfBand {
    HalfBand::Of(rounded(wavelet(name).unwrap().analysis()).remove(0))
}

/// One level by circular convolution of the mirrored frame, and decimation.
fn convolved(cyclic: &Cyclic, frame: &[f64]) -> [Vec<f64>; 2] {
    let mirrored: Vec<f64> = frame.iter().chain(frame.iter().rev()).copied().collect();
    let period = mirrored.len();
    cyclic.filters().map(|taps| {
        let band = |m| (0..period).map(|n| taps[n] * mirrored[(period + 2 * m - n) % period]).sum();
        (0..frame.len() / 2).map(band).collect()
    })
}

#[test]
fn example_4_2_transforms_the_squares() {
    let cyclic = Cyclic::new(8, 1, half_band("db4")).unwrap();
    let gains =
        [1.0, 0.999967, 0.994434, 0.928688, FRAC_1_SQRT_2, 0.370862, 0.105366, 0.008182, 0.0];
    assert_near(cyclic.gains(), &gains, 2e-6);
    let frame = [1.0, 4.0, 9.0, 16.0, 25.0, 36.0, 49.0, 64.0];
    for bands in [cyclic.analyse(&frame), convolved(&cyclic, &frame).into()] {
        assert_near(&bands[0], &[3.072881, 17.387339, 42.284978, 81.504585], 2e-6);
        assert_near(&bands[1], &[-0.292518, 0.150977, 0.758281, -5.342067], 2e-6);
    }
}

/// Equations 17, 19, 24 and 26, with `F0(k)` in the last branch of 24 where `F0(N - k)` is printed.
#[test]
fn the_papers_equations_return_an_eighth() {
    let cyclic = Cyclic::new(16, 1, half_band("db4")).unwrap();
    let (h, mut x) = (cyclic.gains(), noise(16));
    x.push(0.0);
    let low = |k: usize| (x[k] * h[k] - x[16 - k] * h[16 - k]) / 4.0;
    let high = |k: usize| (x[k] * h[16 - k] + x[16 - k] * h[k]) / 4.0;
    let returned = |k: usize| match k {
        ..=8 => (low(k) * h[k] + high(k) * h[16 - k]) / 2.0,
        _ => (high(16 - k) * h[16 - k] - low(16 - k) * h[k]) / 2.0,
    };
    assert_near(&(0..16).map(|k| returned(k) / x[k]).collect::<Vec<_>>(), &[0.125; 16], 1e-12);
}

#[test]
fn the_filters_are_symmetric_and_orthonormal_to_their_even_shifts() {
    for (length, half_band) in [(32, HalfBand::Meyer), (10, half_band("db4"))] {
        let [low, high] = Cyclic::new(length, 1, half_band).unwrap().filters();
        assert!(low.iter().zip(low.iter().rev()).all(|(a, b)| a == b));
        assert!(high.iter().zip(high.iter().rev()).all(|(a, b)| *a == -b));
        for shift in (0..2 * length).step_by(2) {
            let product = |a: &[f64], b: &[f64]| dot(a, &b.repeat(2)[shift..]);
            let unit = f64::from(shift == 0);
            let products = [product(&low, &low), product(&high, &high), product(&low, &high)];
            assert_near(&products, &[unit, unit, 0.0], 1e-14);
        }
    }
}

#[test]
fn each_level_filters_the_low_band_of_the_one_before() {
    for half_band in [HalfBand::Meyer, half_band("db4")] {
        let mut wanted = vec![noise(24)];
        for length in [24, 12, 6] {
            let level = Cyclic::new(length, 1, half_band.clone()).unwrap();
            wanted.splice(..1, convolved(&level, &wanted[0]));
        }
        let cyclic = Cyclic::new(24, 3, half_band).unwrap();
        assert_eq!(cyclic.band_lengths(), [3, 3, 6, 12]);
        assert_near(&cyclic.analyse(&noise(24)).concat(), &wanted.concat(), 1e-13);
    }
}

#[test]
fn meyers_bands_share_nothing_outside_their_transition() {
    let cyclic = Cyclic::new(48, 1, HalfBand::Meyer).unwrap();
    for (bin, silent) in [(0, 1), (16, 1), (32, 0), (47, 0)] {
        let tone = |n| libm::cos(PI * f64::from(bin) * (f64::from(n) + 0.5) / 48.0);
        let bands = cyclic.analyse(&(0..48).map(tone).collect::<Vec<_>>());
        assert_near(&bands[silent], &[0.0; 24], 1e-13);
    }
}

#[test]
fn frames_of_any_length_keep_their_energy_and_return() {
    // The discrete Meyer wavelet is only nearly orthogonal, and 1009 is a prime.
    for (length, levels, name) in
        [(2, 1, "db2"), (40, 3, "dmey"), (64, 6, "haar"), (2018, 1, "db4")]
    {
        let (cyclic, frame) =
            (Cyclic::new(length, levels, half_band(name)).unwrap(), noise(length));
        let bands = cyclic.analyse(&frame);
        assert_eq!(bands.iter().map(Vec::len).collect::<Vec<_>>(), cyclic.band_lengths());
        assert_same_energy(&bands.concat(), &frame);
        assert_near(&cyclic.synthesise(&bands), &frame, 1e-13);
    }
}

#[test]
fn a_signal_is_cut_into_frames_and_filled_with_zeros() {
    let (cyclic, signal) = (Cyclic::new(8, 2, HalfBand::Meyer).unwrap(), noise(19));
    let bands = cyclic.analyse(&signal);
    assert_near(&bands[2][4..8], &cyclic.analyse(&signal[8..16])[2], 0.0);
    assert_near(&cyclic.synthesise(&bands), &[signal, vec![0.0; 5]].concat(), 1e-14);
    assert_near(&cyclic.synthesise(&[vec![2.0; 2]]), &[1.0; 8], 1e-14);
    assert!(cyclic.synthesise(&cyclic.analyse(&[])).is_empty());
}

#[test]
fn the_bank_is_one_frame_without_memory() {
    let (cyclic, frame) = (Cyclic::new(32, 3, HalfBand::Meyer).unwrap(), noise(32));
    let (bank, newest_first) = (cyclic.bank(), Vec::from_iter(frame.iter().rev().copied()));
    let words =
        Vec::from_iter(rounded(bank.analysis()).iter().map(|taps| dot(taps, &newest_first)));
    assert_near(&words, &cyclic.analyse(&frame).concat(), 1e-13);
    let trip = bank.round_trip();
    assert!(trip.delay == 0 && trip.error < 1e-13, "{trip:?}");
}

#[test]
fn refusals_name_the_parameter_and_a_way_out() {
    for (length, levels, parameter, fix) in [
        (0, 1, "length", "use a length of 2"),
        (33, 1, "length", "use a length of 34"),
        (usize::MAX, 1, "length", "use a length of 1048576"),
        (32, 0, "levels", "set levels to 1"),
        (20, 3, "levels", "set levels to 2, or use a length of 24"),
        (32, usize::MAX, "levels", "set levels to 5"),
    ] {
        let refusal = Cyclic::new(length, levels, HalfBand::Meyer).unwrap_err();
        assert_eq!((refusal.parameter, &refusal.fix[..]), (parameter, fix));
    }
    for (half_band, cause) in [
        (HalfBand::Of(Vec::new()), "not all zero"),
        (HalfBand::Of(vec![1.0, f64::NAN]), "finite"),
        (HalfBand::Of(vec![1.0; 5000]), "4096 taps"),
        (HalfBand::Of(vec![1e300, -1e300]), "does not stop"),
        (HalfBand::Of(vec![1.0]), "does not stop"),
        (half_band("bior4.4"), "not orthogonal"),
    ] {
        let refusal = Cyclic::new(8, 1, half_band).unwrap_err();
        assert!(refusal.parameter == "wavelet" && refusal.cause.contains(cause), "{refusal:?}");
    }
}
