//! `verify`: each level of a design against the one above it.

mod arithmetic;
mod scenario;
mod stimulus;
mod verilog;

use std::path::Path;

use banksmith_flow::Simulator;
use rayon::prelude::*;

pub use scenario::Scenario;

use crate::design::{Core, Design};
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
    report(arithmetic::reference(design)?);
    let figures = Figures::of(design);
    let check = |(core, figures): (&Core, _)| -> Vec<Result<Finding>> {
        let beats = stimulus::thorough(core);
        let mut findings = vec![arithmetic::model(design, core, figures, &beats)];
        match Scenario::new(core, &beats, stimulus::LONG) {
            Ok(scenario) => {
                findings.push(Ok((format!("{}, cycle model", core.role), scenario.summary())));
                findings.extend(verilog::check(design, core, folder, simulator, &scenario));
            }
            Err(error) => findings.push(Err(error)),
        }
        findings
    };
    let figures: Vec<&[_]> = figures.0.iter().map(Vec::as_slice).collect();
    for finding in design.cores.par_iter().zip(figures).flat_map(check).collect::<Vec<_>>() {
        report(finding?);
    }
    report(arithmetic::round_trip(design)?);
    if simulator.is_none() && !Simulator::Icarus.is_installed() {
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
