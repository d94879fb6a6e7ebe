//! Denoising, sparsity and best bases.
