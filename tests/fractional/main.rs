//! Banks with rational rates.

mod direct;
mod direct_examples;
mod direct_filters;
