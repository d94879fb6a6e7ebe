//! A lifting scheme during the search: in doubles, and with its delays left to the end.

use banksmith_math::{Rational, from_f64, simple_fraction_near, to_f64};

use super::schedule::{FreeStep, causal, least_lags};
use super::{Lifting, Output, Step};
use crate::response::Response;

/// `lane[target][k] += value·lane[1 - target][k - delay]`. A run with one target is a step.
#[derive(Clone, Copy, Debug)]
pub struct Term {
    pub target: usize,
    pub delay: i32,
    pub value: f64,
}

impl Term {
    /// The term on the lanes that has this term's effect on the two views of them.
    pub fn through(&self, views: &[View; 2]) -> Self {
        let (target, source) = (views[self.target], views[1 - self.target]);
        Self {
            target: target.lane,
            delay: self.delay + source.lag - target.lag,
            value: self.value * source.gain / target.gain,
        }
    }
}

/// A signal that is a lane times `gain`, and `lag` beats later.
#[derive(Clone, Copy, Debug)]
pub struct View {
    pub lane: usize,
    pub gain: f64,
    pub lag: i32,
}

impl View {
    /// The lane as it is.
    pub fn plain(lane: usize) -> Self {
        Self { lane, gain: 1.0, lag: 0 }
    }
}

/// Terms from the input on, and the two bands as views of the lanes after them.
#[derive(Clone, Debug)]
pub struct Draft {
    pub terms: Vec<Term>,
    pub bands: [View; 2],
}

/// The runs of terms that form steps.
pub fn steps(terms: &[Term]) -> impl DoubleEndedIterator<Item = &[Term]> {
    terms.chunk_by(|a, b| a.target == b.target)
}

/// Appends a term, keeping each step sorted by delay, with one term per delay and no zeros.
pub fn append(terms: &mut Vec<Term>, term: Term) {
    let later = terms
        .iter()
        .rev()
        .take_while(|other| other.target == term.target && other.delay >= term.delay);
    let place = terms.len() - later.count();
    match terms.get_mut(place) {
        Some(same) if same.delay == term.delay => same.value += term.value,
        _ => terms.insert(place, term),
    }
    if terms[place].value == 0.0 {
        terms.remove(place);
    }
}

impl Draft {
    /// Brings the terms into the form that [`append`] keeps.
    pub fn new(terms: impl IntoIterator<Item = Term>, bands: [View; 2]) -> Self {
        let mut merged = Vec::new();
        for term in terms {
            append(&mut merged, term);
        }
        Self { terms: merged, bands }
    }

    /// The scheme, rounded to doubles.
    pub fn of(lifting: &Lifting) -> Self {
        let mut lags = [0; 2];
        let mut terms = Vec::new();
        for step in &lifting.steps {
            match *step {
                Step::Delay { lane } => lags[lane] += 1,
                Step::Lift { target, ref taps } => {
                    let delays = lags[1 - target] - lags[target]..;
                    terms.extend(delays.zip(taps).map(|(delay, tap)| Term {
                        target,
                        delay,
                        value: to_f64(tap),
                    }));
                }
            }
        }
        let view = |&Output { lane, ref gain }| View { lane, gain: to_f64(gain), lag: lags[lane] };
        Self::new(terms, lifting.outputs.each_ref().map(view))
    }

    /// The response of each band to the input lanes.
    pub fn responses(&self) -> [Response; 2] {
        let mut lanes = [0, 1].map(Response::unit);
        for term in &self.terms {
            lift(&mut lanes, term.target, term.value, term.delay);
        }
        self.bands.map(|band| lanes[band.lane].scaled(band.gain, band.lag))
    }

    /// The error in every tap, relative to the norm of its band.
    pub fn errors(&self, wanted: &[Response; 2]) -> Vec<f64> {
        let mut errors = Vec::new();
        for (mut response, wanted) in self.responses().into_iter().zip(wanted) {
            response.add(wanted, -1.0, 0);
            errors.extend(response.scaled(1.0 / wanted.norm(), 0).weights());
        }
        errors
    }

    /// The Euclidean norm of [`Self::errors`], or infinity if that is not a number.
    pub fn distance(&self, wanted: &[Response; 2]) -> f64 {
        let distance = self.errors(wanted).iter().map(|error| error * error).sum::<f64>().sqrt();
        if distance.is_nan() { f64::INFINITY } else { distance }
    }

    /// Whether the bands' lags are enough to make every step causal.
    pub fn is_causal(&self) -> bool {
        let newest = steps(&self.terms).map(|step| (step[0].target, i64::from(step[0].delay)));
        let least = least_lags(newest).last().unwrap_or([0; 2]);
        self.bands.iter().all(|band| least[band.lane] <= i64::from(band.lag))
    }

    /// Whether the two differ by no more than the precision they were found with.
    pub fn resembles(&self, other: &Self) -> bool {
        let alike = |(a, b): (&Term, &Term)| {
            (a.target, a.delay) == (b.target, b.delay)
                && (a.value - b.value).abs() < 1e-4 * (1.0 + a.value.abs())
        };
        self.bands[0].lane == other.bands[0].lane
            && self.terms.len() == other.terms.len()
            && self.terms.iter().zip(&other.terms).all(alike)
    }

    /// Replaces values by the simple fractions, zero among them, that rounding error hides.
    pub fn snapped(self) -> Self {
        const HARMLESS: f64 = 1e-14;
        let responses = self.responses();
        let snap = |tolerance: f64| {
            let simple = |value| {
                simple_fraction_near(value, tolerance).map_or(value, |exact| to_f64(&exact))
            };
            let terms = self.terms.iter().map(|&term| Term { value: simple(term.value), ..term });
            Self::new(terms, self.bands.map(|band| View { gain: simple(band.gain), ..band }))
        };
        let mut tries = [1e-12, 1e-13, 1e-14, 1e-15].into_iter().map(snap);
        tries.find(|draft| draft.distance(&responses) < HARMLESS).unwrap_or(self)
    }

    /// The exact, causal scheme, if there is one.
    pub fn finish(&self) -> Option<Lifting> {
        if !self.is_causal() || self.bands.iter().any(|band| band.gain == 0.0) {
            return None;
        }
        let exact = |value| simple_fraction_near(value, 0.0).or_else(|| from_f64(value));
        let mut free = Vec::new();
        for step in steps(&self.terms) {
            let mut taps = Vec::new();
            for term in step {
                taps.resize((term.delay - step[0].delay) as usize, Rational::default());
                taps.push(exact(term.value)?);
            }
            free.push(FreeStep { target: step[0].target, newest: step[0].delay.into(), taps });
        }
        let mut lags = [0; 2];
        for band in self.bands {
            lags[band.lane] = band.lag.into();
        }
        let output = |band: View| Some(Output { lane: band.lane, gain: exact(band.gain)? });
        Some(Lifting {
            steps: causal(&free, lags),
            outputs: [output(self.bands[0])?, output(self.bands[1])?],
        })
    }
}

/// Adds the other response to `pair[target]`, times `value` and `delay` beats later.
pub fn lift(pair: &mut [Response; 2], target: usize, value: f64, delay: i32) {
    let [first, second] = pair;
    if target == 0 { first.add(second, value, delay) } else { second.add(first, value, delay) }
}

/// The ways to write a constant matrix, indexed by output and input, as two terms and two views.
pub fn split_constant(matrix: [[f64; 2]; 2]) -> impl Iterator<Item = Draft> {
    let split = move |(output, lane): (usize, usize)| {
        let (row, other_row) = (matrix[output], matrix[1 - output]);
        let first = row[1 - lane] / row[lane];
        let other_gain = other_row[1 - lane] - other_row[lane] * first;
        let second = other_row[lane] / other_gain;
        let mut views = [
            View { lane, gain: row[lane], lag: 0 },
            View { lane: 1 - lane, gain: other_gain, lag: 0 },
        ];
        views.rotate_left(output);
        let terms = [(lane, first), (1 - lane, second)].map(|(target, value)| Term {
            target,
            delay: 0,
            value,
        });
        (first.is_finite() && second.is_finite()).then(|| Draft::new(terms, views))
    };
    [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().filter_map(split)
}
