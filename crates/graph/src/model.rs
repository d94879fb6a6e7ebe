//! The bit-true model: the graph, on integers.

use crate::{Add, Graph, NodeId, Op, Pair, Place, Tap};

/// A word with `dropped` low bits removed, rounding down, or with zeros appended if negative.
pub(crate) fn align(word: i128, dropped: i32) -> i128 {
    let most = i128::BITS as i32 - 1;
    word >> dropped.clamp(0, most) << (-dropped).clamp(0, most)
}

/// The beats in which a loop must find its rest.
const SETTLING_BEATS: usize = 512;

/// A node's recent words: a ring whose length is a power of two.
#[derive(Clone, Copy, Debug)]
struct Ring {
    start: usize,
    mask: usize,
}

/// A tap, resolved once so that each beat need not look it up.
#[derive(Clone, Copy, Debug)]
struct Read {
    ring: Ring,
    delay: usize,
    dropped: i32,
}

#[derive(Clone, Copy, Debug)]
enum Step {
    Input(usize),
    Constant(i64),
    Add { a: Read, b: Read, subtract: bool, carry: bool },
}

/// Runs a graph whose [`Graph::formats`] exist, starting at rest.
#[derive(Clone, Debug)]
pub struct Model {
    steps: Vec<(Ring, Step)>,
    outputs: Vec<Read>,
    words: Vec<i128>,
    beat: usize,
    /// With their delays away from a frame's ends.
    pairs: Vec<(NodeId, Pair, [u32; 2])>,
}

impl Model {
    pub fn new(graph: &Graph) -> Self {
        Self::settled(graph).0
    }

    /// Also says whether the loops, started from zeros, came to rest.
    pub(crate) fn settled(graph: &Graph) -> (Self, bool) {
        let mut depths = vec![0; graph.nodes().len()];
        let operands = graph.adders().flat_map(|(_, add)| [add.a, add.b]);
        for tap in operands.chain(graph.outputs().iter().map(|output| output.tap)) {
            depths[tap.node] = depths[tap.node].max(tap.delay as usize);
        }
        let with_delays = |(id, pair): (NodeId, Pair)| {
            let mut delays = graph.nodes()[id].op.operands().map(|(tap, _)| tap.delay);
            (id, pair, [(); 2].map(|()| delays.next().unwrap_or(0)))
        };
        let pairs = graph.pairs().into_iter().map(with_delays).collect();
        let mut rings = Vec::with_capacity(depths.len());
        let mut start = 0;
        for length in depths.into_iter().map(|depth| (depth + 1).next_power_of_two()) {
            rings.push(Ring { start, mask: length - 1 });
            start += length;
        }
        let read = |tap: Tap, lsb: i32| Read {
            ring: rings[tap.node],
            delay: tap.delay as usize,
            dropped: graph.dropped(tap, lsb),
        };
        let outputs = graph.outputs().iter().map(|output| read(output.tap, output.lsb)).collect();
        let mut model = Self { steps: Vec::new(), outputs, words: vec![0; start], beat: 0, pairs };
        let rest: Vec<i64> = graph.inputs().map(|input| input.rest).collect();
        for (id, &ring) in rings.iter().enumerate() {
            let step = match graph.nodes()[id].op {
                Op::Input(_) => Step::Input(id),
                Op::Constant { word, .. } => Step::Constant(word),
                Op::Add(Add { a, b, subtract, carry, lsb }) => {
                    Step::Add { a: read(a, lsb), b: read(b, lsb), subtract, carry }
                }
            };
            let word = model.evaluate(&step, &rest);
            model.words[ring.start..=ring.start + ring.mask].fill(word);
            model.steps.push((ring, step));
        }
        if !graph.has_loops() || graph.loops_rest_at_zero() {
            return (model, true);
        }
        model.words.fill(0);
        let is_at_rest = (0..SETTLING_BEATS).any(|_| {
            let before = model.words.clone();
            model.step(&rest);
            let is_level = |ring: &Ring| {
                before[ring.start..=ring.start + ring.mask]
                    .windows(2)
                    .all(|pair| pair[0] == pair[1])
            };
            model.words == before && rings.iter().all(is_level)
        });
        (model, is_at_rest)
    }

    /// Takes one word per input, each inside its range.
    pub fn step(&mut self, inputs: &[i64]) {
        self.beat = self.beat.wrapping_add(1);
        for (ring, step) in &self.steps {
            self.words[ring.start + (self.beat & ring.mask)] = self.evaluate(step, inputs);
        }
    }

    /// Takes a beat of a frame, whose beats must come in order.
    pub fn step_at(&mut self, inputs: &[i64], place: Place) {
        for (id, pair, delays) in &self.pairs {
            if let Step::Add { a, b, .. } = &mut self.steps[*id].1
                && (place.padding > 0 || place.beat <= pair.settled_beat())
            {
                [a.delay, b.delay] =
                    delays.map(|delay| pair.delay(delay, place).unwrap_or(delay) as usize);
            }
        }
        self.step(inputs);
    }

    /// One of the [`outputs`](Self::outputs).
    pub fn output(&self, index: usize) -> i128 {
        self.read(&self.outputs[index])
    }

    /// A node's word after the last beat, or at rest before the first.
    pub fn word(&self, id: NodeId) -> i128 {
        self.read(&Read { ring: self.steps[id].0, delay: 0, dropped: 0 })
    }

    /// The outputs after the last beat, or at rest before the first.
    pub fn outputs(&self) -> impl Iterator<Item = i128> + '_ {
        self.outputs.iter().map(|read| self.read(read))
    }

    /// The output beats for these input beats.
    pub fn run(&mut self, beats: &[Vec<i64>]) -> Vec<Vec<i128>> {
        let step = |beat: &Vec<i64>| {
            self.step(beat);
            self.outputs().collect()
        };
        beats.iter().map(step).collect()
    }

    #[inline]
    fn read(&self, &Read { ring, delay, dropped }: &Read) -> i128 {
        align(self.words[ring.start + (self.beat.wrapping_sub(delay) & ring.mask)], dropped)
    }

    #[inline]
    fn evaluate(&self, step: &Step, inputs: &[i64]) -> i128 {
        match step {
            Step::Input(lane) => inputs[*lane].into(),
            Step::Constant(word) => (*word).into(),
            Step::Add { a, b, subtract, carry } => {
                let b = self.read(b) ^ -i128::from(*subtract);
                self.read(a).wrapping_add(b).wrapping_add((*carry).into())
            }
        }
    }
}
