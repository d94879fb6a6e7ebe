//! coefficients
