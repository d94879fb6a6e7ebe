//! What goes between analysis and synthesis, before it has bits.
//!
//! Filters follow the conventions of `banksmith_design`, and an autocorrelation starts at lag 0.

mod allocation;
mod colouring;
mod gain;
mod loading;
mod points;
mod prediction;
mod realisation;

pub use allocation::{MOST_BITS, allocate};
pub use colouring::{Colouring, Costs, colouring, non_orthogonality};
pub use gain::{Coder, band_autocorrelation, coding_gain_db, wiener_gain};
pub use loading::{distortion, loading};
pub use points::Points;
pub use prediction::{Predictor, half_whitening, is_stable, predictor};
pub use realisation::realisation;
