//! Ideal filter banks and their factorisations for banksmith.
//!
//! A bank takes M samples per *beat*: beat `k` carries `x[Mk + p]` on *lane* `p`. It has M bands, or
//! more if it is oversampled.
//!
//! - Analysis: `band_b[k] = Σ_n h_b[n] x[Mk + M - 1 - n]`, which for two channels is
//!   `pywt.dwt(x, wavelet, mode="zero")`.
//! - Synthesis: `y[Mk + p] = Σ_b Σ_d f_b[Md + p] band_b[k - d]`.
//!
//! A [`Bank`] holds the filters. A [`Lattice`] and a [`Lifting`] scheme are two ways to compute the
//! analysis side of a two-channel bank with fewer operations; [`paraunitary`], [`ladder`] and
//! [`modulated`] hold those for any number of bands.

mod bank;
pub mod boundary;
pub mod compaction;
pub mod designers;
mod error;
mod factors;
mod fir;
pub mod frame;
pub mod jordan;
pub mod ladder;
mod lattice;
mod lifting;
pub mod linear_phase;
pub mod measures;
pub mod modulated;
pub mod paraunitary;
mod process;
pub mod rational;
pub mod reference;
mod refusal;
mod response;
mod shorten;
pub mod standards;
mod taps;
pub mod vector;
mod wavelets;

pub use bank::{Bank, RoundTrip, rounded};
pub use error::{BankError, Filter, Fix, NoFactorisation, Side};
pub use factors::Factors;
pub use fir::Fir;
pub use lattice::{Lattice, Section};
pub use lifting::{Lifting, Output, Step, UserStep};
pub use process::Process;
pub use refusal::Refusal;
pub use shorten::{deviation, few_digits};
pub use taps::{filters_of, matrices_of};
pub use wavelets::{wavelet, wavelet_names};

/// Is told the share of a long design that is done, from 0 to 1.
pub type Progress<'a> = &'a (dyn Fn(f64) + Sync);
