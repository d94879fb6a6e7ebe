//! The files that take a core into other tools.

mod constraints;
mod core_file;
pub mod fusesoc;
mod scripts;

use crate::design::Design;

/// Each file's path inside the folder, and its text.
pub fn files(design: &Design) -> impl Iterator<Item = (String, String)> {
    let constraints = design.modules().into_iter().flat_map(|own| constraints::files(design, own));
    let core_file = core_file::file(design, &format!("banksmith:cores:{}", design.spec.name));
    constraints.chain(scripts::files(design)).chain([core_file])
}

fn modules(design: &Design) -> Vec<String> {
    design.modules().into_iter().map(|own| design.module(own)).collect()
}
