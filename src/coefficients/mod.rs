//! Files of filter taps.

use crate::error::{Error, Result};

#[derive(clap::Args)]
pub struct Request {}

impl Request {
    pub fn run(self) -> Result<String> {
        Err(Error::input("this command is not built yet"))
    }
}
