//! A beam search that chooses sections from both ends inwards, and leaves the dependent one last.

use super::design::{Design, Tally};
use super::direction::Direction;
use super::node::{Fork, Node};
use super::relaxation::Misfit;
use super::remainder::{End, Remainder};
use super::target::Target;

/// Bounds the beam's width times the cube of the sections, which its time roughly follows.
const WORK: usize = 512_000;
const WIDEST: usize = 512;

/// Narrow beams go first, since what they find prunes the wide ones.
const NARROWINGS: [usize; 3] = [64, 8, 1];

/// The candidates weighed for each place in the beam, and the most that one node offers.
const CANDIDATES_PER_PLACE: usize = 32;
const MOST_CANDIDATES: usize = 512;

/// What a fraction bit counts for against a digit, while there are bits to spare and otherwise.
const SPARE_BIT_PRICE: f64 = 0.1;
const SCARCE_BIT_PRICE: f64 = 0.5;

/// The bounds that a design must keep. An infinite residual asks for no second moment.
#[derive(Clone, Copy)]
pub struct Limits {
    pub deviation: f64,
    pub residual: f64,
    pub fraction_bits: u32,
}

/// The best design that the search finds.
pub fn cheapest(target: &Target, limits: Limits) -> Option<Design> {
    let mut search = Search::new(target, limits)?;
    passes(target.sections()).for_each(|pass| search.run(pass));
    search.best
}

/// Whether the search finds a design early on. If so, [`cheapest`] finds one too.
pub fn is_within_reach(target: &Target, limits: Limits) -> bool {
    let Some(mut search) = Search::new(target, limits) else { return false };
    let is_quick = |pass: &Pass| pass.width * target.sections().pow(3) <= WORK / 8;
    passes(target.sections()).take_while(is_quick).any(|pass| {
        search.run(pass);
        search.best.is_some()
    })
}

/// One descent from the root.
#[derive(Clone, Copy)]
struct Pass {
    width: usize,
    dependent: usize,
    /// Whether the end that has less freedom goes first. Neither order is always the better.
    is_steep_first: bool,
}

fn passes(sections: usize) -> impl Iterator<Item = Pass> {
    let widest = WIDEST.min(WORK / sections.pow(3));
    NARROWINGS.into_iter().flat_map(move |narrowing| {
        let width = widest.div_ceil(narrowing);
        // A dependent section at an end leaves only one order.
        let steep = (0..sections).map(|dependent| (dependent, true));
        let flat = (1..sections - 1).map(|dependent| (dependent, false));
        steep.chain(flat).map(move |(dependent, is_steep_first)| Pass {
            width,
            dependent,
            is_steep_first,
        })
    })
}

struct Search {
    limits: Limits,
    goal: Misfit,
    root: Node,
    best: Option<Design>,
}

impl Search {
    fn new(target: &Target, limits: Limits) -> Option<Self> {
        (limits.deviation > 0.0 && limits.residual > 0.0).then_some(())?;
        let goal = Misfit::new(limits.deviation, limits.residual);
        Some(Self { limits, goal, root: Node::root(target, goal)?, best: None })
    }

    fn run(&mut self, Pass { width, dependent, is_steep_first }: Pass) {
        let mut nodes = vec![self.root.clone()];
        let count = self.root.fit.remainder.sections();
        if count == 1 {
            let Node { sections, tally, fit } = &nodes[0];
            return self.close(&sections[..1], dependent, *tally, || fit.remainder.clone());
        }
        let (mut first, mut last) = (0, count - 1);
        while let Some(leader) = nodes.first() {
            let [input, output] =
                [End::Input, End::Output].map(|end| leader.fit.valley(end).steepness);
            let from_input =
                last == dependent || (first < dependent && (input > output) == is_steep_first);
            let (end, index) = if from_input { (End::Input, first) } else { (End::Output, last) };
            (first, last) = if from_input { (first + 1, last) } else { (first, last - 1) };

            let forks: Vec<Fork> =
                nodes.iter().map(|node| node.fork(end, index, self.goal)).collect();
            let each = (CANDIDATES_PER_PLACE * width / forks.len()).min(MOST_CANDIDATES);
            if first == last {
                return forks.iter().for_each(|fork| self.finish(fork, each, dependent));
            }
            nodes = self.advance(&forks, each, width);
        }
    }

    /// The most promising `width` nodes that have one section more, from `each` of every fork.
    fn advance(&self, forks: &[Fork], each: usize, width: usize) -> Vec<Node> {
        let bits = self.limits.fraction_bits;
        let has_spare = self.best.as_ref().is_some_and(|best| best.fraction_bits + 3 <= bits);
        let price = if has_spare { SPARE_BIT_PRICE } else { SCARCE_BIT_PRICE };
        let mut choices = Vec::new();
        for fork in forks {
            let sections = fork.candidates(each, bits).into_iter();
            let cheap = sections.filter(|section| self.can_win(fork.node.tally, *section));
            choices.extend(cheap.filter_map(|section| fork.weigh(section, bits, price)));
        }
        // Some choices will not survive their new fit, so twice as many are lined up.
        let order = least_first(choices.iter().map(|(outlook, _)| *outlook), 2 * width);
        order.filter_map(|index| choices[index].1.taken()).take(width).collect()
    }

    /// Whether these sections and one more leave a digit for the gain.
    fn can_win(&self, tally: Tally, next: Direction) -> bool {
        self.best.as_ref().is_none_or(|best| tally.digits + next.digits() < best.digits)
    }

    /// Tries each candidate for the last plain section.
    fn finish(&mut self, fork: &Fork, each: usize, dependent: usize) {
        let Node { mut sections, tally, .. } = *fork.node;
        let count = self.root.fit.remainder.sections();
        for section in fork.candidates(each, self.limits.fraction_bits) {
            if self.can_win(tally, section)
                && let Some(tally) = tally.with(section)
            {
                sections[fork.index] = section;
                self.close(&sections[..count], dependent, tally, || fork.rest(section));
            }
        }
    }

    /// Adds the dependent section and the gain, and keeps the design if it is the best so far.
    fn close(
        &mut self,
        sections: &[Direction],
        dependent: usize,
        tally: Tally,
        rest: impl Fn() -> Remainder,
    ) {
        let closing = tally.state.closing();
        if !self.can_win(tally, closing) {
            return;
        }
        let (digits, fraction_bits, gain) = tally.closed();
        if fraction_bits > self.limits.fraction_bits {
            return;
        }
        let rest = rest();
        let (deviation, residual) = (rest.deviation(), rest.residual().abs());
        let is_better = |best: &Design| (digits, fraction_bits, deviation) < best.rank();
        if deviation <= self.limits.deviation
            && residual <= self.limits.residual
            && self.best.as_ref().is_none_or(is_better)
        {
            let mut sections = sections.to_vec();
            sections[dependent] = closing;
            self.best = Some(Design { sections, gain, digits, fraction_bits, deviation, residual });
        }
    }
}

/// The positions of the `count` least values, in rising order. Ties go to the earlier.
fn least_first(values: impl Iterator<Item = f64>, count: usize) -> impl Iterator<Item = usize> {
    let mut entries: Vec<(f64, usize)> = values.zip(0..).collect();
    let order = |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
    if entries.len() > count {
        entries.select_nth_unstable_by(count, order);
        entries.truncate(count);
    }
    entries.sort_unstable_by(order);
    entries.into_iter().map(|(_, index)| index)
}
