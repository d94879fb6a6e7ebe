//! What can be asked for, and the choices that stand in for what is not.

use banksmith_design::Refusal;

use crate::Split;

/// The longest analysis filter.
pub const MOST_TAPS: usize = 256;
pub const MOST_MOMENTS: usize = 8;

/// Nguyen's three designs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Algorithm {
    /// A q-th band low-pass, then the best high-pass for it. A block must have one high result.
    Linearised,
    /// Both filters at once, with flat passbands, at a local optimum.
    Local,
    /// A q-th band low-pass, then a high-pass by repeated linearisation, with flat passbands.
    Iterative,
}

impl Algorithm {
    pub fn usual(split: Split) -> Self {
        match split.high() {
            1 => Self::Linearised,
            high if high < split.low() => Self::Iterative,
            // Where the high band is the wider, a fixed low-pass leaves a poor high-pass.
            _ => Self::Local,
        }
    }
}

/// Pairs are for the analysis low-pass and high-pass. The designer chooses whatever is `None`.
#[derive(Clone, Debug, PartialEq)]
pub struct Request {
    pub split: Split,
    pub algorithm: Algorithm,
    pub moments: usize,
    pub taps: Option<[usize; 2]>,
    /// The edges of the stopbands.
    pub stopband: Option<[f64; 2]>,
    /// The edges of the bands that should be flat. The linearised design has none unless asked.
    pub passband: Option<[f64; 2]>,
    /// The round trip's delay, in blocks.
    pub delay: Option<usize>,
    /// The low-pass's largest tap, counted from 0.
    pub centre: Option<usize>,
}

impl Request {
    /// Leaves all else to the designer.
    pub fn new(split: Split, moments: usize) -> Self {
        Self {
            split,
            algorithm: Algorithm::usual(split),
            moments,
            taps: None,
            stopband: None,
            passband: None,
            delay: None,
            centre: None,
        }
    }

    pub(super) fn check(&self) -> Result<(), Refusal> {
        let Self { split, moments, .. } = *self;
        if self.algorithm == Algorithm::Linearised && split.high() > 1 {
            let cause = format!(
                "the linearised design needs one high result in a block, and {split} has {}",
                split.high()
            );
            return Err(Refusal::new("algorithm", cause, "use the iterative or the local design"));
        }
        if !(1..=MOST_MOMENTS).contains(&moments) {
            let cause = format!("a rational-rate bank cannot be designed with {moments} moments");
            return Err(Refusal::new("moments", cause, format!("ask for 1 to {MOST_MOMENTS}")));
        }
        let width = self.width();
        let [low, high] = [width, 0.5 - width];
        let is_within = |edges: [f64; 2], ranges: [[f64; 2]; 2]| {
            edges.iter().zip(ranges).all(|(&edge, [from, to])| from < edge && edge < to)
        };
        for (parameter, edges, ranges @ [[a, b], [c, d]]) in [
            ("stopband", self.stopband, [[low, 0.5], [0.0, high]]),
            ("passband", self.passband, [[0.0, low], [high, 0.5]]),
        ] {
            if edges.is_some_and(|edges| !is_within(edges, ranges)) {
                let cause = format!(
                    "an edge is out of range: at their upsampled rates, the filters of {split} \
                     pass what is below {low:.4} and above {high:.4} cycles per sample"
                );
                let fix = format!(
                    "give one between {a:.4} and {b:.4}, then one between {c:.4} and {d:.4}"
                );
                return Err(Refusal::new(parameter, cause, fix));
            }
        }
        // Each moment takes a factor of this degree.
        let least = [split.low() - 1, split.high()].map(|degree| moments * degree + 1);
        let least = [0, 1].map(|band| least[band].max(split.results()[band]));
        let taps = self.lengths();
        if (0..2).any(|band| !(least[band]..=MOST_TAPS).contains(&taps[band])) {
            let cause = format!(
                "for these moments, the filters of {split} need at least {} and {} taps, \
                 and may have {MOST_TAPS}",
                least[0], least[1]
            );
            return Err(Refusal::new("taps", cause, self.try_usual_lengths()));
        }
        if self.centre.is_some_and(|centre| centre >= taps[0]) {
            let cause = format!("the centre is not among the low-pass's {} taps", taps[0]);
            return Err(Refusal::new("centre", cause, format!("use {}", taps[0] / 2)));
        }
        Ok(())
    }

    /// Of either ideal passband.
    fn width(&self) -> f64 {
        0.5 / self.split.block() as f64
    }

    pub(super) fn stop_edges(&self) -> [f64; 2] {
        self.stopband.unwrap_or(self.split.usual_edges())
    }

    /// How far each stopband lies from its ideal edge.
    fn transitions(&self) -> [f64; 2] {
        let [low, high] = self.stop_edges();
        [low - self.width(), 0.5 - self.width() - high]
    }

    pub(super) fn pass_edges(&self) -> Option<[f64; 2]> {
        let width = self.width();
        // A q-th band filter's edges mirror each other. A free one does better with more room.
        let share = if self.algorithm == Algorithm::Local { 0.5 } else { 1.0 };
        let [low, high] = self.transitions().map(|own| (width - own).max(width / 4.0) * share);
        self.passband.or((self.algorithm != Algorithm::Linearised).then_some([low, 0.5 - high]))
    }

    pub(super) fn lengths(&self) -> [usize; 2] {
        self.taps.unwrap_or_else(|| self.usual_lengths())
    }

    /// Long enough for the transitions at some 35 dB, and for the moments.
    fn usual_lengths(&self) -> [usize; 2] {
        let block = self.split.block();
        let [low, high] = self.transitions();
        let low =
            ((1.25 / low).round() as usize).max((self.moments + 3) * block).min(MOST_TAPS - 1) | 1;
        let high = ((2.1 / high).round() as usize).max((self.moments + 3) * self.split.high());
        // Reconstruction takes an equation for every q taps of both filters from the high-pass.
        [low, high.max(3 * low / (block - 1) + self.moments).min(MOST_TAPS)]
    }

    pub(super) fn try_usual_lengths(&self) -> String {
        let [low, high] = self.usual_lengths();
        format!("try {low} and {high} taps")
    }

    /// The low-pass's centres and the delays to try, the most promising first.
    pub(super) fn placings(&self) -> Result<Vec<Placing>, Refusal> {
        let (taps, block) = (self.lengths(), self.split.block());
        let around = |given: Option<usize>, usual: usize| match given {
            Some(given) => vec![given],
            None => {
                [Some(usual), usual.checked_sub(1), Some(usual + 1)].into_iter().flatten().collect()
            }
        };
        let middle = self.centre.unwrap_or(taps[0] / 2);
        let usual_delay = (middle + (taps[1] - 1) / 2) / block;
        let mut placings = Vec::new();
        for centre in around(self.centre, middle).into_iter().filter(|&centre| centre < taps[0]) {
            for delay in around(self.delay, usual_delay) {
                // The determinant is as late as all channels together.
                let centres = [centre as f64, (delay as f64 + 0.5) * block as f64 - centre as f64];
                if (0.0..taps[1] as f64).contains(&centres[1]) {
                    placings.push(Placing { centres, delay });
                }
            }
        }
        if placings.is_empty() {
            let [low, high] = taps;
            let cause = format!("filters of {low} and {high} taps cannot have this delay");
            return Err(match self.delay {
                Some(_) => Refusal::new("delay", cause, format!("try {usual_delay} blocks")),
                None => {
                    Refusal::new("taps", "the high-pass is too short", self.try_usual_lengths())
                }
            });
        }
        Ok(placings)
    }
}

/// Where the filters have their centres, and the delay that follows.
#[derive(Clone, Copy)]
pub(super) struct Placing {
    pub centres: [f64; 2],
    pub delay: usize,
}
