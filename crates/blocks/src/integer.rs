//! Lifting in whole numbers, rounded as a standard says. Nothing is left to choose but the adders.

use banksmith_design::standards::{IntegerStep, Standard};
use banksmith_graph::cascade::{Direction, End, Pick};
use banksmith_graph::{Add, Extension, Folding, Graph, Input, Label, Node, Op, Output, Tap};
use banksmith_shiftadd::{Options, solve};

/// One pass of a standard. Analysis has a leading word, so that each beat ends on an even sample
/// and no odd one has to wait for its neighbour.
pub struct IntegerPass {
    pub graph: Graph,
    /// How many results come before the first that counts.
    pub skip: u32,
    pub picks: Vec<Pick>,
}

/// The even or the odd words, and how many samples they lag behind the beat's newest.
#[derive(Clone, Copy)]
struct Lane {
    tap: Tap,
    lag: i32,
}

impl Lane {
    fn at(self, lag: i32) -> Tap {
        Tap { delay: self.tap.delay + ((lag - self.lag) / 2).unsigned_abs(), ..self.tap }
    }
}

struct Ladder(Vec<Node>);

fn shifted(tap: Tap, shift: i32) -> Tap {
    Tap { shift: tap.shift + shift, ..tap }
}

impl Ladder {
    fn push(&mut self, op: Op) -> Tap {
        self.0.push(op.into());
        Tap::of(self.0.len() - 1)
    }

    /// Both operands are first rounded down to multiples of `2^lsb`.
    fn add(&mut self, a: Tap, b: Tap, subtract: bool, lsb: i32) -> Tap {
        self.push(Op::Add(Add { a, b, subtract, carry: subtract, lsb }))
    }

    fn add_exactly(&mut self, a: Tap, b: Tap, subtract: bool) -> Tap {
        let lsb = |tap: Tap| self.0[tap.node].op.lsb() + tap.shift;
        self.add(a, b, subtract, lsb(a).min(lsb(b)))
    }

    /// `(±value + round) / 2^shift`, for a reader that rounds it down.
    fn scaled(&mut self, value: Tap, negate: bool, round: i64, shift: u32) -> Tap {
        let mut sum = value;
        if negate || round != 0 {
            let constant = self.push(Op::Constant { word: round, lsb: 0 });
            // The bits below the constant's lowest cannot carry.
            let lsb = if negate { 0 } else { round.trailing_zeros().min(shift) };
            sum = self.add(constant, value, negate, lsb as i32);
        }
        shifted(sum, -(shift as i32))
    }

    /// A weighted sum, and whether it comes out negated.
    fn weighted(&mut self, mut terms: Vec<Tap>, weights: &[i64]) -> Option<(Tap, bool)> {
        let graph =
            solve(&[weights.to_vec()], &Options { effort: 0.01, ..Options::default() }).ok()?;
        for adder in graph.adders() {
            let (a, b) =
                (shifted(terms[adder.a], adder.a_shift), shifted(terms[adder.b], adder.b_shift));
            terms.push(self.add_exactly(a, b, adder.subtract));
        }
        let output = graph.outputs().first()?;
        Some((shifted(terms[output.node?], output.shift), output.negate))
    }

    fn lift(&mut self, step: &IntegerStep, undo: bool, target: Lane, source: Lane) -> Option<Lane> {
        let count = step.taps.len();
        let offset = |index: usize| step.first + 2 * index as i32;
        let lag = target.lag.max(source.lag + offset(count - 1));
        let read = |index: usize| source.at(lag - offset(index));
        let term = |index: usize| match count {
            1 => read(index),
            _ => self.add_exactly(read(count - 1 - index), read(index), false),
        };
        let terms = (0..count.div_ceil(2)).map(term).collect();
        let (sum, negated) = self.weighted(terms, &step.taps[..count.div_ceil(2)])?;
        let change = self.scaled(sum, negated, step.round, step.shift);
        Some(Lane { tap: self.add(target.at(lag), change, step.subtract != undo, 0), lag })
    }
}

impl IntegerPass {
    /// Analysis first multiplies by `2^shift`, and synthesis at last divides by it and rounds.
    pub fn new(
        standard: &Standard,
        direction: Direction,
        input: Input,
        shift: u32,
    ) -> Option<Self> {
        let undo = direction == Direction::Synthesis;
        let mut ladder = Ladder(vec![Op::Input(input).into(); 2]);
        let lane = |node: usize| Lane {
            tap: shifted(Tap::of(node), if undo { 0 } else { shift as i32 }),
            lag: 1 - node as i32,
        };
        let first = if undo { [0, 1] } else { [1, 0] }.map(lane);
        let mut steps: Vec<&IntegerStep> = standard.steps.iter().collect();
        if undo {
            steps.reverse();
        }
        let mut lanes = first;
        for (number, step) in (1..).zip(steps) {
            let target = usize::from(step.odd);
            lanes[target] = ladder.lift(step, undo, lanes[target], lanes[1 - target])?;
            ladder.0[lanes[target].tap.node].label = Label::new(['e', 'o'][target], number);
        }

        let [even, odd] = lanes;
        let [older, newer] = if undo && odd.lag > even.lag { [odd, even] } else { [even, odd] };
        let lag = newer.lag.max(older.lag - 1);
        let mut taps = vec![older.at(lag + 1), newer.at(lag)];
        if undo && shift > 0 {
            taps = taps
                .into_iter()
                .map(|tap| ladder.scaled(tap, false, 1 << (shift - 1), shift))
                .collect();
        }
        // Haar's steps reach no neighbour, but its last even sample may have no partner.
        let folds = standard.steps.iter().any(|step| step.taps.len() > 1);
        let picks =
            Vec::from_iter((!folds && !undo).then_some(Pick { at: End::Padding(2), lane: 0 }));
        taps.extend(picks.iter().map(|_| first[0].at(lag + 1)));

        let extension = if standard.clamps { Extension::Clamp } else { Extension::Mirror };
        let outputs = taps.into_iter().map(|tap| Output { tap, lsb: 0 }).collect();
        let graph = Graph::new(ladder.0, outputs)
            .ok()?
            .with_folding(folds.then_some(Folding { extension, lead: !undo }));
        Some(Self { graph, skip: lag.unsigned_abs() + u32::from(!undo), picks })
    }
}
