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

/// A check's name and what it found.
type Finding = (String, String);

/// Checks the Verilog in `folder`, or else a fresh copy, and says what passes as it goes.
pub fn all(
    design: &Design,
    folder: Option<&Path>,
    simulator: Option<Simulator>,
    say: &mut dyn FnMut(&str),
) -> Result<()> {
    let mut report = |(check, found): Finding| say(&format!("ok  {check:26} {found}"));
    if let Some(folder) = folder {
        check_manifest(design, &folder.join(manifest::FILE))?;
    }
    let (transform, figures) = (design.transform(), Figures::of(design));
    report(transform.map_or_else(
        || arithmetic::reference(design),
        |(transform, _)| frames::reference(design, transform),
    )?);
    let model = |index: usize| {
        let (core, figures) = (&design.cores[index], &figures.0[index]);
        match transform {
            Some((transform, cascades)) => {
                frames::model(design, transform, (core, cascades[index]), figures)
            }
            None => arithmetic::model(design, core, figures, &stimulus::thorough(core)),
        }
    };
    let (models, scenarios) = rayon::join(|| [0, 1].map(model), || Scenario::both(design, true));
    for finding in models {
        report(finding?);
    }
    let scenarios = scenarios?;
    for scenario in &scenarios {
        report((format!("{}, cycle model", scenario.core.role), scenario.summary()));
    }
    // Icarus is slower but shows unknown bits, so as a second opinion it gets the short runs.
    let has_second_opinion = simulator.is_none() && Simulator::Icarus.is_installed();
    let short = has_second_opinion.then(|| Scenario::both(design, false)).transpose()?;
    let first =
        scenarios.iter().map(|scenario| (simulator.unwrap_or(Simulator::Verilator), scenario));
    let runs: Vec<_> =
        first.chain(short.iter().flatten().map(|scenario| (Simulator::Icarus, scenario))).collect();
    let check =
        |&(simulator, scenario): &(_, _)| verilog::check(design, folder, simulator, scenario);
    for finding in runs.par_iter().with_max_len(1).map(check).collect::<Vec<_>>() {
        report(finding?);
    }
    report(transform.map_or_else(
        || arithmetic::round_trip(design),
        |(transform, cascades)| frames::round_trip(design, transform, cascades),
    )?);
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
