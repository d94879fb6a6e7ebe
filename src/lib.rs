//! Generates verified, multiplierless Verilog for wavelets and filter banks.
