//! Designers of one compaction filter.
//!
//! Each takes the autocorrelation at as many lags as the filter is to have taps, and finds the
//! filter's own autocorrelation, its [`Product`]. That fixes the gain and leaves the phase open.

mod analytical;
mod factors;
mod multistage;
mod product;
mod programme;
mod roots;
mod window;

pub use analytical::Quadrature;
pub use factors::Factors;
pub use multistage::{Nested, Split};
pub use product::Product;
pub use programme::{Repair, on_grid};
pub use window::{brick_wall, optimally_windowed, triangular};

/// The simplex method takes too long beyond this.
const MOST_PROGRAMME_TAPS: usize = 128;

/// Points of a programme's grid, at which the repair costs about a millionth of the gain.
const DENSE_GRID: usize = 16384;

/// Why a method does not apply, as the start of a sentence.
type Obstacle = String;

/// The window method, at its shortest period and with its best window.
pub fn by_window(lags: &[f64], channels: usize) -> Product {
    let period = (2 * (lags.len() - 1)).next_multiple_of(channels);
    optimally_windowed(&brick_wall(lags, channels, period), lags, lags.len())
}

/// Linear programming on a dense grid.
pub fn by_programme(lags: &[f64], channels: usize) -> Result<Product, Obstacle> {
    if lags.len() > MOST_PROGRAMME_TAPS {
        return Err(format!("Linear programming stops at {MOST_PROGRAMME_TAPS} taps"));
    }
    on_grid(lags, channels, DENSE_GRID, Repair::Lift)
        .ok_or_else(|| "The linear programme could not be solved".to_owned())
}

/// The analytical method.
pub fn by_analysis(lags: &[f64], channels: usize) -> Result<Product, Obstacle> {
    if channels != 2 {
        return Err("The analytical method is for two channels only".to_owned());
    }
    match Quadrature::of(lags) {
        Some(quadrature) if quadrature.is_valid() => Ok(quadrature.product),
        _ => Err("The analytical method has no solution for this spectrum".to_owned()),
    }
}
