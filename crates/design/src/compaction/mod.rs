//! Compaction filters, and the banks that they head (Kıraç 1999).
//!
//! A *compaction filter* is the band of an orthogonal bank that keeps the most of a signal's
//! variance. Its *compaction gain* is that variance over the signal's. A bank's *coding gain* is the
//! arithmetic over the geometric mean of its bands' variances.

mod bounds;
mod completion;
mod direct;
pub mod filter;
mod lanes;
pub mod nonuniform;
mod toeplitz;

pub use bounds::Bounds;
pub use completion::{completed, decorrelated};
pub use nonuniform::{Nonuniform, best_nonuniform};

use crate::paraunitary::Paraunitary;
use crate::{Process, Progress, Refusal};
use filter::{Factors, Nested, Product};
use lanes::Lanes;

const MOST_CHANNELS: usize = 32;
const MOST_TAPS: usize = 1024;

/// The spectral factors of a compaction filter that are completed and compared.
const MOST_FACTORS: usize = 1024;

/// How a bank is adapted. All but the first design a compaction filter and complete it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Solver {
    /// A search of the whole bank for the best coding gain.
    #[default]
    Direct,
    /// The best filter for two channels, in closed form, where the spectrum allows it.
    Analytical,
    /// A good filter of any length, from one Fourier transform.
    Window,
    /// The best filter that a dense grid of frequencies can tell, for moderate lengths.
    LinearProgramme,
    /// Two shorter filters, of which the second runs at a lower rate.
    Multistage,
}

/// An orthogonal bank that is adapted to a process.
#[derive(Clone, Debug)]
pub struct Compacted {
    /// The bands come by falling variance.
    pub cascade: Paraunitary,
    /// A sentence for the user, if another solver stood in for the one that was asked for.
    pub note: Option<String>,
}

/// A bank of so many stages, whose filters have `channels · (degree + 1)` taps.
pub fn bank(
    process: &Process,
    channels: usize,
    degree: usize,
    solver: Solver,
    progress: Progress,
) -> Result<Compacted, Refusal> {
    check_size(channels, degree)?;
    let lanes = Lanes::new(process, channels, degree);
    let (vectors, note) = match head(lanes.lags(), channels, solver) {
        None => (direct::search(&lanes, degree, progress), None),
        Some((product, note)) => {
            progress(0.5);
            (completion::best_vectors(&lanes, &Factors::of(&product), MOST_FACTORS), note)
        }
    };
    progress(1.0);
    Ok(Compacted { cascade: lanes.cascade(&vectors), note })
}

fn check_size(channels: usize, degree: usize) -> Result<(), Refusal> {
    let nearest = channels.clamp(2, MOST_CHANNELS);
    if channels != nearest {
        let cause = format!("an adapted bank has 2 to {MOST_CHANNELS} channels, not {channels}");
        return Err(Refusal::new("channels", cause, format!("use channels = {nearest}")));
    }
    let most = MOST_TAPS / channels - 1;
    if degree > most {
        let cause =
            format!("{channels} channels of degree {degree} need more than {MOST_TAPS} taps each");
        return Err(Refusal::new("degree", cause, format!("use degree = {most}")));
    }
    Ok(())
}

/// The compaction filter that a solver starts from, if any, and the note on a stand-in.
fn head(lags: &[f64], channels: usize, solver: Solver) -> Option<(Product, Option<String>)> {
    let designed = match solver {
        Solver::Direct => return None,
        Solver::Window => Ok(filter::by_window(lags, channels)),
        Solver::LinearProgramme => filter::by_programme(lags, channels),
        Solver::Analytical => filter::by_analysis(lags, channels),
        Solver::Multistage => Nested::best(lags, channels).map(|nested| nested.product()),
    };
    let stand_in = |obstacle| {
        let programme = (solver != Solver::LinearProgramme)
            .then(|| filter::by_programme(lags, channels).ok())
            .flatten();
        let (product, name) = match programme {
            Some(product) => (product, "linear programming"),
            None => (filter::by_window(lags, channels), "the window method"),
        };
        (product, Some(format!("{obstacle}, so {name} was used instead.")))
    };
    Some(designed.map_or_else(stand_in, |product| (product, None)))
}
