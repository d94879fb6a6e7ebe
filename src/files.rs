//! Everything that `gen` writes.

use askama::Template;

use crate::core::Core;
use crate::design::Design;
use crate::error::Result;
use crate::figures::Figures;
use crate::manifest::{self, Manifest};
use crate::verify::Scenario;
use crate::{bench, report, stored};

/// The clock that is constrained when the spec names none.
const DEFAULT_MHZ: f64 = 100.0;

#[derive(Template)]
#[template(path = "clock.sdc", escape = "none")]
struct Constraint<'a> {
    module: &'a str,
    period_ns: String,
    clock_mhz: f64,
}

#[derive(Template)]
#[template(path = "Makefile", escape = "none")]
struct Makefile {
    modules: Vec<String>,
}

pub fn verilog(design: &Design, core: &Core) -> String {
    core.netlist.verilog(&design.module(core), &report::header(design, core))
}

/// Each file's path inside the folder, and its content.
pub fn all(design: &Design, figures: &Figures) -> Result<Vec<(String, Vec<u8>)>> {
    let modules = design.cores.iter().map(|core| design.module(core)).collect();
    let mut files = vec![
        (manifest::FILE.into(), Manifest::of(design).json()),
        (stored::FILE.into(), stored::json(design)),
        (report::FILE.into(), report::page(design, figures)),
        ("sim/Makefile".into(), Makefile { modules }.to_string()),
        ("sim/main.cpp".into(), bench::DRIVER.into()),
    ];
    let clock_mhz = design.spec.hardware.clock_mhz.unwrap_or(DEFAULT_MHZ);
    for (core, scenario) in design.cores.iter().zip(Scenario::all(design, false)?) {
        let module = &design.module(core);
        let constraint =
            Constraint { module, period_ns: format!("{:.3}", 1000.0 / clock_mhz), clock_mhz };
        files.extend([
            (design.file(core), verilog(design, core)),
            (format!("sim/{module}_tb.v"), bench::testbench(module, &core.netlist)),
            (format!("sim/{module}.vectors"), scenario.vectors()),
            (format!("constraints/{module}.sdc"), constraint.to_string()),
        ]);
    }
    Ok(files
        .into_iter()
        .map(|(path, text): (String, String)| {
            (path, text.trim_end().bytes().chain([b'\n']).collect())
        })
        .collect())
}
