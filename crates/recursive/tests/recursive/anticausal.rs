//! Finite frames whose inverse runs backwards.
