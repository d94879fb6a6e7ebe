//! The kernels of an all-pass pair with embedded states (Sezen), in whole numbers.
//!
//! A loop cannot be told that a line has ended, so each beat of padding has outputs of its own, which
//! leave out the states from beyond the end. Synthesis takes the same steps along the reversed line.

use banksmith_graph::cascade::{Direction, End, Flush, Framing, Pick};
use banksmith_graph::{Add, Graph, Input, Label, Node, Op, Output, Tap};
use banksmith_recursive::anticausal::{Feedback, Lossless};
use banksmith_shiftadd::{Digit, signed_digits};
use num_rational::BigRational;

/// One pass of either side.
pub struct EmbeddedPass {
    pub graph: Graph,
    pub framing: Framing,
    pub picks: Vec<Pick>,
}

/// A tap, and whether it counts negatively.
type Term = (Tap, bool);

struct Adders(Vec<Node>);

fn delayed(tap: Tap, beats: usize) -> Tap {
    Tap { delay: tap.delay + beats as u32, ..tap }
}

fn shifted(tap: Tap, shift: i32) -> Tap {
    Tap { shift: tap.shift + shift, ..tap }
}

impl Adders {
    /// No node is made twice.
    fn node(&mut self, op: Op) -> Tap {
        Tap::of(self.0.iter().position(|node| node.op == op).unwrap_or_else(|| {
            self.0.push(op.into());
            self.0.len() - 1
        }))
    }

    /// Of both operands, each rounded down to a whole number.
    fn lift(&mut self, a: Tap, b: Tap, subtract: bool) -> Tap {
        self.node(Op::Add(Add { a, b, subtract, carry: subtract, lsb: 0 }))
    }

    fn plus(&mut self, one: Term, other: Term) -> Term {
        let ((a, negative), (b, _)) = if one.1 { (other, one) } else { (one, other) };
        let (subtract, lsb) = (one.1 != other.1, |tap: Tap| self.0[tap.node].op.lsb() + tap.shift);
        let lsb = lsb(a).min(lsb(b));
        (self.node(Op::Add(Add { a, b, subtract, carry: subtract, lsb })), negative)
    }

    /// The exact sum of some words, each by its weight. `None` if it is always zero.
    fn weighted(&mut self, feedback: &Feedback, words: &[Tap]) -> Option<Tap> {
        let mut sum = None;
        for (&weight, word) in feedback.weights.iter().zip(words) {
            let digit = |Digit { shift, negate }| {
                (shifted(Tap::of(word.node), shift - feedback.shift as i32), negate)
            };
            let digits =
                signed_digits(&BigRational::from_integer(weight.into())).into_iter().flatten();
            let product = digits.map(digit).reduce(|sum, digit| self.plus(sum, digit));
            if let Some((product, negative)) = product {
                let term = (delayed(product, word.delay as usize), negative);
                sum = Some(sum.map_or(term, |sum| self.plus(sum, term)));
            }
        }
        Some(match sum? {
            (sum, false) => sum,
            negative => {
                let zero = self.node(Op::Constant { word: 0, lsb: 0 });
                self.plus((zero, false), negative).0
            }
        })
    }

    /// The word that a branch's loop remembers.
    fn state(&mut self, feedback: &Feedback, input: Tap, lane: usize) -> Tap {
        if feedback.weights.iter().all(|&weight| weight == 0) {
            return input;
        }
        // What it subtracts can be made only once it exists.
        let add = Add { a: input, b: input, subtract: true, carry: true, lsb: 0 };
        let state = self.node(Op::Add(add));
        let past: Vec<Tap> = (0..feedback.weights.len()).map(|age| delayed(state, age)).collect();
        let b = delayed(self.weighted(feedback, &past).expect("it has a weight"), 1);
        self.0[state.node] = Node { op: Op::Add(Add { b, ..add }), label: Label::new('w', lane) };
        state
    }

    /// A branch's result, from the states that lie inside the line, the oldest first.
    fn result(&mut self, feedback: &Feedback, states: &[Tap]) -> Tap {
        match self.weighted(feedback, &states[1..]) {
            Some(sum) => self.lift(states[0], sum, false),
            None => states[0],
        }
    }
}

impl EmbeddedPass {
    /// `None` if a loop is too slow to die away.
    pub fn new(pair: &Lossless, direction: Direction, input: Input) -> Option<Self> {
        let (order, is_analysis) = (pair.order(), direction == Direction::Analysis);
        let mut adders = Adders(vec![Op::Input(input).into(); 2]);
        let mut words = [0, 1].map(Tap::of);
        if !is_analysis {
            let [high, low] = words;
            let even = adders.lift(low, shifted(high, -1), true);
            words = [even, adders.lift(even, high, false)];
        }
        let states = [0, 1].map(|lane| adders.state(&pair.lanes()[lane], words[lane], lane));

        let mut results = |padding: usize| {
            let [even, odd] = [0, 1].map(|lane| {
                // The last even sample of an odd line lends its state to the partner that it lacks.
                let state = |age| delayed(states[if 2 * age < padding { 0 } else { lane }], age);
                let inside: Vec<Tap> = (padding / 2..=order).rev().map(state).collect();
                adders.result(&pair.lanes()[lane], &inside)
            });
            match is_analysis {
                false => vec![odd, even],
                true if padding > 2 * order => vec![even],
                true => {
                    let high = adders.lift(odd, even, true);
                    vec![adders.lift(even, shifted(high, -1), false), high]
                }
            }
        };
        let (mut taps, mut picks) = (results(0), Vec::new());
        // A reversed line is always even.
        for padding in (1..=2 * order + 1).filter(|padding| is_analysis || padding % 2 == 0) {
            for (lane, tap) in results(padding).into_iter().enumerate() {
                taps.push(tap);
                picks.push(Pick { at: End::Padding(padding as u32), lane });
            }
        }
        let outputs = taps.into_iter().map(|tap| Output { tap, lsb: 0 }).collect();
        let framing = Framing {
            wrap: None,
            reversed: !is_analysis,
            lead: false,
            skip: 2 * order as u32,
            flush: Flush::Kept,
        };
        Some(Self { graph: Graph::new(adders.0, outputs).ok()?, framing, picks })
    }
}
