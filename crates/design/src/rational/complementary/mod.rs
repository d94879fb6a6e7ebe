//! Biorthogonal banks: one short filter is rounded, and the other is solved for.
