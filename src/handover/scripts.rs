//! The file list, the makefiles, and the vendors' scripts.
//!
//! They hold no text of the user's but the design's name, which is an identifier, and no path but
//! relative ones, so that the folder can lie anywhere.

use askama::Template;
use banksmith_rtl::ResetPort;

use super::modules;
use crate::design::Design;
use crate::spec::Target;

#[derive(Template)]
#[template(path = "handover/Makefile", escape = "none")]
struct Makefile<'a> {
    modules: &'a [String],
    target: Target,
}

#[derive(Template)]
#[template(path = "Makefile", escape = "none")]
struct SimMakefile<'a> {
    modules: &'a [String],
}

#[derive(Template)]
#[template(path = "handover/vivado_add.tcl", escape = "none")]
struct VivadoAdd<'a> {
    name: &'a str,
    modules: &'a [String],
}

#[derive(Template)]
#[template(path = "handover/vivado_build.tcl", escape = "none")]
struct VivadoBuild<'a> {
    name: &'a str,
    modules: &'a [String],
}

#[derive(Template)]
#[template(path = "handover/quartus.qip", escape = "none")]
struct QuartusAdd<'a> {
    name: &'a str,
    modules: &'a [String],
}

#[derive(Template)]
#[template(path = "handover/quartus_build.tcl", escape = "none")]
struct QuartusBuild<'a> {
    name: &'a str,
    modules: &'a [String],
    reset: ResetPort,
}

pub fn files(design: &Design) -> [(String, String); 7] {
    let (name, modules) = (&design.spec.name, &modules(design));
    let (target, reset) = (design.spec.hardware.target, design.cores[0].netlist.reset());
    [
        (
            format!("{name}.f"),
            design.modules().into_iter().map(|own| design.file(own) + "\n").collect(),
        ),
        ("Makefile".into(), Makefile { modules, target }.to_string()),
        ("sim/Makefile".into(), SimMakefile { modules }.to_string()),
        (format!("tcl/{name}_vivado_add.tcl"), VivadoAdd { name, modules }.to_string()),
        (format!("tcl/{name}_vivado_build.tcl"), VivadoBuild { name, modules }.to_string()),
        (format!("tcl/{name}.qip"), QuartusAdd { name, modules }.to_string()),
        (
            format!("tcl/{name}_quartus_build.tcl"),
            QuartusBuild { name, modules, reset }.to_string(),
        ),
    ]
}
