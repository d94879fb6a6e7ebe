//! Noise, thresholds, peaks and sparsity.

use banksmith_design::boundary::Rule as Boundary;
use banksmith_evaluate::signals::{
    Rule, Shrink, denoise, noise_deviation, peaks, shrink, snr_db, sparsity, thresholds, with_noise,
};
use banksmith_evaluate::{Plane, Transform};

use super::{Cosines, ecg, ideal, noise, periodic, signal, sum};

#[test]
fn white_noise_has_the_sparsity_of_a_gaussian() {
    let transform = Cosines::new(2);
    let found = sparsity(&transform, &[noise(100_000, 1), noise(100_000, 2)]);
    assert!((found.gini - 0.4142).abs() < 0.003, "{found:?}");
    assert!((found.pq_mean + 0.6827).abs() < 0.003, "{found:?}");
}

#[test]
fn sparsity_weighs_the_bands_and_has_its_extremes() {
    let mut transform = Cosines::new(2);
    transform.1[1].weight = 2.0;
    let of = |bands: [[f64; 4]; 2]| sparsity(&transform, &bands.map(|b| Plane::signal(b.into())));
    let equal = of([[2.0; 4], [-1.0; 4]]);
    assert!(equal.gini.abs() < 1e-12 && (equal.pq_mean + 1.0).abs() < 1e-12);
    let single = of([[0.0; 4], [0.0, 3.0, 0.0, 0.0]]);
    assert!(single.gini == 0.875 && (single.pq_mean + 0.25).abs() < 1e-12);
    assert_eq!(of([[0.0; 4]; 2]).gini, 0.0);
}

#[test]
fn the_median_finds_the_noise_under_a_signal() {
    let row = sum(&signal(4096, |n| 100.0 * libm::sin(0.05 * n)), 3.0, &noise(4096, 3));
    let image = Plane { width: 64, height: 64, ..row.clone() };
    let cases: [(&dyn Transform, &Plane); 3] = [
        (&ideal("bior2.2", Boundary::Mirror, 3, 1), &row),
        (&ideal("bior2.2", Boundary::Mirror, 2, 2), &image),
        (&Cosines::new(32), &row),
    ];
    for (transform, samples) in cases {
        let deviation = noise_deviation(transform, &transform.analyse(samples));
        assert!((deviation - 3.0).abs() < 0.25, "{deviation}");
    }
}

#[test]
fn thresholds_gain_5_db_on_the_ecg() {
    let (transform, clean) = (periodic("db4", 4), ecg());
    for (seed, rule, how) in [
        (1, Rule::Sure, Shrink::Soft),
        (2, Rule::ThreeSigma, Shrink::Hard),
        (3, Rule::Universal, Shrink::Hard),
    ] {
        let noisy = with_noise(&clean, 10.0, seed);
        assert!((snr_db(&clean, &noisy) - 10.0).abs() < 1e-9);
        let denoised = denoise(&transform, &noisy, rule, how).unwrap();
        assert!(snr_db(&clean, &denoised.samples) > 15.0, "{rule:?}");
        assert_eq!(denoised.thresholds[0], 0.0);
    }
}

/// A lowest band, and two more that may be the parts of one.
fn three_bands(is_complex: bool) -> Cosines {
    let mut transform = Cosines::new(4);
    transform.1.truncate(3);
    transform.1[1].imaginary = is_complex.then_some(2);
    transform
}

#[test]
fn a_complex_band_shrinks_by_its_magnitude() {
    let transform = three_bands(true);
    let bands = [[1.0, 1.0], [3.0, 2.0], [-4.0, 0.0]].map(|band| Plane::signal(band.into()));
    assert_eq!(thresholds(&transform, &bands, 1.5, Rule::ThreeSigma), [0.0, 4.5, 4.5]);
    for (how, threshold, expected) in
        [(Shrink::Hard, 4.5, [3.0, -4.0]), (Shrink::Soft, 2.5, [1.5, -2.0])]
    {
        let mut bands = bands.clone();
        shrink(&transform, &mut bands, &[0.0, threshold, threshold], how);
        let values = bands.map(|band| band.values);
        assert_eq!(values, [[1.0, 1.0], [expected[0], 0.0], [expected[1], 0.0]]);
    }
}

#[test]
fn sure_comes_close_to_the_best_threshold_in_hindsight() {
    let clean = signal(2000, |n| if n % 8.0 == 0.0 { 6.0 * libm::sin(n) } else { 0.0 });
    let noisy = [4, 5, 6].map(|seed| sum(&clean, 1.0, &noise(2000, seed)));
    for transform in [false, true].map(three_bands) {
        let snr = |threshold: f64| {
            let mut bands = noisy.clone();
            shrink(&transform, &mut bands, &[0.0, threshold, threshold], Shrink::Soft);
            snr_db(&clean, &bands[1])
        };
        let best = (5..25).map(|tenths| snr(f64::from(tenths) / 10.0)).fold(0.0, f64::max);
        assert!(snr(thresholds(&transform, &noisy, 1.0, Rule::Sure)[1]) > best - 0.15);
    }
}

#[test]
fn peaks_are_found_on_a_drifting_baseline() {
    // The last is under a tenth of the largest.
    let lines = [(300, 200.0), (330, 80.0), (900, 40.0), (1500, 120.0), (1800, 9.0)];
    let clean = signal(2048, |n| {
        let line = |&(at, height): &(i32, f64)| {
            height * libm::exp(-(n - f64::from(at)) * (n - f64::from(at)) / 32.0)
        };
        300.0 * libm::exp(-n / 900.0) + lines.iter().map(line).sum::<f64>()
    });
    let transform = ideal("bior4.4", Boundary::Mirror, 4, 1);
    for seed in 0..5 {
        let found = peaks(&transform, &sum(&clean, 2.0, &noise(2048, seed))).unwrap();
        assert_eq!(found.len(), 4, "{found:?}");
        for (peak, (at, height)) in found.iter().zip(lines) {
            assert!(peak.position.abs_diff(at as usize) <= 2, "{peak:?}");
            assert!((2.0 * peak.snr / height - 1.0).abs() < 0.25, "{peak:?}");
        }
    }
    assert_eq!(peaks(&transform, &signal(256, |_| 7.0)).unwrap(), []);
}

#[test]
fn unsuitable_input_is_refused() {
    let (line, square) = (periodic("haar", 2), ideal("haar", Boundary::Zero, 2, 2));
    let refused = |transform: &dyn Transform, samples: Plane| {
        denoise(transform, &samples, Rule::Sure, Shrink::Soft).unwrap_err().parameter
    };
    assert_eq!(refused(&line, noise(15, 0)), "input");
    assert_eq!(refused(&line, signal(32, |n| n / n.min(0.0))), "input");
    assert_eq!(refused(&line, Plane { width: 5, ..noise(32, 0) }), "input");
    assert_eq!(refused(&square, noise(32, 0)), "dimensions");
    assert_eq!(refused(&periodic("haar", 0), noise(32, 0)), "levels");
    assert!(peaks(&square, &Plane { width: 8, height: 4, ..noise(32, 0) }).is_err());
}
