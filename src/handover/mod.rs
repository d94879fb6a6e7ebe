//! The files that take a core into other tools.

pub mod fusesoc;
