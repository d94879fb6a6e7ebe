//! Runs simulators and synthesis tools for banksmith.
