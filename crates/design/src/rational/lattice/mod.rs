//! Orthogonal banks: a dyadic lattice with one dependent section.
