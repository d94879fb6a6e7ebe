//! Figures of merit of a bank.
