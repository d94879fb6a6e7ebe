//! Any filters and a decimation, seen as a frame.
