//! The search: many starts, of which ever fewer are judged ever more strictly, and then rounding.

mod cost;
mod descent;
mod draft;
mod response;
mod shorten;
mod ties;

use std::f64::consts::{PI, SQRT_2};

use banksmith_design::{Progress, Refusal};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use super::{Algorithm, Request, StateSpace};
use cost::{Cost, Grid, Rigour};
use descent::Descent;
use draft::{Draft, Draw, LEVEL};
use shorten::{digits, shorten};

/// Each round's rigour, and its evaluations for each free weight.
const ROUNDS: [(Rigour, usize); 3] = [
    (Rigour { squarings: 1, stiffness: 2.0 }, 3),
    (Rigour { squarings: 3, stiffness: 10.0 }, 6),
    (FINAL, 8),
];

const FINAL: Rigour = Rigour { squarings: 4, stiffness: 30.0 };

/// One in so many drafts goes on to the next round.
const THINNING: usize = 3;

/// The starts, times the grid's points and the square of the free weights.
const WORK: usize = 120_000_000;
const MOST_STARTS: usize = 54;

/// The fewest drafts in a round. All those of the last one are rounded.
const FINALISTS: usize = 2;

/// What rounding may cost, in nepers. That is 0.25 dB.
const ALLOWANCE: f64 = 0.029;

/// The evaluations for each free weight before rounding, in which the curvature is learnt.
const SURVEY: usize = 6;

/// What one more signed digit in every weight costs when finalists are compared, in nepers.
const DIGIT: f64 = 0.05;

/// Makes the draft that a start of some number begins with.
type Start<'a> = &'a (dyn Fn(usize, Draw) -> Draft + Sync);

struct Search {
    grid: Grid,
    work: usize,
    allowance: f64,
}

/// A cosine transform, whose rows lie in their bands, with a random centre and much noise.
fn transform(channels: usize, draw: Draw) -> Draft {
    let (size, centre) = (channels as f64, draw());
    Draft::new(channels, |band, lane| {
        let time = lane as f64 + 0.5 + centre * size / 2.0;
        (SQRT_2 * libm::cos(PI * (band as f64 + 0.5) * time / size) + draw()) / size
    })
}

fn cheapest_first(mut drafts: Vec<(f64, Draft)>) -> Vec<Draft> {
    drafts.sort_by(|a, b| a.0.total_cmp(&b.0));
    drafts.into_iter().map(|(_, draft)| draft).collect()
}

impl Search {
    fn improved(&self, mut draft: Draft, (rigour, patience): (Rigour, usize)) -> (f64, Draft) {
        let cost = Cost::new(&self.grid, &draft, rigour, ties::scales(&draft));
        let mut descent = Descent::new(&cost, &draft);
        descent.advance(patience * draft.free.len());
        draft.weights = descent.weights;
        (descent.cost, draft)
    }

    /// A stable draft with short weights, and its cost with a price on their digits.
    fn rounded(&self, draft: Draft) -> Option<(f64, Draft)> {
        let mut draft = draft.lifted()?;
        draft.pin_scales();
        let cost = Cost::new(&self.grid, &draft, FINAL, Vec::new());
        let mut descent = Descent::new(&cost, &draft);
        descent.advance(SURVEY * draft.free.len());
        let needed: Vec<usize> = draft.states().map(|state| draft.largest(&state.b)).collect();
        let short = shorten(descent, self.allowance, &needed);
        let built = draft.free.iter().filter(|&&weight| weight != LEVEL);
        let digits: u32 = built.map(|&weight| digits(short.weights[weight])).sum();
        let price = short.cost + DIGIT * f64::from(digits) / draft.free.len() as f64;
        (draft.weights, draft.free) = (short.weights, short.free);
        (draft.sections.is_empty() || draft.built().is_some()).then_some((price, draft))
    }

    /// The rounded finalists, from the best on.
    fn best(&self, start: Start, progress: Progress) -> Vec<Draft> {
        let seeded = |number: usize| {
            let mut rng = Xoshiro256PlusPlus::seed_from_u64(number as u64);
            start(number, &mut || rng.random_range(-1.0..1.0))
        };
        let first = seeded(0);
        let effort = self.grid.points() * first.free.len() * first.weights.len();
        let starts = (self.work / effort).clamp(FINALISTS, MOST_STARTS);
        let mut drafts: Vec<Draft> = (0..starts).map(seeded).collect();
        for (number, round) in ROUNDS.into_iter().enumerate() {
            if number > 0 {
                drafts.truncate((drafts.len() / THINNING).max(FINALISTS));
            }
            let improved = drafts.into_par_iter().map(|draft| self.improved(draft, round));
            drafts = cheapest_first(improved.collect());
            progress((number + 1) as f64 / (ROUNDS.len() + 1) as f64);
        }
        let rounded = drafts.into_par_iter().filter_map(|draft| self.rounded(draft));
        cheapest_first(rounded.collect())
    }
}

fn joint(request: &Request, progress: Progress) -> Vec<Draft> {
    let start = |number, draw: Draw| {
        let mut draft = transform(request.channels, draw);
        ties::add_states(&mut draft, request, number, draw);
        draft
    };
    Search { grid: Grid::new(request), work: WORK, allowance: ALLOWANCE }.best(&start, progress)
}

/// Each part is rounded before the next is designed, which can then make up for some of that. All
/// finalists go on, since a filter and its reverse cost the same but suit later parts differently.
fn sequential(request: &Request, progress: Progress) -> Vec<Draft> {
    let parts = request.degree + 1;
    let search =
        Search { grid: Grid::new(request), work: WORK / (4 * parts), allowance: ALLOWANCE / 2.0 };
    let share = |part: usize| move |done: f64| progress((part as f64 + done) / parts as f64);
    let mut drafts = search.best(&|_, draw| transform(request.channels, draw), &share(0));
    for part in 1..parts {
        if drafts.is_empty() {
            break;
        }
        let start = |number: usize, draw: Draw| {
            let mut longer = drafts[number % drafts.len()].clone();
            ties::add_stage(&mut longer, draw);
            longer
        };
        drafts = search.best(&start, &share(part));
    }
    drafts
}

/// A selective bank with short dyadic weights. Rounding them leaves its inverse exact, but the
/// method's form of `A - BC` only approximate.
pub fn design(request: &Request, progress: Progress) -> Result<StateSpace, Refusal> {
    request.check()?;
    let drafts = match request.algorithm {
        Algorithm::Sequential => sequential(request, progress),
        _ => joint(request, progress),
    };
    progress(1.0);
    drafts.first().and_then(Draft::built).ok_or_else(|| {
        Refusal::new(
            "algorithm",
            "no design by this method stayed stable with short coefficients",
            "use a cascade, or a lower degree",
        )
    })
}
