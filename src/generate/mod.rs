//! From a spec to a design: fixes the ports, then searches for each core.

mod formats;
mod lossless;
mod transform;

use banksmith_graph::Input;
use banksmith_graph::network::Network;
use banksmith_rtl::Field;
use banksmith_search::{Aim, Effort, Found, Problem, search, shortfall};

use crate::core::{Core, Fields};
use crate::datapaths::{self, Candidate};
use crate::design::{Design, Role, Structure, hardware};
use crate::error::{Error, Result};
use crate::ideal::{Findings, Ideal, Pair};
use crate::output::Stated;
use crate::ports::{self, FINEST, Tolerance};
use crate::process::Chain;
use crate::progress::Progress;
use crate::spec::{Accuracy, Method, Multiband, Source};
use crate::{form, noise};

/// The finest ratio that [`FINEST`] leaves room for.
const MAX_SNR_DB: f64 = 220.0;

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
    natural: Vec<Field>,
    stated: Option<Vec<Field>>,
    problem: Problem,
}

pub fn design(source: &Source) -> Result<Design> {
    let ideal = Ideal::new(source, Findings::default())?;
    let job = Job::new(source, &ideal);
    let cores = match (&ideal.transform, job.tolerance()) {
        (Some(transform), _) => job.transform(transform)?.into(),
        (None, Some(tolerance)) => job.approximate([tolerance; 2])?,
        (None, None) => job.lossless()?,
    };
    let design = Design::new(source.spec().clone(), ideal.clone(), cores)
        .map_err(|reason| job.refuse(reason))?;
    let is_lossless = design.round_trip.as_ref().is_some_and(|trip| trip.lossless);
    if source.spec().accuracy == Accuracy::Lossless && !is_lossless {
        return Err(match source.spec().output.synthesis {
            Some(_) => source
                .error(
                    "output",
                    "this format cannot hold every input sample, so the round trip would lose some",
                )
                .help("give it a step of 1 and the input's range, or ask for max_error instead"),
            None => job
                .refuse("no round trip could be proved exact for this bank")
                .help("use fewer input bits, or ask for max_error instead"),
        });
    }
    form::check_rate(source, &design)?;
    Ok(Design { chain: Chain::new(source, &design, None)?, ..design })
}

/// The analysis core that [`design`] would build, if there is one and the spec is not lossless.
pub fn analysis(source: &Source, ideal: &Ideal) -> Option<Core> {
    let job = Job::new(source, ideal);
    if let Some(transform) = &ideal.transform {
        return job.transform(transform).ok().map(|[analysis, _]| analysis);
    }
    let candidates = datapaths::candidates(source, ideal).ok()?;
    job.check_reach(job.tolerance()?).ok()?;
    let task = job.task(Role::Analysis, &candidates, job.sample_inputs(), job.tolerance()?).ok()?;
    job.core(&task, job.samples.clone())?.ok()
}

/// Rounds up to two significant digits, so that a suggested limit is itself allowed.
fn generously(value: f64) -> f64 {
    format!("{:.1e}", value * 1.06).parse().unwrap_or(value)
}

impl<'a> Job<'a> {
    fn new(source: &'a Source, ideal: &'a Ideal) -> Self {
        let samples = ports::sample_fields(source.spec());
        let noise = noise::white(&ports::silent_inputs(&samples), noise::BEATS, 1);
        Self { source, ideal, samples, noise }
    }

    /// What each core may be off by; `None` for a lossless design, whose cores depend on each other.
    fn tolerance(&self) -> Option<Tolerance> {
        match self.source.spec().accuracy {
            Accuracy::SnrDb(decibels) => Some(Tolerance::Snr(decibels)),
            Accuracy::MaxError(steps) => Some(Tolerance::Peak(steps)),
            Accuracy::Exact => Some(Tolerance::Exact),
            Accuracy::OneStep => Some(Tolerance::Peak(1.0)),
            Accuracy::Lossless => None,
        }
    }

    fn refuse(&self, message: impl Into<String>) -> Error {
        self.source.error(self.source.spec().accuracy.key(), message)
    }

    /// That of full-scale white noise.
    fn variance(&self) -> f64 {
        let count = (1u64 << self.source.spec().input.bits) as f64;
        (count * count - 1.0) / 12.0
    }

    fn sample_inputs(&self) -> Vec<Input> {
        ports::silent_inputs(&self.samples)
    }

    fn outputs(
        &self,
        role: Role,
        inputs: &[Input],
        tolerance: Tolerance,
    ) -> Result<(Vec<Field>, Vec<Aim>)> {
        let (fields, aims) = ports::outputs(role, self.ideal, inputs, tolerance, self.variance());
        let is_exact = matches!(tolerance, Tolerance::Exact);
        let help = match is_exact {
            true => {
                "ask for max_error or snr_db, so that bits may be dropped, or use fewer input bits"
            }
            false => {
                "ask for less accuracy or fewer input bits, or bring the filters' gains nearer to 1"
            }
        };
        let finest = ports::full_scale(self.ideal.responses(role), inputs) * FINEST / 4.0;
        if !is_exact && aims.iter().any(|aim| aim.peak < finest) {
            return Err(self
                .refuse(format!("the {role} core would have to be exact to less than 2^-40 of its range, which is out of reach"))
                .help(help));
        }
        let most = tolerance.max_bits(role);
        match fields.iter().find(|field| field.bits > most) {
            Some(field) => Err(self
                .refuse(format!(
                    "`{}` would need {} bits, and can have at most {most}",
                    field.name, field.bits
                ))
                .help(help)),
            None => Ok((fields, aims)),
        }
    }

    /// The most that the synthesis filters can magnify an error in the bands.
    fn synthesis_gain(&self) -> f64 {
        let unit = Input { min: -1, max: 1, lsb: 0, rest: 0 };
        let gain = |pair: &Pair| {
            ports::full_scale(
                self.ideal.responses(Role::Synthesis),
                &vec![unit; pair.bank.channels()],
            )
        };
        self.ideal.pair().map_or(1.0, gain)
    }

    fn check_reach(&self, tolerance: Tolerance) -> Result<()> {
        let bands = ports::full_scale(self.ideal.responses(Role::Analysis), &self.sample_inputs());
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

    /// The candidates' networks, and the structure of each.
    fn networks(&self, role: Role, candidates: &[Candidate]) -> (Vec<Structure>, Vec<Network>) {
        let networks = |(structure, datapath): &Candidate| {
            let networks = match (role, self.ideal.pair()) {
                (Role::Synthesis, Some(pair)) => datapath.synthesis(pair.round_trip.delay),
                _ => datapath.analysis(),
            };
            std::iter::repeat(*structure).zip(networks)
        };
        candidates.iter().flat_map(networks).unzip()
    }

    fn task(
        &self,
        role: Role,
        candidates: &[Candidate],
        inputs: Vec<Input>,
        tolerance: Tolerance,
    ) -> Result<Task> {
        let (stated, tolerance) = self.stated_for_level(role, &inputs, tolerance)?;
        let (natural, mut aims) = self.outputs(role, &inputs, tolerance)?;
        if let Some((format, fields)) = Stated::of(self.source.spec(), role).zip(stated.as_ref()) {
            // A ratio alone would allow peaks that the stated field cannot hold.
            for (aim, field) in aims.iter_mut().zip(fields) {
                let magnitude = ports::full_scale(std::slice::from_ref(&aim.ideal), &inputs);
                aim.peak = aim.peak.min(format.room(field, magnitude));
            }
        }
        let following =
            |loops| datapaths::recursive::following(self.source.spec(), loops, &aims[0], inputs[0]);
        let (structures, networks) = match self.ideal.loops().and_then(following) {
            Some(networks) => (vec![Structure::Lattice; networks.len()], networks),
            None => self.networks(role, candidates),
        };
        let signal = match role {
            Role::Analysis => self.noise.clone(),
            Role::Synthesis => noise::bands(self.ideal, &self.noise, &inputs),
        };
        let mut problem = Problem::new(inputs, aims, hardware(self.source.spec()), signal)
            .destined(form::fate(self.source.spec(), role));
        if let Tolerance::Exact = tolerance {
            problem = problem.exactly(self.ideal.exact_responses(role));
        }
        Ok(Task { role, structures, networks, natural, stated, problem })
    }

    /// Names an accuracy that both cores can reach with these datapaths.
    fn out_of_reach(&self, tasks: &[&Task]) -> Error {
        if self.source.spec().accuracy == Accuracy::Exact {
            return self
                .refuse(format!(
                    "this structure cannot compute {} to the last bit",
                    self.ideal.title
                ))
                .help("ask for max_error or snr_db, or choose another structure");
        }
        if self.ideal.recursion().is_some() {
            return self
                .refuse(format!(
                    "the loops of {} would need longer words than can be built for this accuracy",
                    self.ideal.title
                ))
                .help("ask for less accuracy, or use fewer input bits");
        }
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
        self.search_with(self.source.spec().hardware.effort, role, networks, problem)
    }

    fn search_with(
        &self,
        amount: f64,
        role: Role,
        networks: &[Network],
        problem: Problem,
    ) -> Option<Found> {
        let spec = self.source.spec();
        let bar = Progress::new(format!("Searching for the {role} core"));
        let effort = Effort { amount, progress: &|share| bar.show(share) };
        let is_symmetric = spec.bank.multiband().is_some_and(Multiband::is_symmetric);
        search(
            networks,
            &problem
                .keeping_responses(is_symmetric || spec.coefficients.method != Method::Accurate),
            &effort,
        )
    }

    fn core(&self, task: &Task, input: Vec<Field>) -> Option<Result<Core>> {
        let found = self.search(task.role, &task.networks, task.problem.clone())?;
        if let Err(error) = form::check_size(self.source, found.pipeline.graph()) {
            return Some(Err(error));
        }
        let fields = Fields { input, natural: task.natural.clone(), stated: task.stated.clone() };
        let core = Core::new(
            task.role,
            task.structures[found.network],
            found.pipeline,
            (self.ideal, self.source.spec()),
            fields,
        );
        Some(core.map_err(|reason| self.refuse(reason)))
    }

    fn approximate(&self, [forward, backward]: [Tolerance; 2]) -> Result<Vec<Core>> {
        self.check_reach(forward)?;
        let candidates = datapaths::candidates(self.source, self.ideal)?;
        let first = self.task(Role::Analysis, &candidates, self.sample_inputs(), forward)?;
        let analysis = self.core(&first, self.samples.clone()).transpose()?;
        if self.ideal.pair().is_none() {
            return Ok(vec![analysis.ok_or_else(|| self.out_of_reach(&[&first]))?]);
        }
        let fields = first.stated.clone().unwrap_or_else(|| first.natural.clone());
        let bands =
            analysis.as_ref().map_or_else(|| ports::silent_inputs(&fields), Core::next_inputs);
        let second = self.task(Role::Synthesis, &candidates, bands, backward)?;
        let out_of_reach = || self.out_of_reach(&[&first, &second]);
        let analysis = analysis.ok_or_else(out_of_reach)?;
        Ok(vec![analysis, self.core(&second, fields).ok_or_else(out_of_reach)??])
    }
}
