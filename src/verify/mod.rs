//! `verify`: each level of a design against the one above it.

mod arithmetic;
mod episodes;
mod frames;
mod scenario;
mod stimulus;
mod verilog;

use std::path::Path;

use banksmith_flow::Simulator;
use rayon::prelude::*;

pub use scenario::Scenario;

use crate::design::Design;
use crate::error::{Error, Result};
use crate::figures::Figures;
use crate::manifest::{self, Manifest};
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
}

/// A check's name and what it found.
type Finding = (String, String);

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
    let scenarios = scenarios?;
    for scenario in &scenarios {
        report((format!("{}, cycle model", scenario.core.role), scenario.summary()));
    }
    // Icarus is slower but shows unknown bits, so as a second opinion it gets the short runs.
    let has_second_opinion = simulator.is_none() && Simulator::Icarus.is_installed();
    let short = has_second_opinion.then(|| Scenario::all(design, false)).transpose()?;
    let first =
        scenarios.iter().map(|scenario| (simulator.unwrap_or(Simulator::Verilator), scenario));
    let runs: Vec<_> =
        first.chain(short.iter().flatten().map(|scenario| (Simulator::Icarus, scenario))).collect();
    let check =
        |&(simulator, scenario): &(_, _)| verilog::check(design, folder, simulator, scenario);
    for finding in runs.par_iter().with_max_len(1).map(check).collect::<Vec<_>>() {
        report(finding?);
    }
    if let Some(trip) = &design.round_trip {
        report(transform.map_or_else(
            || arithmetic::round_trip(design, trip),
            |(transform, cascades)| frames::round_trip(design, trip, transform, cascades),
        )?);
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
