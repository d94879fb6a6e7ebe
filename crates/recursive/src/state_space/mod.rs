//! Causal and stable banks of the least delay.
