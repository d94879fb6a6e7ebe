//! Runs the methods that suit a matrix, and keeps the cheapest graph that passes the exact check.

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use crate::anneal::anneal;
use crate::constants::{self, Problem};
use crate::draft::Draft;
use crate::signs::{self, Preference};
use crate::{AdderGraph, matrix};

/// The greatest [`Options::effort`].
pub const MAX_EFFORT: f64 = 1000.0;

/// Independent local searches on constants. It is fixed so that threads cannot change the result.
const RUNS: u64 = 4;
/// The work of each grows with the square of the bits in all constants, up to so many bits.
const PAIRS_PER_SQUARED_BIT: f64 = 100.0;
const SEARCHED_BITS: f64 = 320.0;
/// Each round anneals the best graph so far twice, once of them transposed where that can help.
const ROUNDS: u64 = 2;
/// The work of annealing grows with a graph up to this size.
const ANNEALED_ADDERS: usize = 400;
const MOVES_PER_ADDER: f64 = 20_000.0;
/// A quick pass shares subexpressions instead if the constants are wider than this.
const QUICK_BITS: u32 = 20;
/// A spanning tree compares all pairs of rows, so it is left out past this many entries compared.
const MOST_COMPARISONS: usize = 1 << 19;

/// What to minimise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Cost {
    #[default]
    Adders,
    /// One-bit adders, as [`AdderGraph::bits`] counts them.
    Bits { input_bits: u32 },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Options {
    /// The most adders on any path.
    pub max_depth: Option<u32>,
    pub cost: Cost,
    /// Scales the work. 0 is one quick greedy pass.
    pub effort: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self { max_depth: None, cost: Cost::Adders, effort: 1.0 }
    }
}

/// Why there is no graph. Rows are counted from 0 here, and from 1 in the messages.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum SolveError {
    #[error("the matrix has no entries")]
    Empty,
    #[error("row {} has {found} entries, but the first has {expected}", row + 1)]
    Ragged { row: usize, found: usize, expected: usize },
    #[error("a depth of {limit} is too small: row {} needs at least {least}", row + 1)]
    Depth { limit: u32, least: u32, row: usize },
    #[error("the effort must be from 0 to {MAX_EFFORT}, not {0}")]
    Effort(f64),
    #[error("no graph passed the exact check")]
    Unchecked,
}

/// A cheap graph for `matrix`, which has one row per output and one column per input. The same
/// arguments give the same graph everywhere.
pub fn solve(matrix: &[Vec<i64>], options: &Options) -> Result<AdderGraph, SolveError> {
    validate(matrix, options)?;
    let max_depth = options.max_depth.unwrap_or(u32::MAX);
    let given = Search { matrix, max_depth, cost: options.cost, effort: options.effort };
    let flipped: Vec<Vec<i64>> =
        (0..matrix[0].len()).map(|column| matrix.iter().map(|row| row[column]).collect()).collect();
    // Neither depth nor widths survive transposition, so that search minds only adders.
    let transposed = Search { matrix: &flipped, max_depth: u32::MAX, cost: Cost::Adders, ..given };
    let found = if options.effort == 0.0 {
        let reversed = (matrix.len() == 1 && flipped.len() > 1).then(|| transposed.quick());
        given.best([given.quick()].into_iter().chain(reversed.map(|d| d.transposed())).collect())
    } else {
        given.thorough(&transposed)
    };
    found.map(|found| found.graph).ok_or(SolveError::Unchecked)
}

fn validate(matrix: &[Vec<i64>], options: &Options) -> Result<(), SolveError> {
    let expected = matrix.first().map(Vec::len).filter(|&n| n > 0).ok_or(SolveError::Empty)?;
    if let Some(row) = matrix.iter().position(|row| row.len() != expected) {
        return Err(SolveError::Ragged { row, found: matrix[row].len(), expected });
    }
    if !(0.0..=MAX_EFFORT).contains(&options.effort) {
        return Err(SolveError::Effort(options.effort));
    }
    let depths = matrix.iter().map(|row| matrix::least_depth(row)).enumerate();
    match (options.max_depth, depths.rev().max_by_key(|&(_, depth)| depth)) {
        (Some(limit), Some((row, least))) if limit < least => {
            Err(SolveError::Depth { limit, least, row })
        }
        _ => Ok(()),
    }
}

#[derive(Clone, Copy)]
struct Search<'a> {
    matrix: &'a [Vec<i64>],
    max_depth: u32,
    cost: Cost,
    effort: f64,
}

/// A checked graph, and the tidy draft to search on from.
struct Found {
    draft: Draft,
    graph: AdderGraph,
}

fn seeded(run: u64) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(run)
}

impl Search<'_> {
    fn constants(&self) -> Option<Problem> {
        Problem::new(self.matrix, self.max_depth, self.cost)
    }

    fn quick(&self) -> Draft {
        self.constants()
            .filter(|problem| problem.bits() <= QUICK_BITS)
            .and_then(|problem| constants::search(&problem, 0, seeded(0)))
            .unwrap_or_else(|| matrix::by_rows(self.matrix, self.max_depth))
    }

    fn thorough(&self, transposed: &Self) -> Option<Found> {
        let (mut starts, mut reversed) = (self.starts(), None);
        let is_matrix = self.matrix.len() > 1 && self.matrix[0].len() > 1;
        if self.matrix[0].len() > 1 {
            let drafts = transposed.starts();
            starts.extend(drafts.iter().map(Draft::transposed));
            reversed = transposed.best(drafts).map(|found| found.draft);
        }
        let mut best = self.best(starts)?;
        let is_plain = self.cost == Cost::Adders && self.max_depth == u32::MAX;
        // Annealing seldom beats the searches that are made for one row or column.
        let is_searched = |search: &Self| search.constants().is_some();
        let share =
            if is_plain && (is_searched(self) || is_searched(transposed)) { 0.05 } else { 1.0 };
        let adders = best.draft.adders().len().min(ANNEALED_ADDERS) as f64;
        let work = (self.effort * share * MOVES_PER_ADDER * adders) as u64;
        for round in 0..ROUNDS {
            let forward = |run| anneal(&best.draft, self.cost, self.max_depth, work, seeded(run));
            let backward = |run| match reversed.as_ref().filter(|_| is_matrix) {
                Some(draft) => anneal(draft, Cost::Adders, u32::MAX, work, seeded(run))
                    .map(|draft| draft.transposed()),
                None => forward(run),
            };
            let (first, second) = rayon::join(|| forward(2 * round), || backward(2 * round + 1));
            best = self.best([Some(best.draft), first, second].into_iter().flatten().collect())?;
            reversed = is_plain.then(|| best.draft.transposed().tidied()).flatten();
        }
        Some(best)
    }

    /// Graphs built from nothing.
    fn starts(&self) -> Vec<Draft> {
        let mut drafts = vec![matrix::by_rows(self.matrix, self.max_depth)];
        let rows = self.matrix.len();
        if rows > 1 && rows * rows * self.matrix[0].len() <= MOST_COMPARISONS {
            drafts.extend([1, 3].map(|margin| matrix::by_differences(self.matrix, margin)));
        }
        if let Some(problem) = self.constants() {
            let size = (problem.targets() as f64 * f64::from(problem.bits())).min(SEARCHED_BITS);
            let work = (self.effort * PAIRS_PER_SQUARED_BIT * size * size) as u64;
            // The fewest adders are often the fewest bits too, and easier to find.
            let by_count = Self { cost: Cost::Adders, ..*self }.constants();
            let aim = |run| by_count.as_ref().filter(|_| run == 0).unwrap_or(&problem);
            let run = |run| constants::search(aim(run), work, seeded(run));
            drafts.par_extend((0..RUNS).into_par_iter().filter_map(run));
            let fitting = drafts.iter().filter(|draft| draft.depth() <= self.max_depth);
            let to_beat = fitting.map(|draft| draft.adders().len()).min().unwrap_or(usize::MAX);
            drafts.extend(constants::optimal(&problem, to_beat));
        }
        drafts
    }

    /// The cheapest draft that is exact and shallow enough.
    fn best(&self, drafts: Vec<Draft>) -> Option<Found> {
        let signed = |draft: &Draft, preference| {
            let (adders, outputs) = signs::choose(draft, preference);
            AdderGraph::checked(self.matrix, adders, outputs)
        };
        let finish = |draft: Draft| {
            let draft = draft.tidied().filter(|draft| draft.depth() <= self.max_depth)?;
            let graphs = [Preference::Drafted, Preference::Wires].map(|p| signed(&draft, p));
            let graph = graphs.into_iter().flatten().min_by_key(|graph| self.rank(graph))?;
            Some(Found { draft, graph })
        };
        drafts.into_iter().filter_map(finish).min_by_key(|found| self.rank(&found.graph))
    }

    fn rank(&self, graph: &AdderGraph) -> [u64; 4] {
        let [adders, negations] = [graph.adders().len(), graph.negations()].map(|n| n as u64);
        let depth = graph.depth().into();
        match self.cost {
            Cost::Adders => [adders, negations, depth, graph.bits(16)],
            Cost::Bits { input_bits } => {
                // A negation that a reader cannot absorb is as wide as an input at least.
                [graph.bits(input_bits) + negations * u64::from(input_bits), adders, depth, 0]
            }
        }
    }
}
