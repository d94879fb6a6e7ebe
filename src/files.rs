//! Everything that `gen` writes.

use crate::core::Core;
use crate::design::Design;
use crate::error::Result;
use crate::figures::Figures;
use crate::manifest::{self, Manifest};
use crate::verify::Scenario;
use crate::{bench, handover, report, stored};

pub fn verilog(design: &Design, core: &Core) -> String {
    core.netlist.verilog(&design.module(core), &report::header(design, core))
}

/// Each file's path inside the folder, and its content.
pub fn all(design: &Design, figures: &Figures) -> Result<Vec<(String, Vec<u8>)>> {
    let mut files = vec![
        (manifest::FILE.into(), Manifest::of(design).json()),
        (stored::FILE.into(), stored::json(design)),
        (report::FILE.into(), report::page(design, figures)),
        ("sim/main.cpp".into(), bench::DRIVER.into()),
    ];
    for (core, scenario) in design.cores.iter().zip(Scenario::all(design, false)?) {
        let module = &design.module(core);
        files.extend([
            (design.file(core), verilog(design, core)),
            (format!("sim/{module}_tb.v"), bench::testbench(module, &core.netlist)),
            (format!("sim/{module}.vectors"), scenario.vectors()),
        ]);
    }
    files.extend(handover::files(design));
    Ok(files
        .into_iter()
        .map(|(path, text): (String, String)| {
            (path, text.trim_end().bytes().chain([b'\n']).collect())
        })
        .collect())
}
