//! A graph that can be rewired in place, and that finds a node by what it computes.

use rand::Rng;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::draft::Draft;
use crate::hash::IntegerMap;
use crate::{Cost, Term};

const FINGERPRINT_BITS: u32 = 124;
/// How many bits a node may have beyond the widest at the start.
const HEADROOM: u32 = 4;
/// Pricing bits takes a weight per node and input. Past this many, adders are counted instead.
const MOST_WEIGHTS: usize = 1 << 22;

#[derive(Clone, Default)]
struct Node {
    /// The node's value when the inputs are large random numbers, scaled to be odd and positive.
    fingerprint: u128,
    operands: Option<[Term; 2]>,
    readers: Vec<usize>,
    /// Readers and outputs.
    uses: u32,
    /// Its place in `State::live`.
    slot: usize,
    price: i64,
    /// Only for pricing bits: the weights, and the positions of the highest and lowest bit.
    weights: Vec<f64>,
    top: i32,
    bottom: i32,
    /// The last walk that came by, and its result.
    memo: (u64, u32),
}

pub struct State {
    inputs: usize,
    nodes: Vec<Node>,
    outputs: Vec<Option<Term>>,
    /// The inputs, then the adders in use.
    live: Vec<usize>,
    spare: Vec<usize>,
    by_fingerprint: IntegerMap<u128, usize>,
    input_bits: Option<i32>,
    max_depth: u32,
    widest: u32,
    span: i32,
    cost: i64,
    walk: u64,
    /// In sixteenths of a move.
    steps: u64,
    pub work: u64,
}

/// The depth of a path that would close a loop.
const LOOP: u32 = u32::MAX;

fn pick(dice: u32, count: usize) -> usize {
    ((u64::from(dice) * count as u64) >> 32) as usize
}

impl State {
    pub fn new(
        draft: &Draft,
        cost: Cost,
        max_depth: u32,
        random: &mut Xoshiro256PlusPlus,
    ) -> Option<Self> {
        let input_bits = match cost {
            Cost::Bits { input_bits } if draft.nodes() * draft.inputs <= MOST_WEIGHTS => {
                Some(input_bits.min(1 << 16) as i32)
            }
            _ => None,
        };
        let mut growth = vec![0; draft.inputs];
        for operands in draft.adders() {
            let [a, b] = operands.map(|term| growth[term.node] + term.shift);
            growth.push(a.max(b) + i32::from((a - b).abs() < 2));
        }
        let span = growth.into_iter().max()?.clamp(1, 70);
        let mut state = Self {
            inputs: draft.inputs,
            nodes: Vec::new(),
            outputs: Vec::new(),
            live: Vec::new(),
            spare: Vec::new(),
            by_fingerprint: IntegerMap::default(),
            input_bits,
            max_depth,
            widest: FINGERPRINT_BITS,
            span,
            cost: 0,
            walk: 0,
            steps: 0,
            work: 0,
        };
        let bits = FINGERPRINT_BITS - 16 - span as u32;
        for input in 0..draft.inputs {
            let node = state.insert(random.random::<u128>() >> (128 - bits) | 1 << bits | 1);
            if input_bits.is_some() {
                state.nodes[node].weights = vec![0.0; draft.inputs];
                state.nodes[node].weights[input] = 1.0;
            }
        }
        let mut moved: Vec<Term> = (0..draft.inputs).map(Term::of).collect();
        for operands in draft.adders() {
            let operands = operands.map(|term| moved[term.node].within(term));
            let (fingerprint, scale) = state.sum(operands)?;
            let node = state.create(fingerprint, operands, scale);
            state.attach(node);
            moved.push(Term { node, ..scale });
        }
        let follow = |term: Term| moved[term.node].within(term);
        state.outputs = draft.outputs.iter().map(|output| output.map(follow)).collect();
        for output in state.outputs.clone().into_iter().flatten() {
            state.cost += state.hold(output.node);
        }
        let widest = state.nodes.iter().map(|node| node.fingerprint.ilog2() + 1).max()?;
        state.widest = FINGERPRINT_BITS.min(widest + HEADROOM);
        Some(state)
    }

    pub fn cost(&self) -> i64 {
        self.cost
    }

    pub fn adder_price(&self) -> f64 {
        self.cost as f64 / (self.live.len() - self.inputs).max(1) as f64
    }

    /// About the largest shift that is of any use.
    pub fn span(&self) -> i32 {
        self.span
    }

    pub fn adder(&self, dice: u32) -> Option<usize> {
        self.live.get(self.inputs + pick(dice, self.live.len() - self.inputs)).copied()
    }

    pub fn any_node(&self, dice: u32) -> Term {
        Term::of(self.live[pick(dice, self.live.len())])
    }

    pub fn operands(&self, adder: usize) -> [Term; 2] {
        self.nodes[adder].operands.unwrap_or([Term::of(adder); 2])
    }

    /// Two terms that add up to `node`: its operands, a reader other than `asker` less that
    /// reader's other operand, or the node itself twice.
    pub fn split(&self, node: usize, asker: usize, dice: u32) -> Option<[Term; 2]> {
        let Node { readers, operands, .. } = &self.nodes[node];
        let scaled = |shift, negate| Term { shift, negate, ..Term::of(node) };
        match dice % 16 {
            0 => return Some([scaled(1, false), scaled(0, true)]),
            1 => return Some([scaled(-1, false); 2]),
            2..9 if operands.is_some() => return *operands,
            _ => {}
        }
        let reader = readers[pick(dice, readers.len())];
        if reader == asker {
            return *operands;
        }
        let [a, b] = self.operands(reader);
        let (own, other) = if a.node == node { (a, b) } else { (b, a) };
        let undo = Term { shift: -own.shift, ..own };
        Some([Term::of(reader), Term { negate: !other.negate, ..other }].map(|t| t.within(undo)))
    }

    /// The fingerprint of a sum, and the shift and sign that turn such a node into the sum.
    #[inline]
    fn sum(&self, [a, b]: [Term; 2]) -> Option<(u128, Term)> {
        let (low, high) = if a.shift <= b.shift { (a, b) } else { (b, a) };
        let gap = (high.shift - low.shift) as u32;
        let [x, y] = [low, high].map(|term| self.nodes[term.node].fingerprint);
        if 128 - y.leading_zeros() + gap > self.widest {
            return None;
        }
        let (x, y) = (x as i128, (y << gap) as i128);
        let sum = if low.negate == high.negate { x + y } else { x - y };
        let zeros = (sum != 0).then(|| sum.trailing_zeros())?;
        let scale = Term { shift: low.shift + zeros as i32, negate: low.negate != (sum < 0), ..a };
        let fingerprint = sum.unsigned_abs() >> zeros;
        (fingerprint >> self.widest == 0).then_some((fingerprint, scale))
    }

    pub fn existing(&self, terms: [Term; 2]) -> Option<Term> {
        let (fingerprint, scale) = self.sum(terms)?;
        Some(Term { node: *self.by_fingerprint.get(&fingerprint)?, ..scale })
    }

    /// Makes `node` of `pair` and `rest`, if that raises the cost by at most `allowance`.
    pub fn try_regrouping(&mut self, node: usize, pair: [Term; 2], rest: Term, allowance: i64) {
        let Some((fingerprint, scale)) = self.sum(pair) else { return };
        if let Some(&found) = self.by_fingerprint.get(&fingerprint) {
            self.try_operands(node, [Term { node: found, ..scale }, rest], allowance);
            return;
        }
        let frees = |term: &Term| term.node != pair[1].node && self.nodes[term.node].uses == 1;
        if allowance < 1.max(self.nodes[node].price / 2) && !self.operands(node).iter().any(frees) {
            return;
        }
        let made = self.create(fingerprint, pair, scale);
        if self.try_operands(node, [Term { node: made, ..scale }, rest], allowance) {
            self.attach(made);
        } else {
            self.remove(made);
        }
    }

    /// Gives `node` these operands if the depth allows it and the cost rises by at most
    /// `allowance`.
    pub fn try_operands(&mut self, node: usize, new: [Term; 2], allowance: i64) -> bool {
        if new.iter().any(|term| term.node == node) {
            return false;
        }
        let old = self.operands(node);
        // Without a limit, only an operand from outside the node's own cone needs a look.
        let inside = |state: &Self, term: Term| {
            let is_read = |own: &Term| {
                own.node == term.node
                    || state.operands(own.node).iter().any(|t| t.node == term.node)
            };
            old.iter().any(is_read)
        };
        let is_safe = |term: &Term| {
            inside(self, *term) || self.operands(term.node).iter().all(|&t| inside(self, t))
        };
        if (self.max_depth != u32::MAX || !new.iter().all(is_safe)) && !self.fits(node, new) {
            return false;
        }
        let price = self.price(node, new);
        let rise = price - self.nodes[node].price + self.hold(new[0].node) + self.hold(new[1].node)
            - self.release(old[0].node)
            - self.release(old[1].node);
        if rise > allowance {
            old.iter().for_each(|term| _ = self.hold(term.node));
            new.iter().for_each(|term| _ = self.release(term.node));
            return false;
        }
        self.cost += rise;
        self.detach(node);
        (self.nodes[node].operands, self.nodes[node].price) = (Some(new), price);
        self.attach(node);
        self.work += 1;
        true
    }

    fn fits(&mut self, node: usize, operands: [Term; 2]) -> bool {
        self.walk += 1;
        self.nodes[node].memo = (self.walk, LOOP);
        let below = self.depth(operands[0].node).max(self.depth(operands[1].node));
        self.walk += 1;
        let fits = below < self.max_depth
            && (self.max_depth == u32::MAX || below + self.height(node) < self.max_depth);
        self.work += self.steps / 16;
        self.steps %= 16;
        fits
    }

    fn depth(&mut self, node: usize) -> u32 {
        let Some([a, b]) = self.nodes[node].operands else { return 0 };
        if self.nodes[node].memo.0 != self.walk {
            self.steps += 2;
            let depth = self.depth(a.node).max(self.depth(b.node)).saturating_add(1);
            self.nodes[node].memo = (self.walk, depth);
        }
        self.nodes[node].memo.1
    }

    /// The most adders between a node and an output.
    fn height(&mut self, node: usize) -> u32 {
        if self.nodes[node].memo.0 != self.walk {
            self.steps += 2;
            let readers = 0..self.nodes[node].readers.len();
            let height =
                readers.map(|index| 1 + self.height(self.nodes[node].readers[index])).max();
            self.nodes[node].memo = (self.walk, height.unwrap_or(0));
        }
        self.nodes[node].memo.1
    }

    /// Counts one more use, and returns the price of all that this brings into use.
    fn hold(&mut self, node: usize) -> i64 {
        self.nodes[node].uses += 1;
        match self.nodes[node] {
            Node { uses: 1, operands: Some([a, b]), price, .. } => {
                price + self.hold(a.node) + self.hold(b.node)
            }
            _ => 0,
        }
    }

    fn release(&mut self, node: usize) -> i64 {
        self.nodes[node].uses -= 1;
        match self.nodes[node] {
            Node { uses: 0, operands: Some([a, b]), price, .. } => {
                price + self.release(a.node) + self.release(b.node)
            }
            _ => 0,
        }
    }

    fn price(&self, node: usize, operands: [Term; 2]) -> i64 {
        let Some(input_bits) = self.input_bits else { return 1 };
        let [a, b] = operands.map(|term| self.nodes[term.node].bottom + term.shift);
        (input_bits + self.nodes[node].top - a.max(b)).max(1).into()
    }

    fn insert(&mut self, fingerprint: u128) -> usize {
        let node = self.spare.pop().unwrap_or_else(|| {
            self.nodes.push(Node::default());
            self.nodes.len() - 1
        });
        (self.nodes[node].fingerprint, self.nodes[node].slot) = (fingerprint, self.live.len());
        self.live.push(node);
        self.by_fingerprint.entry(fingerprint).or_insert(node);
        node
    }

    /// A node that is neither used nor attached yet.
    fn create(&mut self, fingerprint: u128, pair: [Term; 2], scale: Term) -> usize {
        let operands = pair.map(|term| term.within(Term { shift: -scale.shift, ..scale }));
        let node = self.insert(fingerprint);
        if self.input_bits.is_some() {
            self.weigh(node, operands);
        }
        self.nodes[node].operands = Some(operands);
        self.nodes[node].price = self.price(node, operands);
        node
    }

    fn weigh(&mut self, node: usize, operands: [Term; 2]) {
        let [x, y] = operands.map(|term| {
            let power = f64::from_bits(((1023 + term.shift) as u64) << 52);
            if term.negate { -power } else { power }
        });
        let mut weights = std::mem::take(&mut self.nodes[node].weights);
        let [a, b] = operands.map(|term| &self.nodes[term.node].weights);
        weights.clear();
        weights.extend(a.iter().zip(b).map(|(a, b)| a * x + b * y));
        let exponent = |value: f64| (value.abs().to_bits() >> 52) as i32 - 1023;
        let lowest_bit =
            |&w: &f64| exponent(w) - 52 + (w.to_bits() | 1 << 52).trailing_zeros() as i32;
        let gain: f64 = weights.iter().map(|weight| weight.abs()).sum();
        let bottom = weights.iter().filter(|&&weight| weight != 0.0).map(lowest_bit).min();
        let node = &mut self.nodes[node];
        (node.top, node.bottom) = (exponent(gain.next_down()) + 1, bottom.unwrap_or(0));
        node.weights = weights;
        self.work += 1 + self.inputs as u64 / 16;
    }

    fn attach(&mut self, node: usize) {
        self.operands(node).iter().for_each(|term| self.nodes[term.node].readers.push(node));
    }

    /// Takes a node off its operands, and removes those that have no use left.
    fn detach(&mut self, node: usize) {
        for Term { node: operand, .. } in self.operands(node) {
            let Node { readers, uses, .. } = &mut self.nodes[operand];
            if let Some(index) = readers.iter().rposition(|&reader| reader == node) {
                self.steps += (readers.len() - index) as u64 / 8;
                readers.swap_remove(index);
            }
            if *uses == 0 && readers.is_empty() && operand >= self.inputs {
                self.detach(operand);
                self.remove(operand);
            }
        }
    }

    fn remove(&mut self, node: usize) {
        let Node { fingerprint, slot, .. } = self.nodes[node];
        // A draft under a depth limit may hold one value twice.
        if let Some(twin) = self.by_fingerprint.remove(&fingerprint).filter(|&twin| twin != node) {
            self.by_fingerprint.insert(fingerprint, twin);
        }
        self.live.swap_remove(slot);
        if let Some(&moved) = self.live.get(slot) {
            self.nodes[moved].slot = slot;
        }
        self.spare.push(node);
    }

    pub fn draft(&mut self) -> Draft {
        self.work += self.live.len() as u64 / 2;
        let mut draft = Draft::new(self.inputs);
        let mut placed: Vec<Option<usize>> = vec![None; self.nodes.len()];
        let mut place = |term: Term| self.place(term, &mut draft, &mut placed);
        draft.outputs = self.outputs.iter().map(|output| output.map(&mut place)).collect();
        draft
    }

    fn place(&self, term: Term, draft: &mut Draft, placed: &mut [Option<usize>]) -> Term {
        let Some(operands) = self.nodes[term.node].operands else { return term };
        let node = placed[term.node].unwrap_or_else(|| {
            let [a, b] = operands.map(|operand| self.place(operand, draft, placed));
            draft.add(a, b).node
        });
        placed[term.node] = Some(node);
        Term { node, ..term }
    }
}
