//! Biorthogonal banks from Jordan data (Reddy).
