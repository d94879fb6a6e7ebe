//! Proofs and gate-level netlists, by Yosys.
