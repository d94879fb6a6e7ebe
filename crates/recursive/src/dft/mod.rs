//! DFT banks with a recursive prototype.
