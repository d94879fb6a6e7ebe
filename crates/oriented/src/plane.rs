//! Banks on images.
