//! What a core must achieve, and how much of its allowance a candidate uses.

use banksmith_graph::{
    BlockModel, Deviation, ExactResponse, Folding, Graph, Input, Model, Response, Rounding,
    Statistics, log2, pow2,
};
use banksmith_schedule::serial::{Duty, Plan};
use banksmith_schedule::{Hardware, Pipeline};

/// Beyond this, working out each candidate's fate takes longer than the search.
const MANY_ADDERS: usize = 200;

/// The cells that a serial adder typically comes to, with its waits.
const SERIAL_ADDER: f64 = 8.0;

/// What one output must achieve.
#[derive(Clone, Debug)]
pub struct Aim {
    pub ideal: Response,
    /// The output is a multiple of `2^lsb`.
    pub lsb: i32,
    /// The largest error allowed on any input.
    pub peak: f64,
    /// The error power allowed on the problem's test signal.
    pub power: Option<f64>,
}

impl Aim {
    /// The share of the allowance that is used; up to 1 is acceptable.
    pub(crate) fn usage(&self, deviation: &Deviation, rounding: &Rounding) -> f64 {
        let peak = deviation.peak(rounding) / self.peak;
        self.power.map_or(peak, |power| peak.max(deviation.power(rounding) / power))
    }

    /// The error power allowed, or that of a typical design that just meets the peak.
    pub(crate) fn typical_power(&self) -> f64 {
        let of_peak = self.peak * self.peak / (6.0 * self.ideal.taps().max(2) as f64);
        self.power.map_or(of_peak, |power| power.min(8.0 * of_peak))
    }
}

/// What will be made of a pipeline, and so what its adders and delays cost.
#[derive(Clone, Copy, Debug, Default)]
pub enum Fate {
    #[default]
    AsItIs,
    /// For so many blocks in a beat. A delay is then shared by all, and no longer parts two adders.
    Unrolled(u32),
    /// Several channels take turns, and each stage that remembers needs pointers into its memory.
    Interleaved(u32),
    /// A narrow adder then costs as much as a wide one.
    Serial(Duty),
}

impl Fate {
    /// Whether an adder may use the time for which its operand is delayed.
    pub(crate) fn retimes_delays(self) -> bool {
        matches!(self, Self::AsItIs | Self::Interleaved(_))
    }
}

/// One core to be found.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) inputs: Vec<Input>,
    pub(crate) aims: Vec<Aim>,
    pub(crate) hardware: Hardware,
    pub(crate) fate: Fate,
    pub(crate) keeps_responses: bool,
    /// The graph will be run backwards.
    pub(crate) is_undone: bool,
    /// The responses, if the outputs must equal them to the last bit.
    pub(crate) exactly: Option<Vec<ExactResponse>>,
    /// How the graph must fold at the ends of a frame, and how many samples late it then is.
    pub(crate) folding: Option<(Folding, u32)>,
    pub(crate) test_signal: Vec<Vec<i64>>,
    pub(crate) statistics: Vec<Statistics>,
    pub(crate) intervals: Vec<(f64, f64)>,
    /// The share of those at which inexact coefficients are judged.
    pub(crate) reach: f64,
}

impl Problem {
    /// `test_signal` holds one word per input and beat, and should be nearly white.
    pub fn new(
        inputs: Vec<Input>,
        aims: Vec<Aim>,
        hardware: Hardware,
        test_signal: Vec<Vec<i64>>,
    ) -> Self {
        let statistics = |(lane, input): (usize, &Input)| {
            Statistics::of(test_signal.iter().map(|beat| beat[lane] as f64 * pow2(input.lsb)))
        };
        let statistics = inputs.iter().enumerate().map(statistics).collect();
        let intervals = inputs.iter().map(Input::interval).collect();
        Self {
            inputs,
            aims,
            hardware,
            fate: Fate::default(),
            keeps_responses: false,
            is_undone: false,
            exactly: None,
            folding: None,
            test_signal,
            statistics,
            intervals,
            reach: 1.0,
        }
    }

    pub fn destined(self, fate: Fate) -> Self {
        Self { fate, ..self }
    }

    /// Lower is better.
    pub(crate) fn score(&self, pipeline: &Pipeline) -> f64 {
        let adders = pipeline.operators().0;
        match self.fate {
            Fate::Unrolled(_) if adders > MANY_ADDERS => pipeline.estimate().score(&self.hardware),
            Fate::Serial(_) if adders > MANY_ADDERS => {
                (adders + pipeline.graph().depth()) as f64 * SERIAL_ADDER
            }
            Fate::AsItIs => pipeline.estimate().score(&self.hardware),
            Fate::Interleaved(channels) => pipeline.estimate_with(channels).score(&self.hardware),
            // Further blocks cost as much each as the first few.
            Fate::Unrolled(blocks) => {
                pipeline.unrolled(blocks.min(4) as usize).estimate().score(&self.hardware)
            }
            Fate::Serial(duty) => {
                let bits = self.aims.iter().map(|aim| self.port_bits(aim)).max().unwrap_or(1);
                let serial = Plan::cheapest(pipeline, bits, duty).map(|plan| plan.estimate);
                let estimates = serial.into_iter().chain([pipeline.estimate()]);
                estimates
                    .map(|estimate| estimate.cost(&self.hardware))
                    .fold(f64::INFINITY, f64::min)
            }
        }
    }

    pub(crate) fn port_bits(&self, aim: &Aim) -> u32 {
        (log2(self.magnitude(&aim.ideal)).ceil() as i32 + 1 - aim.lsb).max(1) as u32
    }

    /// If `keep`, the responses stay as the chosen coefficients make them, so exact ones stay exact.
    pub fn keeping_responses(self, keep: bool) -> Self {
        Self { keeps_responses: keep, ..self }
    }

    /// No bit may be dropped. The aims then only guide the search, and should allow less than a step.
    pub fn exactly(self, responses: Vec<ExactResponse>) -> Self {
        Self { keeps_responses: true, exactly: Some(responses), ..self }
    }

    /// The graph will be run backwards, so its loops keep their delays in place, and take no carries.
    pub fn undone(self) -> Self {
        Self { is_undone: true, ..self }
    }

    /// Only graphs will do that can fold, and whose second output is `lag` samples late.
    pub fn folding(self, folding: Folding, lag: u32) -> Self {
        Self { folding: Some((folding, lag)), ..self }
    }

    /// The peaks need hold only on inputs within this share of their ranges.
    pub fn reaching(self, reach: f64) -> Self {
        Self { reach, ..self }
    }

    pub(crate) fn deviations(&self, built: &[Response]) -> Vec<Deviation> {
        let intervals: Vec<_> = self
            .intervals
            .iter()
            .map(|(low, high)| (low * self.reach, high * self.reach))
            .collect();
        let deviation = |(built, aim): (_, &Aim)| {
            Deviation::new(built, &aim.ideal, &intervals, &self.statistics)
        };
        built.iter().zip(&self.aims).map(deviation).collect()
    }

    /// Whether error powers bind rather than peaks.
    pub(crate) fn limits_power(&self) -> bool {
        self.aims.iter().all(|aim| aim.power.is_some())
    }

    /// The error power that a unit of white noise causes, relative to what is allowed.
    pub(crate) fn noise_gain(&self, sensitivity: &Response) -> f64 {
        self.aims
            .iter()
            .enumerate()
            .map(|(lane, aim)| sensitivity.energy(lane) / aim.typical_power())
            .sum()
    }

    /// The largest magnitude of a response.
    pub(crate) fn magnitude(&self, response: &Response) -> f64 {
        let (least, greatest) = response.extremes(&self.intervals);
        greatest.max(-least)
    }

    /// For each output, the measured error power over the allowed one, or 0 if any will do.
    pub(crate) fn measured_usage(&self, graph: &Graph) -> Vec<f64> {
        if self.aims.iter().all(|aim| aim.power.is_none()) {
            return vec![0.0; self.aims.len()];
        }
        let ideal: Vec<Response> = self.aims.iter().map(|aim| aim.ideal.clone()).collect();
        let errors = measure(graph, &ideal, &self.test_signal);
        errors
            .iter()
            .zip(&self.aims)
            .map(|(error, aim)| aim.power.map_or(0.0, |power| error.power() / power))
            .collect()
    }
}

/// Each output's distance from a response, as the bit-true model runs a signal.
pub fn measure(graph: &Graph, responses: &[Response], signal: &[Vec<i64>]) -> Vec<Statistics> {
    let lane = |(lane, input): (usize, Input)| -> Vec<f64> {
        signal.iter().map(|beat| beat[lane] as f64 * pow2(input.lsb)).collect()
    };
    let lanes: Vec<Vec<f64>> = graph.inputs().enumerate().map(lane).collect();
    let settled = responses.iter().map(Response::span).max().unwrap_or(0).min(signal.len() / 2);
    let (results, width) = (values(graph, signal), graph.outputs().len());
    let error = |(output, response): (usize, &Response)| {
        // Weight by weight, so that no sum waits for the one before it.
        let mut errors = vec![0.0; signal.len()];
        for (weights, delay) in response.weights().chunks(lanes.len()).zip(0..signal.len()) {
            for (weight, lane) in weights.iter().zip(&lanes).filter(|term| *term.0 != 0.0) {
                errors[delay..].iter_mut().zip(lane).for_each(|(sum, own)| *sum += weight * own);
            }
        }
        for (wanted, beat) in errors.iter_mut().zip(results.chunks(width)) {
            *wanted = beat[output] - *wanted;
        }
        Statistics::of(errors[settled..].iter().copied())
    };
    responses.iter().enumerate().map(error).collect()
}

/// The outputs' values, beat after beat.
fn values(graph: &Graph, signal: &[Vec<i64>]) -> Vec<f64> {
    let mut values = Vec::new();
    if let Some(Ok(mut blocks)) = (!graph.has_loops()).then(|| BlockModel::new(graph)) {
        blocks.values(&signal.concat(), &mut values);
        return values;
    }
    let mut model = Model::new(graph);
    for beat in signal {
        model.step(beat);
        let outputs = model.outputs().zip(graph.outputs());
        values.extend(outputs.map(|(word, output)| word as f64 * pow2(output.lsb)));
    }
    values
}
