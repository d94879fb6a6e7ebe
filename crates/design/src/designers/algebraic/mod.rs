//! Banks whose taps follow from exact algebra.
