//! Cosine-modulated banks with a recursive prototype (Mao, Chan and Ho 2000).
//!
//! The prototype is `h = N(z) / D(z^2M)`. With `c(k, n) = √(2/M) cos((2k + 1)(2n + M + 1) π/4M)`,
//! band `k` is analysed by `h[n] c(k, n)` and synthesised by `h[n] c(k, delay - n)`. Since the
//! squares of `c` sum to 1 over `k`, `h[n]` is the sum of `c(k, n)` times tap `n` of analysis filter `k`.
//!
//! The numerator's 2M polyphase parts form a matrix for each pair of lanes,
//! `[[N_k, N_(M+k)], [-N_(M-1-k), N_(2M-1-k)]]`, and the bank reconstructs if each determinant is
//! the same delay times `D²`. Every matrix over `D` is held as a [`Ladder`], so that this is exactly
//! true of the quantised numbers, and both sides share one prototype. A ladder's poles are real.

mod criterion;
mod draft;
mod factor;
mod grid;
mod ladder;
mod polish;
mod request;
mod shorten;
mod squares;
mod window;

use banksmith_design::modulated::phasor;
use banksmith_design::vector::Complex;
use banksmith_design::{Progress, Refusal};
use banksmith_math::{Rational, from_f64, to_f64s};
use banksmith_stability::is_stable;
use num_traits::{One, Zero};

use crate::{Transfer, Transfers};
use draft::{STARTS, draft};
use grid::{Grid, bump, leak};
use ladder::denominator;
pub use ladder::{Kind, Ladder, Rung};
use polish::polished;
use request::Shape;
pub use request::{HIGHEST_ORDER, LEAST_ROLLOFF, LONGEST_PART, MOST_CHANNELS, Request};
pub use window::Prototype;
use window::Window;

/// The largest magnitude of a pole in `z^2M`.
pub const LARGEST_POLE: f64 = 0.95;

/// The points to a sidelobe while searching, and for the figures that are reported.
const COARSE: usize = 10;
const FINE: usize = 64;

/// The steps of each descent, and the most that they may be when multiplied by the taps.
const STEPS: usize = 200;
const WORK: usize = 16_000;

/// How far a given prototype's taps, which reach about 1, may be from ones that reconstruct.
const LARGEST_MISS: f64 = 0.01;

/// A stable bank that reconstructs exactly, with short dyadic poles and weights.
#[derive(Clone, Debug)]
pub struct Cosine {
    shape: Shape,
    window: Window<Rational>,
    numerator: Vec<Rational>,
}

/// The bank with the deepest stopband found, less about half a decibel for its few digits.
pub fn design(request: &Request, progress: Progress) -> Result<Cosine, Refusal> {
    let shape = Shape::new(request)?;
    let (grid, steps) = (Grid::new(&shape, COARSE), STEPS.min(WORK / shape.taps()));
    let mut windows = Vec::new();
    for start in &STARTS {
        let window = factor::window(&shape, &draft(&shape, &grid, start, steps));
        windows.push(polished(&shape, &grid, window, steps / 2));
        progress(windows.len() as f64 / (STARTS.len() + 1) as f64);
    }
    windows.sort_by(|a, b| a.1.total_cmp(&b.1));
    let found = windows.into_iter().find_map(|(window, _)| {
        let window = polished(&shape, &grid, window, steps).0;
        Cosine::near(shape, &grid, &window, &window.prototype(&shape))
    });
    progress(1.0);
    found.ok_or_else(|| {
        let cause = format!("no prototype of {} taps could be given short weights", shape.taps());
        Refusal::new("taps", cause, "use fewer taps, or another order")
    })
}

impl Cosine {
    fn near(shape: Shape, grid: &Grid, window: &Window<f64>, ideal: &Prototype) -> Option<Self> {
        let window = shorten::shortened(&shape, grid, window, ideal)?;
        let numerator = window.numerator(&shape);
        is_stable(&denominator(&window.poles)).then_some(Self { shape, window, numerator })
    }

    /// The bank with few digits that is within about half a decibel of a prototype, which may have any
    /// gain and need only nearly reconstruct. The other arguments are those of a [`Request`].
    pub fn quantised(
        prototype: &Prototype,
        channels: usize,
        delay: usize,
        rolloff: f64,
    ) -> Result<Self, Refusal> {
        let Prototype { numerator, poles } = prototype;
        let (taps, order) = (Some(numerator.len()), poles.len());
        let shape = Shape::new(&Request { channels, delay, taps, order, rolloff })?;
        if let Some(pole) = poles.iter().find(|pole| !(0.0..=LARGEST_POLE).contains(&pole.abs())) {
            let fix = format!("keep each pole within ±{LARGEST_POLE}");
            return Err(Refusal::new("poles", format!("a pole of {pole} is too large"), fix));
        }
        let [[a, c], [b, d]] = prototype.columns(&shape, 0);
        let terms = (0..=shape.lag).map(|n| a[n] * d[shape.lag - n] - b[n] * c[shape.lag - n]);
        let scale = terms.sum::<f64>().sqrt();
        let numerator = numerator.iter().map(|tap| tap / scale).collect();
        let scaled = Prototype { numerator, poles: poles.clone() };
        let window = factor::window(&shape, &scaled);
        let mut taps = window.numerator(&shape).into_iter().zip(&scaled.numerator);
        let fits = taps.all(|(own, given)| (own - given).abs() <= LARGEST_MISS);
        let found = fits.then(|| Self::near(shape, &Grid::new(&shape, COARSE), &window, &scaled));
        found.flatten().ok_or_else(|| {
            let cause = format!(
                "no bank with a delay of {delay} was found that is as good as the prototype"
            );
            Refusal::new(
                "numerator",
                cause,
                "check that its taps and poles reconstruct, or have one designed",
            )
        })
    }

    pub fn channels(&self) -> usize {
        self.shape.channels
    }

    /// One for each pair of lanes. Their gains are not dyadic.
    pub fn ladders(&self) -> &[Ladder<Rational>] {
        &self.window.ladders
    }

    /// The roots of `D`, in `z^2M`.
    pub fn poles(&self) -> &[Rational] {
        &self.window.poles
    }

    /// The signed digits in the ladders of one side.
    pub fn digits(&self) -> usize {
        shorten::digits(&self.window)
    }

    /// The product of all `1 - p z^-2M`.
    fn spread(&self, poles: impl Iterator<Item = Rational>) -> Vec<Rational> {
        let terms = denominator(&poles.filter(|pole| !pole.is_zero()).collect::<Vec<_>>());
        let period = 2 * self.channels();
        let mut spread = vec![Rational::zero(); period * (terms.len() - 1) + 1];
        spread.iter_mut().step_by(period).zip(terms).for_each(|(place, term)| *place = term);
        spread
    }

    /// Its gain at zero frequency is about `M √2`, which gives the round trip unit gain.
    pub fn prototype(&self) -> Transfer {
        let denominator = self.spread(self.poles().iter().cloned());
        Transfer { numerator: self.numerator.clone(), denominator }
    }

    fn decibels(&self, measure: fn(&[Complex]) -> f64) -> f64 {
        let real = Prototype { numerator: to_f64s(&self.numerator), poles: to_f64s(self.poles()) };
        20.0 * libm::log10(measure(&Grid::new(&self.shape, FINE).response(&real)))
    }

    /// The prototype's least attenuation in its stopband, against its gain at zero frequency.
    pub fn prototype_db(&self) -> f64 {
        -self.decibels(leak)
    }

    /// How far the lowest and highest bands rise above their nominal gain, on either side.
    pub fn bump_db(&self) -> f64 {
        self.decibels(bump)
    }

    /// The numerators are doubles, as each tap holds a cosine.
    pub fn transfers(&self) -> Transfers {
        let (lanes, delay) = (self.channels(), self.shape.delay());
        let (taps, scale) = (to_f64s(&self.numerator), (2.0 / lanes as f64).sqrt());
        let denominator = self.spread(self.poles().iter().map(|pole| -pole));
        let filters = |time: &dyn Fn(i64) -> i64| {
            let filter = |band: i64| {
                let tap = |(n, tap): (i64, &f64)| {
                    let turns = (2 * band + 1) * (2 * time(n) + lanes as i64 + 1);
                    from_f64(tap * scale * phasor(turns, 8 * lanes)[0]).unwrap_or_default()
                };
                let numerator = (0..).zip(&taps).map(tap).collect();
                Transfer { numerator, denominator: denominator.clone() }
            };
            (0..lanes as i64).map(filter).collect()
        };
        Transfers {
            lanes,
            analysis: filters(&|n| n),
            synthesis: filters(&|n| delay as i64 - n),
            round_trip: Transfer::delay(delay + 1 - lanes, Rational::one()),
        }
    }
}
