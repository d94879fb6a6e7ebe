//! Transforms that are made of rotations and DCTs.
