//! Murugesan 2014.
