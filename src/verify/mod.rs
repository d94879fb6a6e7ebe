//! `verify`: each level of a design against the one above it.

mod arithmetic;
mod channel;
mod episodes;
mod formal;
mod frames;
mod process;
mod scenario;
mod silence;
mod stimulus;
mod verilog;

use std::path::{Path, PathBuf};

use banksmith_flow::Simulator;
use rayon::prelude::*;

pub use scenario::Scenario;

use crate::design::Design;
use crate::error::{Error, Result};
use crate::figures::Figures;
use crate::manifest::{self, Manifest};
use crate::module::Module;
use crate::text;

#[derive(Clone, Copy, clap::ValueEnum)]
enum SimulatorName {
    Verilator,
    Icarus,
}

#[derive(Default, clap::Args)]
#[group(id = "verify")]
pub struct Options {
    /// Use only this simulator [default: Verilator, with Icarus as a second opinion]
    #[arg(long)]
    simulator: Option<SimulatorName>,
    /// Also prove the rules of the handshake, with Yosys
    #[arg(long)]
    formal: bool,
    /// Also simulate the netlist that Yosys synthesises for the spec's target
    #[arg(long)]
    gate_level: bool,
    /// Write a VCD waveform of each run, and of any counterexample, into this folder
    #[arg(long, value_name = "DIR")]
    trace: Option<PathBuf>,
}

/// A check's name and what it found.
type Finding = (String, String);

/// Whose Verilog is checked, and where its waveforms go.
struct Subject<'a> {
    design: &'a Design,
    folder: Option<&'a Path>,
    traces: Option<&'a Path>,
}

impl Subject<'_> {
    fn trace(&self, module: Module, label: &str) -> Option<PathBuf> {
        self.traces.map(|traces| traces.join(format!("{}.{label}.vcd", self.design.module(module))))
    }

    /// Adds advice to a fault in a core's Verilog.
    fn blame(&self, module: Module, error: Error) -> Error {
        let edited = self.folder.map(|folder| {
            let file = folder.join(self.design.file(module));
            format!("if {} was edited, generate it again", file.display())
        });
        let traces = self.traces.map(|traces| format!("the waveform is in {}", traces.display()));
        edited.into_iter().chain(traces).fold(error, Error::help)
    }
}

/// Runs checks side by side, each to its end, and reports them in order up to the first failure.
fn side_by_side<Job: Sync>(
    jobs: &[Job],
    check: impl Fn(&Job) -> Result<Finding> + Send + Sync,
    report: &mut impl FnMut(Finding),
) -> Result<()> {
    let findings: Vec<_> = jobs.par_iter().with_max_len(1).map(check).collect();
    findings.into_iter().try_for_each(|finding| finding.map(&mut *report))
}

/// Checks the Verilog in `folder`, or else a fresh copy, and says what passes as it goes.
pub fn all(
    design: &Design,
    folder: Option<&Path>,
    options: &Options,
    say: &mut dyn FnMut(&str),
) -> Result<()> {
    let simulator = options.simulator.map(|name| match name {
        SimulatorName::Verilator => Simulator::Verilator,
        SimulatorName::Icarus => Simulator::Icarus,
    });
    let mut report = |(check, found): Finding| say(&format!("ok  {check:26} {found}"));
    if let Some(folder) = folder {
        check_manifest(design, &folder.join(manifest::FILE))?;
    }
    let subject = Subject { design, folder, traces: options.trace.as_deref() };
    if let Some(traces) = subject.traces {
        std::fs::create_dir_all(traces).map_err(|error| Error::io(traces, error))?;
    }
    // Proofs come first, since a counterexample is much shorter than a failing simulation.
    if options.formal {
        let claims = |module| formal::rules(module).map(move |rules| (module, rules));
        let claims: Vec<_> = design.modules().into_iter().flat_map(claims).collect();
        side_by_side(
            &claims,
            |&(module, rules)| formal::check(&subject, module, rules),
            &mut report,
        )?;
    }
    let (transform, figures) = (design.transform(), Figures::of(design));
    match (transform, design.ideal.pair()) {
        (Some((transform, _)), _) => report(frames::reference(design, transform)?),
        (None, Some(pair)) => report(arithmetic::reference(design, pair)?),
        (None, None) => {}
    }
    let model = |index: usize| {
        let (core, figures) = (&design.cores[index], &figures.0[index]);
        match transform {
            Some((transform, cascades)) => {
                frames::model(design, transform, (core, cascades[index]), figures)
            }
            None => arithmetic::model(design, core, figures, &stimulus::thorough(core)),
        }
    };
    let models = || (0..design.cores.len()).map(model).collect::<Vec<_>>();
    let (models, scenarios) = rayon::join(models, || Scenario::all(design, true));
    for finding in models {
        report(finding?);
    }
    for (core, loops) in design.cores.iter().filter_map(|core| Some((core, core.loops.as_ref()?))) {
        report(silence::check(design, core, loops)?);
    }
    if let Some(chain) = &design.chain {
        report(process::check(design, chain)?);
    }
    let scenarios = scenarios?;
    for scenario in &scenarios {
        report((format!("{}, cycle model", design.job_of(scenario.module)), scenario.summary()));
    }
    // Icarus is slower but shows unknown bits, so as a second opinion it gets the short runs.
    let has_second_opinion = simulator.is_none() && Simulator::Icarus.is_installed();
    let needs_short = has_second_opinion || options.gate_level;
    let short = if needs_short { Scenario::all(design, false)? } else { Vec::new() };
    let first =
        scenarios.iter().map(|scenario| (simulator.unwrap_or(Simulator::Verilator), scenario));
    let second = short.iter().filter(|_| has_second_opinion);
    let runs: Vec<_> = first.chain(second.map(|scenario| (Simulator::Icarus, scenario))).collect();
    let check = |&(simulator, scenario): &(_, _)| verilog::check(&subject, simulator, scenario);
    side_by_side(&runs, check, &mut report)?;
    if options.gate_level {
        let default = if has_second_opinion { Simulator::Icarus } else { Simulator::Verilator };
        let check =
            |scenario: &_| verilog::check_gates(&subject, simulator.unwrap_or(default), scenario);
        side_by_side(&short, check, &mut report)?;
    }
    if let Some(trip) = &design.round_trip {
        report(transform.map_or_else(
            || arithmetic::round_trip(design, trip),
            |(transform, cascades)| frames::round_trip(design, trip, transform, cascades),
        )?);
    }
    if options.formal
        && design.modules().into_iter().all(|module| formal::rules(module).next().is_none())
    {
        say("A strobe of one sample a beat has no handshake to prove.");
    }
    if simulator.is_none() && !has_second_opinion {
        say("Icarus is not installed, so there was no second opinion.");
    }
    say(&format!("{} is verified.", design.spec.name));
    Ok(())
}

/// Scripts trust the manifest, so it must say what the design says.
fn check_manifest(design: &Design, path: &Path) -> Result<()> {
    let found = path
        .is_file()
        .then(|| text::read(path, 16))
        .transpose()?
        .and_then(|text| serde_json::from_str(&text).ok());
    let expected = serde_json::to_value(Manifest::of(design)).ok();
    if found.is_some() && found == expected {
        return Ok(());
    }
    Err(Error::check(format!("{} does not describe the design beside it", path.display()))
        .help("generate the folder again"))
}
