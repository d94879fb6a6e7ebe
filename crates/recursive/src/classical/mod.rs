//! The classical approximations.

pub(crate) mod jacobi;
