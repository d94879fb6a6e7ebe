//! An adder graph in the making: either operand may be negated, and nothing is checked yet.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use crate::Term;
use crate::weights::Weights;

#[derive(Clone, Debug)]
pub struct Draft {
    pub inputs: usize,
    pub outputs: Vec<Option<Term>>,
    adders: Vec<[Term; 2]>,
    depths: Vec<u32>,
}

impl Draft {
    pub fn new(inputs: usize) -> Self {
        Self { inputs, outputs: Vec::new(), adders: Vec::new(), depths: vec![0; inputs] }
    }

    pub fn adders(&self) -> &[[Term; 2]] {
        &self.adders
    }

    pub fn nodes(&self) -> usize {
        self.depths.len()
    }

    pub fn depth_of(&self, term: Term) -> u32 {
        self.depths[term.node]
    }

    pub fn depth(&self) -> u32 {
        self.outputs.iter().flatten().map(|&term| self.depth_of(term)).max().unwrap_or(0)
    }

    pub fn operands(&self, node: usize) -> Option<[Term; 2]> {
        node.checked_sub(self.inputs).map(|index| self.adders[index])
    }

    pub fn add(&mut self, a: Term, b: Term) -> Term {
        self.adders.push([a, b]);
        self.depths.push(1 + self.depth_of(a).max(self.depth_of(b)));
        Term::of(self.nodes() - 1)
    }

    /// Adds the shallowest terms first, which gives the least depth (Golumbic 1976).
    pub fn sum(&mut self, terms: impl IntoIterator<Item = Term>) -> Option<Term> {
        let mut queue: BinaryHeap<_> =
            terms.into_iter().map(|term| Reverse((self.depth_of(term), term))).collect();
        loop {
            let Reverse((_, a)) = queue.pop()?;
            let Some(Reverse((_, b))) = queue.pop() else { return Some(a) };
            let sum = self.add(a, b);
            queue.push(Reverse((self.depth_of(sum), sum)));
        }
    }

    /// Every edge reversed, which computes the transposed matrix (Tellegen 1952).
    pub fn transposed(&self) -> Self {
        let mut reversed = Self::new(self.outputs.len());
        let mut readers = vec![Vec::new(); self.nodes()];
        for (index, output) in self.outputs.iter().enumerate() {
            if let Some(term) = *output {
                readers[term.node].push(Term { node: index, ..term });
            }
        }
        for node in (self.inputs..self.nodes()).rev() {
            if let Some(sum) = reversed.sum(std::mem::take(&mut readers[node])) {
                for operand in self.adders[node - self.inputs] {
                    readers[operand.node].push(sum.within(operand));
                }
            }
        }
        readers.truncate(self.inputs);
        reversed.outputs = readers.into_iter().map(|terms| reversed.sum(terms)).collect();
        reversed
    }

    /// The same outputs from nodes that are all used, odd, positive in their first weight and,
    /// unless a repeat is shallower, distinct. `None` if a weight overflows.
    pub fn tidied(&self) -> Option<Self> {
        let mut tidy = Self::new(self.inputs);
        let mut weights: Vec<Weights> = (0..self.inputs).map(Weights::of_input).collect();
        let mut known: BTreeMap<Weights, usize> = weights.iter().cloned().zip(0..).collect();
        let mut moved: Vec<Option<Term>> = (0..self.inputs).map(Term::of).map(Some).collect();
        let follow = |moved: &[Option<Term>], term: Term| Some(moved[term.node]?.within(term));
        for operands in &self.adders {
            let [a, b] = operands.map(|term| follow(&moved, term));
            let (Some(a), Some(b)) = (a, b) else {
                moved.push(a.or(b));
                continue;
            };
            let (sum, shift) = Weights::sum([a, b].map(|t| (&weights[t.node], t.shift, t.negate)))?;
            if sum.is_zero() {
                moved.push(None);
                continue;
            }
            let negate = sum.starts_negative();
            let sum = sum.scaled(0, negate)?;
            let depth = 1 + tidy.depth_of(a).max(tidy.depth_of(b));
            let twin = known.get(&sum).copied().filter(|&node| tidy.depths[node] <= depth);
            let node = twin.unwrap_or_else(|| {
                let undo = Term { shift: -shift, negate, ..Term::of(0) };
                known.insert(sum.clone(), weights.len());
                weights.push(sum);
                tidy.add(a.within(undo), b.within(undo)).node
            });
            moved.push(Some(Term { shift, negate, ..Term::of(node) }));
        }
        tidy.outputs = self.outputs.iter().map(|&output| follow(&moved, output?)).collect();
        Some(tidy.pruned())
    }

    fn pruned(&self) -> Self {
        let mut used = vec![false; self.nodes()];
        self.outputs.iter().flatten().for_each(|term| used[term.node] = true);
        for node in (self.inputs..self.nodes()).rev() {
            for operand in self.adders[node - self.inputs] {
                used[operand.node] |= used[node];
            }
        }
        let mut pruned = Self::new(self.inputs);
        let mut moved: Vec<usize> = (0..self.nodes()).collect();
        for node in (self.inputs..self.nodes()).filter(|&node| used[node]) {
            let [a, b] = self.adders[node - self.inputs].map(|t| Term { node: moved[t.node], ..t });
            moved[node] = pruned.add(a, b).node;
        }
        let follow = |term: Term| Term { node: moved[term.node], ..term };
        pruned.outputs = self.outputs.iter().map(|output| output.map(follow)).collect();
        pruned
    }
}
