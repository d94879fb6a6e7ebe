//! A graph's nodes as pieces of hardware, each of which takes one slot in the pipeline.
//!
//! A node is one piece, unless its carry chain is cut to meet a fast clock, or a multiplier does
//! its work.

use std::ops::Range;

use banksmith_graph::{Add, Formats, Graph, Multiple, NodeId, Op, Tap, components};

use crate::Hardware;
use crate::schedule::Arithmetic;

/// The bits from `start` up to, but not including, `end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub start: u8,
    pub end: u8,
}

impl Span {
    pub const EMPTY: Self = Self { start: u8::MAX, end: 0 };

    #[inline]
    pub fn new(start: i32, end: i32) -> Self {
        let bit = |index: i32| index.clamp(0, u8::MAX.into()) as u8;
        if start.max(0) < end { Self { start: bit(start), end: bit(end) } } else { Self::EMPTY }
    }

    #[inline]
    pub fn len(self) -> u32 {
        self.end.saturating_sub(self.start).into()
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.end <= self.start
    }

    pub fn bits(self) -> Range<i32> {
        self.start.into()..self.end.into()
    }

    /// The shortest span that holds both.
    #[inline]
    pub fn hull(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    pub(crate) fn within(self, other: Self) -> Self {
        Self::new(self.start.max(other.start).into(), self.end.min(other.end).into())
    }
}

/// Some bits of a piece, numbered as in its node's word.
#[derive(Clone, Copy, Debug)]
pub struct Read {
    pub piece: usize,
    pub delay: u32,
    pub bits: Span,
    /// Those of `bits` that enter a carry chain or a port, and so must have the right polarity.
    pub polar: Span,
    pub negate: bool,
}

/// An input, a multiplier, or some bits of an adder.
#[derive(Clone, Debug)]
pub struct Piece {
    pub node: NodeId,
    pub bits: Span,
    /// Those of `bits` that need a carry chain; lower ones pass through from one operand.
    pub chain: Span,
    /// The piece has one more bit, `bits.end`, which is the next piece's carry.
    pub carries_on: bool,
    pub product: Option<Multiple>,
    pub reads: Vec<Read>,
}

impl Piece {
    pub fn is_input(&self) -> bool {
        self.chain.is_empty() && self.product.is_none()
    }

    /// Every bit that the piece drives.
    pub fn driven(&self) -> Span {
        Span { end: self.bits.end + u8::from(self.carries_on), ..self.bits }
    }
}

/// Every piece of a graph, each after those that it reads without a delay.
#[derive(Clone, Debug)]
pub struct Layout {
    pub pieces: Vec<Piece>,
    /// What the output ports read.
    pub outputs: Vec<Read>,
    of_node: Vec<Range<usize>>,
}

/// How many low bits of a sum are simply one operand's, because the other has none there.
fn passed_bits(graph: &Graph, add: &Add) -> i32 {
    let padding = |tap: Tap| (-graph.dropped(tap, add.lsb)).max(0);
    let from_a = if add.offset() == 0 { padding(add.b) } else { 0 };
    let from_b = if add.carry { 0 } else { padding(add.a) };
    from_a.max(from_b)
}

impl Layout {
    /// No carry chain is longer than `limb` bits.
    pub(crate) fn new(arithmetic: &Arithmetic, hardware: &Hardware, limb: Option<u32>) -> Self {
        let Arithmetic { graph, formats, detours } = arithmetic;
        let mut layout = Self { pieces: Vec::new(), outputs: Vec::new(), of_node: Vec::new() };
        let (multiples, products) = match hardware.has_multipliers {
            true => (graph.multiples(), graph.products()),
            false => Default::default(),
        };
        let mut in_loop = vec![false; graph.nodes().len()];
        graph.loops().concat().into_iter().for_each(|id| in_loop[id] = true);
        for (id, node) in graph.nodes().iter().enumerate() {
            let first = layout.pieces.len();
            let width = formats[id].bits() as i32;
            let whole = |product: Option<Multiple>| Piece {
                node: id,
                bits: Span::new(0, width),
                chain: Span::EMPTY,
                carries_on: false,
                product,
                reads: Vec::new(),
            };
            match node.op {
                Op::Constant { .. } => {}
                Op::Input(_) => layout.pieces.push(whole(None)),
                Op::Add(_) if multiples.contains_key(&id) => {
                    layout.pieces.extend(products.get(&id).map(|&product| whole(Some(product))))
                }
                Op::Add(add) => {
                    let passed = passed_bits(graph, &add).min(width - 1);
                    let chain = width - passed;
                    // A loop has no register to spare for the cut.
                    let limb = limb.filter(|_| !in_loop[id]);
                    let count =
                        limb.map_or(1, |limb| chain.unsigned_abs().div_ceil(limb.max(1)) as i32);
                    layout.pieces.extend((0..count).map(|index| {
                        let [start, end] =
                            [index, index + 1].map(|cut| passed + chain * cut / count);
                        Piece {
                            bits: Span::new(if index == 0 { 0 } else { start }, end),
                            chain: Span::new(start, end),
                            carries_on: index + 1 < count,
                            ..whole(None)
                        }
                    }));
                }
            }
            layout.of_node.push(first..layout.pieces.len());
        }
        let all = Span::new(0, u8::MAX.into());
        for index in 0..layout.pieces.len() {
            let Piece { node, bits, chain, product, .. } = layout.pieces[index];
            let mut reads = Vec::new();
            if let Some(product) = product {
                reads = layout.reads(formats, product.tap(), 0, [all, all], false);
            } else if let Op::Add(add) = graph.nodes()[node].op {
                let between = detours.get(&node).into_iter().flatten().map(|&tap| (tap, false));
                for (tap, negate) in add.operands().into_iter().chain(between) {
                    let dropped = graph.dropped(tap, add.lsb);
                    reads.extend(layout.reads(formats, tap, dropped, [bits, chain], negate));
                }
                if bits.start > 0 {
                    let carry = Span { start: bits.start, end: bits.start + 1 };
                    let piece = index - 1;
                    reads.push(Read { piece, delay: 0, bits: carry, polar: carry, negate: false });
                }
            }
            layout.pieces[index].reads = reads;
        }
        for output in graph.outputs() {
            let reads = layout.reads(
                formats,
                output.tap,
                graph.dropped(output.tap, output.lsb),
                [all, all],
                false,
            );
            layout.outputs.extend(reads);
        }
        layout
    }

    /// The pieces of a node, lowest bits first; a constant has none, nor has an adder that a
    /// multiplier has made idle.
    pub fn pieces_of(&self, node: NodeId) -> Range<usize> {
        self.of_node[node].clone()
    }

    /// The pieces, each loop's together, with each group after those that it reads.
    pub(crate) fn groups(&self) -> Vec<Vec<usize>> {
        components(self.pieces.len(), |piece| {
            self.pieces[piece].reads.iter().map(|read| read.piece)
        })
    }

    pub(crate) fn is_loop(&self, group: &[usize]) -> bool {
        group.len() > 1 || self.pieces[group[0]].reads.iter().any(|read| read.piece == group[0])
    }

    /// The reads that supply a reader's `bits`, of which `polar` need the right polarity.
    fn reads(
        &self,
        formats: &Formats,
        tap: Tap,
        dropped: i32,
        [bits, polar]: [Span; 2],
        negate: bool,
    ) -> Vec<Read> {
        let format = formats[tap.node];
        let width = format.bits() as i32;
        let in_source = |span: Span| {
            let Range { start, end } = span.bits();
            let start =
                if format.signed() { (start + dropped).min(width - 1) } else { start + dropped };
            Span::new(start, (end + dropped).min(width))
        };
        let read = |piece: usize| {
            let [bits, polar] =
                [bits, polar].map(|span| in_source(span).within(self.pieces[piece].bits));
            (!bits.is_empty()).then_some(Read { piece, delay: tap.delay, bits, polar, negate })
        };
        self.pieces_of(tap.node).filter_map(read).collect()
    }
}
