//! The file that describes a generated folder to FuseSoC.

use askama::Template;

use super::modules;
use crate::design::Design;

#[derive(Template)]
#[template(path = "handover/fusesoc.core", escape = "none")]
struct CoreFile<'a> {
    vlnv: &'a str,
    modules: Vec<String>,
    /// Each module, and what follows `sim` and `lint` in the names of its targets.
    targets: Vec<(String, String)>,
}

/// The file's path and text. `vlnv` is FuseSoC's vendor, library, name and version.
pub fn file(design: &Design, vlnv: &str) -> (String, String) {
    // A FuseSoC target has one top module, so only the first core can have the usual names.
    let later = design.modules().into_iter().skip(1).map(|own| format!("_{}", design.job_of(own)));
    let suffixes = [String::new()].into_iter().chain(later);
    let targets = modules(design).into_iter().zip(suffixes).collect();
    let text = CoreFile { vlnv, modules: modules(design), targets }.to_string();
    (format!("{}.core", design.spec.name), text)
}
