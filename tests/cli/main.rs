//! The command line from end to end, as a user runs it.

mod accuracy;
mod bad_input;
mod checker;
mod cost;
mod examples;
mod folders;
mod lossless;
mod mcm;
mod rational;
mod reports;
mod signals;
mod standards;
mod support;
mod sweep;
mod transforms;
