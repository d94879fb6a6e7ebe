//! Coders whose bitstreams decode.
