//! The command line from end to end, as a user runs it.

mod accuracy;
mod bad_input;
mod checker;
mod coefficients;
mod cost;
mod examples;
mod filters;
mod folders;
mod formats;
mod handover;
mod install;
mod library;
mod lossless;
mod mcm;
mod multiband;
mod proofs;
mod rates;
mod rational;
mod reports;
mod signals;
mod stability;
mod standards;
mod support;
mod sweep;
mod synth;
mod transforms;
