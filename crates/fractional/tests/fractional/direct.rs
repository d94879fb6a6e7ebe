//! Nguyen 2014.
