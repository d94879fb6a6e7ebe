//! Everything that `gen` writes.

use crate::design::Design;
use crate::error::Result;
use crate::figures::Figures;
use crate::manifest::{self, Manifest};
use crate::module::Module;
use crate::verify::Scenario;
use crate::{bench, handover, report, stored};

pub fn verilog<'a>(design: &Design, module: impl Into<Module<'a>>) -> String {
    let module = module.into();
    let header = match design.chain.as_ref().filter(|_| module.stage.is_some()) {
        Some(chain) => report::process::header(design, chain, module),
        None => report::header(design, module.first()),
    };
    module.netlist.verilog(&design.module(module), &header)
}

/// Each file's path inside the folder, and its content.
pub fn all(design: &Design, figures: &Figures) -> Result<Vec<(String, Vec<u8>)>> {
    let mut files = vec![
        (manifest::FILE.into(), Manifest::of(design).json()),
        (stored::FILE.into(), stored::json(design)),
        (report::FILE.into(), report::page(design, figures)),
        ("sim/main.cpp".into(), bench::DRIVER.into()),
    ];
    for scenario in Scenario::all(design, false)? {
        let (module, name) = (scenario.module, &design.module(scenario.module));
        files.extend([
            (design.file(module), verilog(design, module)),
            (format!("sim/{name}_tb.v"), bench::testbench(name, module.netlist)),
            (format!("sim/{name}.vectors"), scenario.vectors()),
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
