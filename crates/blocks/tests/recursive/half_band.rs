//! The two-channel all-pass pair.
