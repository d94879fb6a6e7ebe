//! The recursive designers, against their papers and exact algebra.

mod anticausal;
mod classical;
mod cosine;
mod dft;
mod half_band;
mod lattice;
mod state_space;
