//! Set partitioning in hierarchical trees (Said and Pearlman, 1996).
//!
//! Every coefficient of a band without a parent is a root, so bands that are not octaves are simply
//! coded plane by plane.

mod contexts;
mod trees;

use std::collections::VecDeque;
use std::mem::take;

use super::arithmetic::{Channel, Decoder, Encoder};
use super::layout::Layout;
use contexts::{Contexts, Turn};
use trees::Node;

/// The bit planes after which a stream ends, whatever the rate.
const PLANES: usize = 32;

/// How far into its first interval a coefficient is put: short of the middle, as small ones abound.
const FIRST_CENTROID: f64 = 0.4;

pub fn encode(layout: &Layout, coefficients: &[f64], budget: usize) -> Vec<u8> {
    let mut encoder = Encoder::new(budget);
    Passes::new(layout, coefficients, &mut encoder).run();
    let mut stream = encoder.finish();
    stream.truncate(budget);
    stream
}

pub fn decode(layout: &Layout, stream: &[u8]) -> Vec<f64> {
    let (unknown, mut decoder) = (vec![0.0; layout.count], Decoder::new(stream));
    let mut passes = Passes::new(layout, &unknown, &mut decoder);
    passes.run();
    passes.estimates
}

enum Set {
    /// All below a node: the paper's type A.
    Descendants(Node),
    /// All below its children: type B.
    Remote(Node),
}

/// The three lists and their passes. Each step gives nothing once the stream has ended.
struct Passes<'a> {
    layout: &'a Layout,
    channel: &'a mut dyn Channel,
    contexts: Contexts<'a>,
    /// The coefficients. Like `peaks`, they mean nothing in a decoder.
    truth: &'a [f64],
    /// The greatest magnitude among the descendants of each.
    peaks: Vec<f64>,
    estimates: Vec<f64>,
    threshold: f64,
    insignificant: Vec<Node>,
    /// Indices, each with the least magnitude that its bits so far allow.
    significant: Vec<(usize, f64)>,
    /// The sets that this plane has yet to test.
    pending: VecDeque<Set>,
    /// Those that it found insignificant.
    deferred: VecDeque<Set>,
}

impl<'a> Passes<'a> {
    fn new(layout: &'a Layout, truth: &'a [f64], channel: &'a mut dyn Channel) -> Self {
        let roots = Node::roots(layout);
        let mut peaks = vec![0.0; layout.count];
        for root in &roots {
            root.find_peaks(layout, truth, &mut peaks);
        }
        let parents = roots.iter().filter(|root| root.children(layout).len() > 0);
        Self {
            layout,
            channel,
            contexts: Contexts::new(layout),
            truth,
            peaks,
            estimates: vec![0.0; layout.count],
            threshold: 1.0,
            significant: Vec::new(),
            pending: VecDeque::new(),
            deferred: parents.copied().map(Set::Descendants).collect(),
            insignificant: roots,
        }
    }

    fn run(&mut self) -> Option<()> {
        for _ in 0..PLANES {
            self.threshold /= 2.0;
            let earlier = self.significant.len();
            for node in take(&mut self.insignificant) {
                self.sort_coefficient(node, Turn::Again)?;
            }
            self.pending = take(&mut self.deferred);
            while let Some(set) = self.pending.pop_front() {
                match set {
                    Set::Descendants(node) => self.sort_descendants(node, Turn::Again)?,
                    Set::Remote(node) => self.sort_remote(node)?,
                };
            }
            self.refine(earlier)?;
        }
        Some(())
    }

    /// Like the other two sorts, says whether its subject is significant.
    fn sort_coefficient(&mut self, node: Node, turn: Turn) -> Option<bool> {
        let (index, threshold) = (node.index(self.layout), self.threshold);
        let model = self.contexts.coefficient(node, turn, threshold);
        if !self.channel.code(model, self.truth[index].abs() >= threshold)? {
            self.insignificant.push(node);
            return Some(false);
        }
        let model = self.contexts.sign(node, &self.estimates);
        let sign = if self.channel.code(model, self.truth[index] < 0.0)? { -1.0 } else { 1.0 };
        self.estimates[index] = sign * (1.0 + FIRST_CENTROID) * threshold;
        self.significant.push((index, threshold));
        self.contexts.note_coefficient(node, threshold);
        Some(true)
    }

    fn sort_descendants(&mut self, node: Node, turn: Turn) -> Option<bool> {
        let truth = self.peaks[node.index(self.layout)] >= self.threshold;
        let model = self.contexts.descendants(node, turn, self.threshold);
        if !self.channel.code(model, truth)? {
            self.deferred.push_back(Set::Descendants(node));
            return Some(false);
        }
        self.contexts.note_descendants(node);
        self.sort_children(node, Self::sort_coefficient)?;
        if node.generations(self.layout) > 1 {
            self.pending.push_back(Set::Remote(node));
        }
        Some(true)
    }

    fn sort_remote(&mut self, node: Node) -> Option<bool> {
        let reaches = |child: Node| self.peaks[child.index(self.layout)] >= self.threshold;
        let truth = node.children(self.layout).any(reaches);
        let model = self.contexts.remote(node, &self.estimates, self.threshold);
        if !self.channel.code(model, truth)? {
            self.deferred.push_back(Set::Remote(node));
            return Some(false);
        }
        self.sort_children(node, Self::sort_descendants)?;
        Some(true)
    }

    fn sort_children(
        &mut self,
        node: Node,
        sort: fn(&mut Self, Node, Turn) -> Option<bool>,
    ) -> Option<()> {
        let (mut children, mut found) = (node.children(self.layout), false);
        while let Some(child) = children.next() {
            let turn = if found { Turn::Found } else { Turn::Seeking { others: children.len() } };
            found |= sort(self, child, turn)?;
        }
        Some(())
    }

    /// One more bit of the first `count` significant coefficients.
    fn refine(&mut self, count: usize) -> Option<()> {
        for (index, least) in &mut self.significant[..count] {
            let model = self.contexts.refinement(*least, self.threshold);
            if self.channel.code(model, self.truth[*index].abs() >= *least + self.threshold)? {
                *least += self.threshold;
            }
            let estimate = &mut self.estimates[*index];
            *estimate = (*least + self.threshold / 2.0).copysign(*estimate);
        }
        Some(())
    }
}
