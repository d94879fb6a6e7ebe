//! Ideal filter banks and their factorisations for banksmith.
