//! Polynomials, exact rationals and roots for banksmith.
