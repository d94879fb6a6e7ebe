//! `synth`: area and clock rate, from the open tools.

use std::path::Path;

use crate::design::Design;
use crate::error::{Error, Result};

#[derive(clap::Args)]
#[group(id = "synth")]
pub struct Options {}

pub fn run(_: &Design, _: Option<&Path>, _: &Options, _: &mut dyn FnMut(&str)) -> Result<()> {
    Err(Error::input("this command is not built yet"))
}
