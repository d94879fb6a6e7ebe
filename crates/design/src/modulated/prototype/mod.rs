//! Symmetric low-pass prototypes from a stopband attenuation.
