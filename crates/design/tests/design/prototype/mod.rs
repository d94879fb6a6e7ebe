//! Prototypes of modulated banks.
