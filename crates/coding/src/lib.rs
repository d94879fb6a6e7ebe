//! What goes between analysis and synthesis, before it has bits.
