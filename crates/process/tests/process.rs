//! Each block's circuit against its definition.

use banksmith_graph::circuit::{Model, Span};
use banksmith_process::{
    Dither, Grid, Layout, Plan, Quantiser, Shaping, Shrink, Slot, Threshold, Way, circuit,
};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

fn layout(words: usize) -> Layout {
    let span = Span::of_word(16, true, 0);
    let slot = |at| Slot { name: format!("w{at}"), span, band: at, plane: at, is_real_part: false };
    let bands = (0..words).map(|at| format!("b{at}")).collect();
    Layout { slots: (0..words).map(slot).collect(), bands, is_tagged: false }
}

fn quantised(words: usize, grid: Grid, step: f64, dither: Dither) -> Plan {
    let steps = vec![step; words];
    let quantiser = Quantiser {
        grid,
        steps,
        offsets: vec![0.0; words],
        bits: None,
        dither,
        shaping: Shaping::None,
    };
    Plan { gains: vec![1.0; words], threshold: None, quantiser: Some(quantiser) }
}

fn run(plan: &Plan, layout: &Layout, way: Way, inputs: &[f64]) -> Vec<f64> {
    let circuit = circuit(plan, layout, way, 1).unwrap();
    let (mut model, mut outputs) = (Model::new(&circuit), Vec::new());
    for block in inputs.chunks(layout.slots.len()) {
        model.step(block, 0, &[], &mut outputs);
        assert!(model.is_within_spans(), "{plan:?} on {block:?}");
    }
    outputs
}

#[test]
fn thresholds_and_quantisers_follow_their_definitions() {
    let inputs: Vec<f64> = (-40..=40).map(f64::from).collect();
    let shrunk = |shrink| Plan {
        gains: vec![1.0],
        threshold: Some(Threshold { shrink, levels: vec![Some(5.0)] }),
        quantiser: None,
    };
    type Definition = fn(f64) -> f64;
    let cases: [(Plan, Way, Definition); 6] = [
        (shrunk(Shrink::Hard), Way::Through, |x| if x.abs() > 5.0 { x } else { 0.0 }),
        (shrunk(Shrink::Soft), Way::Through, |x| x - x.clamp(-5.0, 5.0)),
        (quantised(1, Grid::Uniform, 8.0, Dither::None), Way::Encode, |x| (x / 8.0 + 0.5).floor()),
        (quantised(1, Grid::Uniform, 7.0, Dither::None), Way::Through, |x| 7.0 * (x / 7.0).round()),
        (quantised(1, Grid::DeadZone, 8.0, Dither::None), Way::Encode, |x| (x / 8.0).trunc()),
        (quantised(1, Grid::DeadZone, 8.0, Dither::None), Way::Through, |x| {
            if x.abs() < 8.0 { 0.0 } else { 8.0 * (x / 8.0).trunc() + 4.0 * x.signum() }
        }),
    ];
    for (plan, way, definition) in cases {
        let expected: Vec<f64> = inputs.iter().map(|&x| definition(x)).collect();
        assert_eq!(run(&plan, &layout(1), way, &inputs), expected, "{plan:?}");
    }
}

#[test]
fn a_gain_saturates() {
    let plan = Plan { gains: vec![-2.5], threshold: None, quantiser: None };
    let found = run(&plan, &layout(1), Way::Through, &[-32768.0, -2.0, 4.0, 20000.0]);
    assert_eq!(found, [32767.0, 5.0, -10.0, -32768.0]);
}

/// Kıraç (1999): subtractive dither leaves the cell's second moment, and the other kind three times that.
#[test]
fn dither_makes_the_error_independent_of_the_input() {
    let grids = [
        (Grid::Uniform, 1, 1.0 / 12.0),
        (Grid::Hexagonal, 2, 0.0801875),
        (Grid::BodyCentred, 3, 0.0785433),
    ];
    for (grid, words, moment) in grids {
        for (dither, factor) in [(Dither::Subtractive, 1.0), (Dither::NonSubtractive, 3.0)] {
            for input in [0.0, 333.0] {
                let inputs = vec![input; 24_000];
                let plan = quantised(words, grid, 1024.0, dither);
                let outputs = run(&plan, &layout(words), Way::Through, &inputs);
                let errors = || outputs.iter().map(|own| (own - input) / 1024.0);
                let [mean, power] =
                    [1, 2].map(|order| errors().map(|own| own.powi(order)).sum::<f64>() / 24e3);
                assert!(mean.abs() < 0.012, "{grid:?} {dither:?} at {input}: {mean}");
                assert!(
                    (power / (factor * moment) - 1.0).abs() < 0.03,
                    "{grid:?} {dither:?} at {input}: {power}"
                );
            }
        }
    }
}

#[test]
fn a_lattice_quantiser_finds_the_nearest_point() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for (grid, words) in [(Grid::Hexagonal, 2), (Grid::BodyCentred, 3)] {
        let inputs: Vec<f64> = (0..1200).map(|_| random.random_range(-4000..4000).into()).collect();
        let outputs = run(
            &quantised(words, grid, 1000.0, Dither::None),
            &layout(words),
            Way::Through,
            &inputs,
        );
        for (input, output) in inputs.chunks(words).zip(outputs.chunks(words)) {
            let input: Vec<f64> = input.iter().map(|own| own / 1000.0).collect();
            let distance = |point: Vec<f64>| {
                point.iter().zip(&input).map(|(a, b)| (a - b).powi(2)).sum::<f64>()
            };
            let found = distance(output.iter().map(|own| own / 1000.0).collect());
            assert!(found < distance(grid.points().nearest(&input)) + 0.01);
        }
    }
}

#[test]
fn random_plans_keep_their_bounds_and_decode_what_they_encode() {
    let (mut random, layout) = (Xoshiro256PlusPlus::seed_from_u64(2), layout(2));
    for round in 0..60 {
        let mut tap = || f64::from(random.random_range(-12..=12)) / 64.0;
        let matrices = vec![
            vec![vec![1.0, tap()], vec![0.0, 1.0]],
            vec![vec![tap(), tap()], vec![tap(), tap()]],
        ];
        let predictors = vec![vec![0.5 + tap(), tap()], vec![tap()]];
        let shaping = match round % 5 {
            0 => Shaping::None,
            1 => Shaping::NoiseFeedback(matrices),
            2 => Shaping::SampleFeedback(matrices),
            3 => Shaping::Dpcm(predictors),
            _ => Shaping::HalfWhitening(predictors),
        };
        let dither = [Dither::None, Dither::Subtractive, Dither::NonSubtractive][round % 3];
        let steps =
            vec![random.random_range(1..900).into(), f64::from(random.random_range(1..64)) / 4.0];
        let plan = Plan {
            gains: vec![1.0, f64::from(random.random_range(-40..40)) / 16.0],
            threshold: Some(Threshold { shrink: Shrink::Soft, levels: vec![Some(0.0), Some(9.0)] }),
            quantiser: Some(Quantiser {
                grid: Grid::Uniform,
                steps,
                offsets: vec![9000.0, 0.0],
                bits: None,
                dither,
                shaping,
            }),
        };
        let word = |at: usize| match at / 100 {
            0 => f64::from(random.random::<i16>()),
            _ => [-32768.0, 32767.0][usize::from(random.random_ratio(1, 4))],
        };
        let inputs: Vec<f64> = (0..200).map(word).collect();
        let (outputs, indices) =
            (run(&plan, &layout, Way::Through, &inputs), run(&plan, &layout, Way::Encode, &inputs));
        assert_eq!(
            run(&plan, &layout, Way::Decode(&[Span::of_word(24, true, 0); 2]), &indices),
            outputs
        );
        let bounds = plan.bounds(&layout, 0, &[]).unwrap();
        for (input, output) in inputs.chunks(2).zip(outputs.chunks(2)) {
            for (at, ideal) in plan.ideal(&layout, (input, 0), &[]).into_iter().enumerate() {
                assert!((output[at] - ideal[0]).abs() <= bounds[at], "{plan:?} on {input:?}");
            }
        }
    }
}
