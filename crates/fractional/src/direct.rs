//! The designers of the four filters themselves.
