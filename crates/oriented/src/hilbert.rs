//! Two orthogonal banks whose wavelets are nearly Hilbert transforms of each other.
