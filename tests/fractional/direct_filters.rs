//! Splits, the uniform bank of four filters, and their measures.

use banksmith_design::{Bank, rounded};
use banksmith_fractional::direct::{Algorithm, Request, design};
use banksmith_fractional::{Filters, Split, alias_free_slots};

use crate::direct_examples::{HIGH_5, ITERATIVE, LINEARISED};

fn linearised(example: usize) -> Filters {
    design(&LINEARISED[example].0.request(Algorithm::Linearised)).unwrap()
}

/// The round trip's delay and its largest error on an impulse, by the filters' definition.
pub fn impulse_error(filters: &Filters) -> (usize, f64) {
    let (block, mut delay, mut error) = (filters.split.block(), None, 0.0_f64);
    for time in block..2 * block {
        let mut output = vec![0.0; 1024];
        for (band, results) in filters.split.results().into_iter().enumerate() {
            for (n, tap) in filters.analysis[band].iter().enumerate() {
                let due = results * time + n;
                if due % block == 0 {
                    let weights = filters.synthesis[band].iter().enumerate();
                    for (m, weight) in
                        weights.skip(due.next_multiple_of(results) - due).step_by(results)
                    {
                        output[(due + m) / results] += tap * weight;
                    }
                }
            }
        }
        let arrival = || output.iter().position(|&sample| sample > 0.5).unwrap() - time;
        let delay = *delay.get_or_insert_with(arrival);
        output[time + delay] -= 1.0;
        error = error.max(banksmith_design::vector::peak(&output));
    }
    (delay.unwrap(), error)
}

#[test]
fn branches_are_feasible_as_in_the_thesis() {
    assert!(alias_free_slots(3, 2, 5).is_empty());
    assert_eq!(alias_free_slots(2, 2, 5), [[0, 1], [1, 3]]);
    assert_eq!(alias_free_slots(4, 1, 5), [[0, 4]]);
    assert_eq!(alias_free_slots(4, 3, 7), [[2, 6]]);
    assert_eq!(alias_free_slots(8, 5, 13), [[4, 12]]);
    assert_eq!(alias_free_slots(1, 3, 5), [[1, 2]]);
    for (low, block) in (2..=40).flat_map(|block| (1..block).map(move |low| (low, block))) {
        if (2..=low).all(|factor| low % factor != 0 || block % factor != 0) {
            assert_eq!(
                alias_free_slots(low, block - low, block).is_empty(),
                (block - low) % 2 == 0
            );
        }
    }
}

#[test]
fn splits_are_reduced_or_refused() {
    assert_eq!(Split::new(20, 24).unwrap().results(), [5, 1]);
    for (low, block, words) in [
        (3, 5, "use 8/13, the nearest ratio that works, or the simpler 2/3"),
        (4, 8, "two-channel"),
        (16, 17, "use 15/16,"),
        (1, usize::MAX, "use 1/16,"),
        (0, 0, "such as 2/3"),
        (3, 2, "such as 2/3"),
    ] {
        let refusal = Split::new(low, block).unwrap_err();
        assert!(refusal.parameter == "ratio" && refusal.fix.contains(words), "{refusal:?}");
    }
}

#[test]
fn levels_match_octaves() {
    let split = |low, block| Split::new(low, block).unwrap();
    assert_eq!([split(5, 6), split(8, 11)].map(|split| split.levels_for(4)), [15, 9]);
    assert!((split(5, 6).quality() - 30.0_f64.sqrt()).abs() < 1e-12);
}

#[test]
fn the_integer_bank_returns_six_times_its_input() {
    let sixths = |taps: &[f64]| taps.iter().map(|tap| tap / 6.0).collect();
    let mut filters = Filters {
        split: Split::new(2, 3).unwrap(),
        analysis: [vec![1.0, 2.0, 1.0], vec![1.0, -2.0, 1.0]],
        synthesis: [sixths(&[0.0, 0.0, 2.0, 3.0, 4.0, 1.0, 0.0, -1.0]), sixths(&[0.0, -2.0, 2.0])],
    };
    let (delay, error) = impulse_error(&filters);
    assert!(delay == 2 && error < 1e-15 && filters.moments() == 2);
    // The older low result first.
    let channels = [vec![0.0, 0.0, 2.0], vec![1.0, 1.0], vec![1.0, -2.0, 1.0]];
    assert_eq!(rounded(filters.bank().analysis()), channels);
    assert!(filters.bank().round_trip().error < 1e-15);
    // A sample sooner, the older result is due before its block is complete.
    filters.synthesis[0].drain(..2);
    filters.synthesis[1].remove(0);
    assert!(filters.bank().round_trip().error < 1e-15);
}

#[test]
fn the_uniform_bank_leads_back_to_the_filters_whatever_its_channels_delays() {
    let iterative = design(&ITERATIVE[0].0.request(Algorithm::Iterative)).unwrap();
    for filters in [linearised(4), iterative] {
        let (bank, split) = (filters.bank(), filters.split);
        assert!(bank.round_trip().error < 1e-10);
        let [mut analysis, mut synthesis] = [bank.analysis(), bank.synthesis()].map(rounded);
        let back = Filters::of_bank(split, &analysis, &synthesis);
        assert_eq!(back.synthesis, filters.synthesis);
        assert!((0..2).all(|band| filters.analysis[band].starts_with(&back.analysis[band])));

        for (n, (analysis, synthesis)) in analysis.iter_mut().zip(&mut synthesis).enumerate() {
            analysis.splice(..0, vec![0.0; n % 3 * split.block()]);
            synthesis.splice(..0, vec![0.0; (2 - n % 3) * split.block()]);
        }
        let back = Filters::of_bank(split, &analysis, &synthesis);
        let [found, own] = [&back, &filters].map(|own| own.stopband_db(split.usual_edges()));
        assert!((0..2).all(|band| (found[band] - own[band]).abs() < 0.01));
        assert!(impulse_error(&back).1 < 1e-10 && back.moments() == filters.moments());
    }
}

#[test]
fn a_channel_may_read_samples_newer_than_its_result() {
    let split = Split::new(2, 3).unwrap();
    let analysis = [vec![0.0, 1.0], vec![1.0], vec![0.0, 0.0, 1.0]];
    let synthesis = [vec![0.0, 1.0], vec![0.0, 0.0, 1.0], vec![1.0]];
    assert_eq!(impulse_error(&Filters::of_bank(split, &analysis, &synthesis)), (5, 0.0));
}

#[test]
fn rounding_all_four_filters_costs_the_recomputed_error() {
    for (example, errors) in [(4, [1e-2, 6.6e-4, 4.2e-5]), (5, [6.9e-3, 3.6e-4, 2.3e-5])] {
        for (bits, expected) in [8, 12, 16].into_iter().zip(errors) {
            let mut filters = linearised(example);
            // The figures are for the thesis's gains.
            let gains = filters.split.results().map(|results| (results as f64).sqrt());
            let analysis = filters.analysis.iter_mut().zip(gains.map(f64::recip));
            for (taps, gain) in analysis.chain(filters.synthesis.iter_mut().zip(gains)) {
                let top = libm::log2(gain * banksmith_design::vector::peak(taps)).ceil();
                let scale = gain * libm::exp2(f64::from(bits - 1) - top);
                taps.iter_mut().for_each(|tap| *tap = (*tap * scale).round() / scale);
            }
            let ratio = impulse_error(&filters).1 / expected;
            assert!((0.5..2.0).contains(&ratio) && filters.moments() < 2, "{bits}: {ratio}");
        }
    }
}

#[test]
fn example_5_takes_90_products_a_sample() {
    let Filters { analysis, synthesis, .. } = linearised(4);
    let length = |taps: &Vec<f64>| {
        let counts = |tap: &f64| tap.abs() > 1e-12 * banksmith_design::vector::peak(taps);
        taps.iter().rposition(counts).unwrap() + 1 - taps.iter().position(counts).unwrap()
    };
    let products = analysis.iter().chain(&synthesis).map(length).sum::<usize>() as f64 / 6.0;
    assert!((products / 90.0 - 1.0).abs() < 0.05, "{products}");
}

#[test]
fn shift_errors_are_the_recomputed_ones() {
    // Example 5 with the very high-pass that was measured, since its synthesis depends on that.
    let mut five = linearised(4);
    five.analysis[1] = HIGH_5.to_vec();
    let bank = Bank::new(five.bank().analysis().to_vec(), None).unwrap();
    let five = Filters::of_bank(five.split, &rounded(bank.analysis()), &rounded(bank.synthesis()));
    for (filters, expected) in [(linearised(3), [0.0578, 0.0143]), (five, [0.0706, 0.0511])] {
        let found = filters.shift_error(25);
        assert!((0..2).all(|side| (found[side] / expected[side] - 1.0).abs() < 0.1), "{found:?}");
    }
}

#[test]
fn moments_smooth_the_analysis_function() {
    let (example, passband, _) = ITERATIVE[2];
    let passband = Some(passband.map(|edge| edge / 2.0));
    let [one, four] = [1, 4].map(|moments| {
        let request = Request { moments, passband, ..example.request(Algorithm::Iterative) };
        design(&request).unwrap().total_variation(12)
    });
    // Designs from random starts had 4.88 and 4.73 in synthesis.
    assert!(four[0] < one[0] && one[1] < 4.88 && four[1] < 4.73, "{one:?} {four:?}");
}

#[test]
fn a_hat_has_a_total_variation_of_two_at_any_depth() {
    // Linear interpolation, at a whole-number rate.
    let hat = vec![1.0, 2.0, 3.0, 4.0, 3.0, 2.0, 1.0];
    let sides = [hat, vec![]];
    let split = Split::new(1, 4).unwrap();
    let filters = Filters { split, analysis: sides.clone(), synthesis: sides };
    assert!(filters.total_variation(usize::MAX).iter().all(|total| (total - 2.0).abs() < 1e-9));
    assert!(filters.shift_error(3).iter().all(|&error| error < 1e-12));
}
