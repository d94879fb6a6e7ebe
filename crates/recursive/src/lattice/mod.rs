//! Lossless lattices.
