//! Cosine-modulated banks with a recursive prototype.
