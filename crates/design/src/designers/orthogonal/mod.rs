//! Orthogonal banks that come from spectral factors or from an optimiser.
