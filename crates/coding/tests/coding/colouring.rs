//! Makur and Arunkumar's Tables I and II, and both feedback structures at work.

use banksmith_coding::{Colouring, Costs, colouring, non_orthogonality};
use banksmith_design::vector::{add_scaled, dot};

use crate::{alternated, assert_all_near, assert_near, white};

fn over(numerators: &[i32], denominator: i32) -> Vec<f64> {
    numerators.iter().map(|&tap| f64::from(tap) / f64::from(denominator)).collect()
}

fn le_gall() -> [Vec<f64>; 2] {
    [over(&[1, 2, 1], 2), over(&[1, 2, -6, 2, 1], 8)]
}

/// Filters of four beats that are far from orthogonal.
fn random_filters(channels: usize, seed: u64) -> Vec<Vec<f64>> {
    let mut filters: Vec<_> =
        white(4 * channels * channels, seed).chunks(4 * channels).map(<[f64]>::to_vec).collect();
    for (band, taps) in filters.iter_mut().enumerate() {
        taps[channels + band] += 4.0 * (channels as f64).sqrt();
    }
    filters
}

fn entries(filter: &Colouring) -> Vec<f64> {
    filter.matrices.concat().concat()
}

#[test]
fn spline_banks_improve_as_in_table_2() {
    let banks = [
        (over(&[-1, 2, 6, 2, -1], 8), over(&[1, 2, 1], 2)),
        (over(&[1], 1), over(&[1, 2, 1], 2)),
        (over(&[3, -6, -16, 38, 90, 38, -16, -6, 3], 128), over(&[1, 2, 1], 2)),
        (
            over(&[-5, 15, 19, -97, -26, 350, 350, -26, -97, 19, 15, -5], 512),
            over(&[1, 3, 3, 1], 4),
        ),
        (over(&[-5, 20, -1, -96, 70, 280, 70, -96, -1, 20, -5], 256), over(&[1, 4, 6, 4, 1], 8)),
    ];
    let figures = [
        (0.1633, 0.3887, [0.00788, 0.1535, 0.16335, 0.16335, 0.16335, 0.16335]),
        (0.8805, 2.9671, [0.39591, 0.88046, 0.88046, 0.88046, 0.88046, 0.88046]),
        (0.1288, 0.3913, [0.00003, 0.12649, 0.12839, 0.12847, 0.12877, 0.12877]),
        (0.5195, 1.2874, [0.00441, 0.48115, 0.50353, 0.51325, 0.51899, 0.51946]),
        (1.2689, 2.5587, [0.03837, 1.05657, 1.18593, 1.2626, 1.2689, 1.26891]),
    ];
    for ((analysis, low), (published, distance, by_order)) in banks.into_iter().zip(figures) {
        assert_near(non_orthogonality(&[analysis.clone(), alternated(&low)]), distance, 1e-4);
        let synthesis = [low, alternated(&analysis)];
        let gain = |order| colouring(&synthesis, 2, order).unwrap().improvement_db(&synthesis, 2);
        assert_all_near(&[0, 1, 2, 3, 4, 5].map(gain), &by_order, 1e-5);
        assert_near(gain(32), published, 1e-4);
    }
}

#[test]
fn the_5_3_bank_has_a_unimodular_filter_of_order_2() {
    let filter = colouring(&le_gall(), 2, 2).unwrap();
    let expected = [
        [1.0, 3.0 / 116.0, 0.0, 1.0],
        [-7.0 / 40.0, 3.0 / 58.0, -1.0 / 10.0, 5.0 / 29.0],
        [1.0 / 40.0, -5.0 / 116.0, 0.0, 0.0],
    ];
    assert_all_near(&entries(&filter), &expected.concat(), 1e-12);
    assert_eq!(Colouring::none(2).noise_gains(&le_gall(), 2), [1.5, 23.0 / 32.0]);
    assert_all_near(&filter.noise_gains(&le_gall(), 2), &[29.0 / 20.0, 20.0 / 29.0], 1e-12);

    let adjugate = expected.map(|[a, b, c, d]| [d, -b, -c, a]).concat();
    assert_all_near(&entries(&filter.inverse().unwrap()), &adjugate, 1e-12);
    let longer = colouring(&le_gall(), 2, 6).unwrap();
    assert_all_near(&entries(&longer.inverse().unwrap()), &adjugate, 1e-12);
}

/// Rounds two interleaved bands, to which the filter adds what `fed_back` makes of a past band's
/// sample, its quantiser's input and its output.
fn quantised(bands: &[f64], filter: &Colouring, fed_back: fn(f64, f64, f64) -> f64) -> Vec<f64> {
    let (mut outputs, mut errors) = (vec![0.0; bands.len()], vec![0.0; bands.len()]);
    for n in (0..bands.len()).map(|n| n ^ 1) {
        let mut input = bands[n];
        for (delay, matrix) in filter.matrices.iter().enumerate().take(n / 2 + 1) {
            input += dot(&matrix[n % 2], &errors[2 * (n / 2 - delay)..]);
        }
        outputs[n] = input.round();
        errors[n] = fed_back(bands[n], input, outputs[n]);
    }
    outputs
}

#[test]
fn both_structures_give_the_same_samples_and_the_promised_noise() {
    let bands: Vec<f64> = white(120_000, 1).iter().map(|sample| 20.0 * sample).collect();
    let synthesis = le_gall();
    let noise = |outputs: &[f64]| {
        let mut errors = vec![0.0; bands.len() + 4];
        for n in 0..bands.len() {
            add_scaled(&mut errors[n & !1..], outputs[n] - bands[n], &synthesis[n % 2]);
        }
        12.0 * dot(&errors, &errors) / bands.len() as f64
    };
    let filter = colouring(&synthesis, 2, 2).unwrap();
    let by_noise = quantised(&bands, &filter, |_, input, output| output - input);
    let by_samples = quantised(&bands, &filter.inverse().unwrap(), |band, _, output| band - output);
    assert!(by_noise == by_samples);
    assert_near(noise(&by_noise), 1.069828, 0.01);
    assert_near(noise(&bands.iter().map(|band| band.round()).collect::<Vec<_>>()), 1.109375, 0.01);
}

#[test]
fn structures_cost_as_in_table_1() {
    let costs =
        |plain, noise_feedback, sample_feedback| Costs { plain, noise_feedback, sample_feedback };
    assert_eq!(Costs::of(3, 3, 3, 3), costs(4, 8, 8));
    assert_eq!(Costs::of(5, 5, 5, 0), costs(6, 12, 7));
    assert_eq!(Costs::of(4, 4, 2, 0), costs(5, 10, 4));
}

#[test]
fn no_band_gains_from_a_change_to_any_free_entry() {
    let synthesis = random_filters(3, 2);
    let best = colouring(&synthesis, 3, 2).unwrap();
    let least = best.noise_gains(&synthesis, 3);
    for (delay, row, column) in (0..27).map(|n| (n / 9, n / 3 % 3, n % 3)) {
        if delay == 0 && row >= column {
            assert_eq!(best.matrices[0][row][column], f64::from(row == column));
            continue;
        }
        for change in [-1e-5, 1e-5] {
            let mut other = best.clone();
            other.matrices[delay][row][column] += change;
            assert!(other.noise_gains(&synthesis, 3)[column] > least[column]);
        }
    }
}

#[test]
fn a_cut_inverse_keeps_the_gain_after_rounding() {
    for channels in 2..=4 {
        let synthesis = random_filters(channels, 3);
        let filter = colouring(&synthesis, channels, 1).unwrap();
        let mut inverse = filter.inverse().unwrap();
        for entry in inverse.matrices.iter_mut().flatten().flatten() {
            *entry = (*entry * 256.0).round() / 256.0;
        }
        let gain = |filter: Colouring| filter.improvement_db(&synthesis, channels);
        assert_near(gain(inverse.stable_inverse(40).unwrap()), gain(filter), 0.02);
    }
}

#[test]
fn a_pole_on_the_circle_has_no_stable_inverse() {
    let crossed = |gain: f64| {
        let mut filter = Colouring::none(2);
        filter.matrices.push(vec![vec![0.0, 2.0], vec![gain, 0.0]]);
        filter
    };
    let series = [1.0, 0.0, 0.0, 1.0, 0.0, -2.0, -0.25, 0.0, 0.5, 0.0, 0.0, 0.5];
    assert_eq!(entries(&crossed(0.25).stable_inverse(3).unwrap()), series);
    assert!(crossed(0.5 - f64::EPSILON).stable_inverse(3).is_some());
    for gain in [0.5, -0.5, 3.0, f64::NAN] {
        assert_eq!(crossed(gain).stable_inverse(3), None);
        assert_eq!(crossed(gain).inverse().unwrap_err().parameter, "order");
    }
}

#[test]
fn an_orthogonal_bank_is_left_alone() {
    let filter = colouring(&[vec![0.6, 0.8], vec![0.8, -0.6]], 2, 3).unwrap();
    assert_eq!(filter.inverse().unwrap(), Colouring::none(2));
}

#[test]
fn what_cannot_be_coloured_is_refused() {
    let fix =
        |filters: &[Vec<f64>], lanes, order| colouring(filters, lanes, order).unwrap_err().fix;
    assert_eq!(fix(&le_gall(), 2, usize::MAX), "use order = 32");
    assert!(fix(&le_gall(), 1, 1).contains("critically sampled"));
    assert!(fix(&vec![vec![1.0]; 17], 17, 1).contains("without feedback"));
    for high in [vec![0.0, 0.0, 0.3, 0.3], vec![], vec![f64::NAN]] {
        assert!(fix(&[vec![1.0, 1.0], high], 2, 1).contains("reconstructs"));
    }
}
