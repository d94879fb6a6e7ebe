//! From a spec to a design: fixes the ports, then searches for each core.

use banksmith_graph::network::Network;
use banksmith_graph::{Graph, Input, Node, Op};
use banksmith_rtl::Field;
use banksmith_schedule::Pipeline;
use banksmith_search::{Aim, Effort, Found, Problem, search, shortfall};

use crate::datapaths::{self, Candidate};
use crate::design::{Core, Design, MAX_FIELD_BITS, Role, Structure, hardware};
use crate::error::{Error, Result};
use crate::ideal::{Form, Ideal};
use crate::noise;
use crate::ports::{self, FINEST, Tolerance};
use crate::progress::Progress;
use crate::spec::{Accuracy, Method, Source};

/// The finest ratio that [`FINEST`] leaves room for.
const MAX_SNR_DB: f64 = 220.0;

/// In a lossless design that is not made of integer lifting steps, the round trip's error stays
/// below one step. The synthesis core, which also rounds to whole numbers, gets this much of it.
const SYNTHESIS_SHARE: f64 = 0.75;

struct Job<'a> {
    source: &'a Source,
    ideal: &'a Ideal,
    /// The input fields of the analysis core.
    samples: Vec<Field>,
    noise: Vec<Vec<i64>>,
}

/// The search for one core, with the structure of each of its networks.
struct Task {
    role: Role,
    structures: Vec<Structure>,
    networks: Vec<Network>,
    outputs: Vec<Field>,
    problem: Problem,
}

pub fn design(source: &Source) -> Result<Design> {
    let ideal = Ideal::new(source)?;
    let samples = ports::sample_fields(source.spec().input);
    let noise = noise::white(&ports::inputs(&samples, [0, 0]), noise::BEATS, 1);
    let job = Job { source, ideal: &ideal, samples, noise };
    let cores = match source.spec().accuracy {
        Accuracy::SnrDb(decibels) => job.approximate([Tolerance::Snr(decibels); 2])?,
        Accuracy::MaxError(steps) => job.approximate([Tolerance::Peak(steps); 2])?,
        Accuracy::Lossless => job.lossless()?,
    };
    let design = Design::new(source.spec().clone(), ideal.clone(), cores)
        .map_err(|reason| job.refuse(reason))?;
    if source.spec().accuracy == Accuracy::Lossless && !design.round_trip.lossless {
        return Err(job
            .refuse("no round trip could be proved exact for this bank")
            .help("use fewer input bits, or ask for max_error instead"));
    }
    Ok(design)
}

/// Rounds up to two significant digits, so that a suggested limit is itself allowed.
fn generously(value: f64) -> f64 {
    format!("{:.1e}", value * 1.06).parse().unwrap_or(value)
}

impl Job<'_> {
    fn refuse(&self, message: impl Into<String>) -> Error {
        self.source.error(self.source.spec().accuracy.key(), message)
    }

    fn sample_inputs(&self) -> Vec<Input> {
        ports::inputs(&self.samples, [0, 0])
    }

    fn outputs(
        &self,
        role: Role,
        inputs: &[Input],
        tolerance: Tolerance,
    ) -> Result<(Vec<Field>, Vec<Aim>)> {
        let count = (1u64 << self.source.spec().input.bits) as f64;
        let (fields, aims) = ports::outputs(
            role,
            &self.ideal.responses(role),
            inputs,
            tolerance,
            (count * count - 1.0) / 12.0,
        );
        let finest = ports::full_scale(&self.ideal.responses(role), inputs) * FINEST / 4.0;
        if aims.iter().any(|aim| aim.peak < finest) {
            return Err(self
                .refuse(format!("the {role} core would have to be exact to less than 2^-40 of its range, which is out of reach"))
                .help("ask for less accuracy or fewer input bits, or bring the filters' gains nearer to 1"));
        }
        match fields.iter().find(|field| field.bits > MAX_FIELD_BITS) {
            Some(field) => Err(self
                .refuse(format!("`{}` would need {} bits, and a field has at most {MAX_FIELD_BITS}", field.name, field.bits))
                .help("ask for less accuracy or fewer input bits, or bring the filters' gains nearer to 1")),
            None => Ok((fields, aims)),
        }
    }

    /// The most that the synthesis filters can magnify an error in the bands.
    fn synthesis_gain(&self) -> f64 {
        let unit = Input { min: -1, max: 1, lsb: 0, rest: 0 };
        ports::full_scale(&self.ideal.responses(Role::Synthesis), &[unit; 2])
    }

    fn check_reach(&self, tolerance: Tolerance) -> Result<()> {
        let bands = ports::full_scale(&self.ideal.responses(Role::Analysis), &self.sample_inputs());
        let finest = bands * self.synthesis_gain().max(1.0) * FINEST;
        match (tolerance, self.source.spec().accuracy) {
            (Tolerance::Snr(decibels), _) if decibels > MAX_SNR_DB => Err(self
                .refuse(format!("{decibels} dB is out of reach"))
                .help(format!("the most that can be reached is {MAX_SNR_DB} dB"))),
            (Tolerance::Peak(steps), Accuracy::MaxError(_)) if steps < finest => Err(self
                .refuse(format!("an error of {steps:?} input steps is out of reach"))
                .help(format!(
                    "the least that can be reached with this bank and input is {:e}",
                    generously(finest)
                ))),
            _ => Ok(()),
        }
    }

    fn task(
        &self,
        role: Role,
        candidates: &[Candidate],
        inputs: Vec<Input>,
        tolerance: Tolerance,
    ) -> Result<Task> {
        let networks = |(structure, datapath): &Candidate| {
            let networks = match role {
                Role::Analysis => datapath.analysis(),
                Role::Synthesis => datapath.synthesis(self.ideal.round_trip.delay),
            };
            std::iter::repeat(*structure).zip(networks)
        };
        let (structures, networks) = candidates.iter().flat_map(networks).unzip();
        let (outputs, aims) = self.outputs(role, &inputs, tolerance)?;
        let signal = match role {
            Role::Analysis => self.noise.clone(),
            Role::Synthesis => noise::bands(self.ideal, &self.noise, &inputs),
        };
        let problem = Problem::new(inputs, aims, hardware(self.source.spec()), signal);
        Ok(Task { role, structures, networks, outputs, problem })
    }

    /// Names an accuracy that both cores can reach with these datapaths.
    fn out_of_reach(&self, tasks: &[&Task]) -> Error {
        let shortfalls = tasks.iter().map(|task| shortfall(&task.networks, &task.problem));
        let (peak, power) = shortfalls
            .fold((0.0, 0.0), |(peak, power), own| (own.peak.max(peak), own.power.max(power)));
        let reachable = match self.source.spec().accuracy {
            Accuracy::SnrDb(decibels) if power.is_finite() && power > 0.5 => {
                format!(
                    "about {:.0} dB can be reached with it",
                    (decibels - 10.0 * libm::log10(power) - 3.0).floor()
                )
            }
            Accuracy::MaxError(steps) if peak.is_finite() && peak > 0.3 => {
                format!(
                    "a max_error of about {} can be reached with it",
                    generously(3.0 * steps * peak)
                )
            }
            _ => "it cannot follow these filters so closely".into(),
        };
        let structure = self.source.spec().hardware.structure;
        self.refuse(format!(
            "the structure \"{structure}\" cannot meet this accuracy for {}",
            self.ideal.title
        ))
        .help(format!(
            "{reachable}; the \"polyphase\" structure follows any bank as closely as asked"
        ))
    }

    fn search(&self, role: Role, networks: &[Network], problem: Problem) -> Option<Found> {
        let spec = self.source.spec();
        let bar = Progress::new(format!("Searching for the {role} core"));
        let effort = Effort { amount: spec.hardware.effort, progress: &|share| bar.show(share) };
        search(
            networks,
            &problem.keeping_responses(spec.coefficients.method == Method::Given),
            &effort,
        )
    }

    fn core(&self, task: &Task, input: Vec<Field>) -> Option<Result<Core>> {
        let found = self.search(task.role, &task.networks, task.problem.clone())?;
        let fields = [input, task.outputs.clone()];
        let core = Core::new(
            task.role,
            task.structures[found.network],
            found.pipeline,
            self.ideal,
            fields,
        );
        Some(core.map_err(|reason| self.refuse(reason)))
    }

    fn approximate(&self, [forward, backward]: [Tolerance; 2]) -> Result<[Core; 2]> {
        self.check_reach(forward)?;
        let candidates = datapaths::candidates(self.source, self.ideal)?;
        let first = self.task(Role::Analysis, &candidates, self.sample_inputs(), forward)?;
        let analysis = self.core(&first, self.samples.clone()).transpose()?;
        let bands = analysis
            .as_ref()
            .map_or_else(|| ports::inputs(&first.outputs, [0, 0]), Core::next_inputs);
        let second = self.task(Role::Synthesis, &candidates, bands, backward)?;
        let out_of_reach = || self.out_of_reach(&[&first, &second]);
        let analysis = analysis.ok_or_else(out_of_reach)?;
        Ok([analysis, self.core(&second, first.outputs.clone()).ok_or_else(out_of_reach)??])
    }

    fn lossless(&self) -> Result<[Core; 2]> {
        let own_error = self.ideal.round_trip.error;
        let networks = datapaths::integer_networks(self.source, self.ideal)?;
        let integer = (!networks.is_empty()).then(|| self.integer_lifting(&networks));
        // What the filters' own error leaves of the step by which a round trip may be off.
        let left = 0.99 - SYNTHESIS_SHARE - own_error * self.sample_inputs()[0].max as f64 * 2.0;
        match integer {
            Some(Ok(cores)) => Ok(cores),
            _ if left < 0.1 => Err(self
                .refuse(format!("{} does not reconstruct perfectly: its round trip is off by up to {own_error:.1e} of full scale", self.ideal.title))
                .help("ask for max_error or snr_db instead, or give taps that reconstruct to more digits")),
            _ => {
                let whole = Tolerance::Whole { steps: SYNTHESIS_SHARE, share: 0.0 };
                self.approximate([Tolerance::Peak(left / self.synthesis_gain()), whole])
            }
        }
    }

    /// Integer bands, and the same adders run backwards.
    fn integer_lifting(&self, networks: &[Network]) -> Result<[Core; 2]> {
        let (hardware, inputs) = (hardware(self.source.spec()), self.sample_inputs());
        // The constants may add as much error as rounding to whole numbers does.
        let error = 2.0
            * networks.iter().map(Network::integer_rounding).fold(f64::INFINITY, f64::min)
            + 1.0;
        // Only the user's own steps are part of the spec, and so may shape the ports.
        let own = if matches!(self.ideal.form, Form::Lifting(_)) { error } else { 0.0 };
        let steps = own.max(4.0 * self.ideal.taps() as f64);
        let (bands, mut aims) =
            self.outputs(Role::Analysis, &inputs, Tolerance::Whole { steps, share: 0.0 })?;
        aims.iter_mut().for_each(|aim| aim.peak = aim.peak.min(error));
        // Narrow samples would let the constants be anything, and the inverse with them.
        let reach = (64.0 * aims[0].peak) as i64;
        let widened = inputs.iter().map(|input| Input {
            min: input.min.min(-reach),
            max: input.max.max(reach),
            ..*input
        });
        let widened: Vec<Input> = widened.collect();
        let signal = noise::white(&widened, noise::BEATS, 1);
        let problem = Problem::new(widened, aims, hardware, signal);
        let found =
            self.search(Role::Analysis, networks, problem).ok_or_else(|| self.out_of_reach(&[]))?;

        let core = |role, graph, hint, fields| {
            let pipeline = Pipeline::plan(graph, hardware, hint)
                .map_err(|error| self.refuse(error.to_string()))?;
            Core::new(role, Structure::Lifting, pipeline, self.ideal, fields)
                .map_err(|reason| self.refuse(reason))
        };
        let wide = found.pipeline.graph();
        let nodes = inputs
            .iter()
            .map(|&input| Node::from(Op::Input(input)))
            .chain(wide.nodes()[inputs.len()..].iter().copied());
        let graph = Graph::new(nodes.collect(), wide.outputs().to_vec())
            .map_err(|error| self.refuse(error.to_string()))?;
        let analysis = core(
            Role::Analysis,
            graph,
            Some(found.pipeline.schedule().slots.clone()),
            [self.samples.clone(), bands.clone()],
        )?;

        let inverse = analysis.inverse(self.ideal).ok_or_else(|| {
            self.refuse("the lifting steps cannot be undone as soon as the synthesis filters ask")
                .help("set hardware.structure = \"polyphase\", or leave the synthesis filters out")
        })?;
        let (samples, _) = self.outputs(
            Role::Synthesis,
            &analysis.next_inputs(),
            Tolerance::Whole { steps, share: 0.25 },
        )?;
        let synthesis = core(Role::Synthesis, inverse, None, [bands, samples])?;
        Ok([analysis, synthesis])
    }
}
