//! Figures of merit of a bank, ideal or as built.
//!
//! A measure of a low-pass does not depend on its scale, its sign or the zeros that pad it, unless
//! it says so. Where a plain number is undefined, as for a filter of zeros, it is not finite.

mod analyticity;
mod bands;
mod cascade;
mod coding_gain;
mod holder;
mod joint_radius;
mod moments;
mod phase;
mod sequence;
mod sobolev;
mod spectrum;
mod square;
mod stability;
mod taswell;

pub use analyticity::{Analyticity, analyticity};
pub use bands::{Parts, attenuation_db, gains, is_paraunitary};
pub use cascade::{cascade, scaling_function, wavelet_function};
pub use coding_gain::coding_gain_db;
pub use holder::{Holder, holder, rioul_bounds};
pub use moments::{Taps, sum_rule, vanishing_moments};
pub use phase::{GroupDelay, Symmetry, asymmetry, group_delay, symmetry};
pub use sobolev::sobolev;
pub use spectrum::{magnitude, stopband_db};
pub use stability::{FourierTest, Stability, fourier_test, stability};
pub use taswell::{HolderEstimate, MomentTests, holder_estimate, moment_tests};
