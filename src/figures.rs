//! What a design achieves, measured on its bit-true model against the reference.

use banksmith_graph::{Statistics, pow2};
use rayon::prelude::*;

use crate::core::Core;
use crate::design::{Design, Role};
use crate::ideal::Ideal;
use crate::noise;
use crate::output::clipped_off;

/// One output of one core. Errors are in input steps.
#[derive(Clone, Copy, Debug)]
pub struct Output {
    pub snr_db: f64,
    /// The mean of the rounding error.
    pub bias: f64,
    /// What comes out while the input is silent.
    pub at_rest: f64,
}

/// For each core, its outputs.
pub struct Figures(pub Vec<Vec<Output>>);

/// A core's outputs for some beats, in input steps, beside the reference's: one list per output.
/// What clipping takes from the reference is given back to the core, since it is no error.
pub fn compare(ideal: &Ideal, core: &Core, beats: &[Vec<i64>]) -> Vec<Vec<(f64, f64)>> {
    let inputs = core.inputs();
    // The reference starts from zeros, so it is first shown the rest that the model starts from.
    let rest: Vec<i64> = inputs.iter().map(|input| input.rest).collect();
    let values = |beat: &Vec<i64>| {
        beat.iter().zip(&inputs).map(|(&word, input)| word as f64 * pow2(input.lsb)).collect()
    };
    let history: Vec<Vec<f64>> =
        std::iter::repeat_n(&rest, ideal.taps()).chain(beats).map(values).collect();
    let (mut results, width) = (Vec::new(), core.graph().outputs().len());
    core.stream_model().values(&beats.concat(), &mut results);
    let output = |(lane, wanted): (usize, &Vec<f64>)| {
        let got = results.chunks(width).map(|beat| beat[lane]);
        let (narrowing, exponent) = (core.narrowings[lane], core.fields[1][lane].exponent);
        let pair =
            |(got, &wanted): (f64, &f64)| (got + clipped_off(wanted, narrowing, exponent), wanted);
        got.zip(&wanted[ideal.taps()..]).map(pair).collect()
    };
    ideal.reference(core.role, &history).iter().enumerate().map(output).collect()
}

fn outputs(ideal: &Ideal, core: &Core, samples: &[Vec<i64>]) -> Vec<Output> {
    let signal = match core.role {
        Role::Analysis => samples.to_vec(),
        Role::Synthesis => noise::bands(ideal, samples, &core.inputs()),
    };
    // Bands that were clipped carry less than the samples did, which is no fault of synthesis.
    let input = Statistics::of(samples.iter().flatten().map(|&word| word as f64 * ideal.gain()));
    let least_signal = if core.role == Role::Synthesis { input.variance } else { 0.0 };
    let graph = core.graph();
    let rounding = banksmith_search::measure(graph, &graph.responses(), &signal);
    let rest = core.at_rest();
    let output = |(lane, pairs): (usize, &Vec<(f64, f64)>)| {
        let settled = pairs[ideal.taps().min(pairs.len() / 2)..].iter();
        let signal = Statistics::of(settled.clone().map(|pair| pair.1)).variance.max(least_signal);
        let error = Statistics::of(settled.map(|pair| pair.0 - pair.1));
        let at_rest = rest[lane] as f64 * pow2(core.fields[1][lane].exponent);
        match core.is_exact() {
            true => Output { snr_db: f64::INFINITY, bias: 0.0, at_rest },
            false => Output {
                snr_db: 10.0 * libm::log10(signal / error.power()),
                bias: if core.is_narrowed() { error.mean } else { rounding[lane].mean },
                at_rest,
            },
        }
    };
    compare(ideal, core, &signal).iter().enumerate().map(output).collect()
}

/// One core's outputs, on other noise than the search saw. `analysis` takes the samples.
pub fn of_core(ideal: &Ideal, analysis: &Core, core: &Core) -> Vec<Output> {
    match ideal.transform.as_ref().zip(core.cascade.as_ref()) {
        Some((transform, cascade)) => transform.figures(cascade, &analysis.fields[0][0]),
        None => outputs(ideal, core, &noise::white(&analysis.inputs(), 2 * noise::BEATS, 2)),
    }
}

impl Figures {
    pub fn of(design: &Design) -> Self {
        let of = |core| of_core(&design.ideal, &design.cores[0], core);
        Self(design.cores.par_iter().map(of).collect())
    }
}

pub fn worst_snr_db(outputs: &[Output]) -> f64 {
    outputs.iter().map(|output| output.snr_db).fold(f64::INFINITY, f64::min)
}
