//! The graph's operations and the rules that make one valid.

use std::collections::BTreeSet;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::Folding;

/// A node's position in [`Graph::nodes`].
pub type NodeId = usize;

const MAX_DELAY: u32 = 4096;
const MAX_EXPONENT: u32 = 400;

/// A node's value `delay` beats ago, times `2^shift`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tap {
    pub node: NodeId,
    pub delay: u32,
    pub shift: i32,
}

impl Tap {
    /// A shift that leaves nothing of a word but its sign: -1 step if it is negative, else 0. A word
    /// less its sign is rounded toward zero, or at worst by one whole step.
    pub const SIGN: i32 = -300;

    pub fn is_sign(self) -> bool {
        self.shift == Self::SIGN
    }

    /// The node's present value.
    pub fn of(node: NodeId) -> Self {
        Self { node, delay: 0, shift: 0 }
    }
}

/// Words from outside: any integer in `min..=max`, worth `2^lsb` each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Input {
    pub min: i64,
    pub max: i64,
    pub lsb: i32,
    /// The word that is taken to have arrived for ever before the first beat.
    pub rest: i64,
}

impl Input {
    /// The least and greatest value.
    pub fn interval(&self) -> (f64, f64) {
        (self.min as f64 * crate::pow2(self.lsb), self.max as f64 * crate::pow2(self.lsb))
    }
}

/// One adder. Both operands are first rounded down to multiples of `2^lsb`; the words then give
/// `a + b + carry`, or `a + !b + carry` when subtracting.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Add {
    pub a: Tap,
    pub b: Tap,
    pub subtract: bool,
    pub carry: bool,
    pub lsb: i32,
}

impl Add {
    /// Each operand, and whether it is subtracted.
    pub fn operands(&self) -> [(Tap, bool); 2] {
        [(self.a, false), (self.b, self.subtract)]
    }

    pub fn rounds_toward_zero(&self) -> bool {
        self.b == Tap { shift: Tap::SIGN, ..self.a } && self.subtract && self.carry
    }

    /// What the carry adds to the plain sum or difference: -1, 0 or 1 times `2^lsb`.
    pub fn offset(&self) -> i8 {
        i8::from(self.carry) - i8::from(self.subtract)
    }
}

/// What a node computes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Op {
    Input(Input),
    Constant { word: i64, lsb: i32 },
    Add(Add),
}

impl Op {
    /// The node's word is worth `2^lsb`.
    pub fn lsb(&self) -> i32 {
        match *self {
            Self::Input(Input { lsb, .. })
            | Self::Constant { lsb, .. }
            | Self::Add(Add { lsb, .. }) => lsb,
        }
    }

    /// Each operand, and whether it is subtracted.
    pub fn operands(&self) -> impl Iterator<Item = (Tap, bool)> + use<> {
        match self {
            Self::Add(add) => Some(add.operands()),
            _ => None,
        }
        .into_iter()
        .flatten()
    }
}

/// The name of a signal that a textbook would draw, such as `u2`: one letter and a number.
/// The letter is never `s`, `x` or `y`, which name plain sums and samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Label {
    letter: char,
    number: usize,
}

impl Label {
    /// `None` if the letter is reserved or not in `a..=z`.
    pub fn new(letter: char, number: usize) -> Option<Self> {
        (letter.is_ascii_lowercase() && !"sxy".contains(letter)).then_some(Self { letter, number })
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.letter, self.number)
    }
}

impl From<Label> for String {
    fn from(label: Label) -> Self {
        label.to_string()
    }
}

impl TryFrom<String> for Label {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let mut characters = text.chars();
        characters
            .next()
            .and_then(|letter| Self::new(letter, characters.as_str().parse().ok()?))
            .ok_or_else(|| format!("{text:?} is not a label such as \"u1\""))
    }
}

/// An operation, perhaps with a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Node {
    #[serde(flatten)]
    pub op: Op,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub label: Option<Label>,
}

impl From<Op> for Node {
    fn from(op: Op) -> Self {
        Self { op, label: None }
    }
}

/// A tap, rounded down to a multiple of `2^lsb`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Output {
    pub tap: Tap,
    pub lsb: i32,
}

/// Why nodes do not make a graph.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum GraphError {
    #[error("a graph needs at least one input and one output")]
    Empty,
    #[error("node {0} is read before it is defined")]
    Undefined(NodeId),
    #[error("node {0} is an input, but follows a node that is not")]
    LateInput(NodeId),
    #[error("input {0} rests outside its range")]
    Rest(NodeId),
    #[error("a delay, shift or binary point at node {0} is absurdly large")]
    Oversized(NodeId),
    #[error("two nodes are labelled {0}")]
    SharedLabel(Label),
    #[error("node {0} needs more than {max} bits", max = crate::MAX_BITS)]
    TooWide(NodeId),
    #[error("a loop does not come to rest while the inputs do")]
    Restless,
    #[error("the loop at node {0} is unstable, or too slow to die away")]
    Unstable(NodeId),
}

/// Inputs first, then nodes that read earlier ones, or the past of any. Every loop dies away.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Parts")]
pub struct Graph {
    nodes: Vec<Node>,
    outputs: Vec<Output>,
    #[serde(skip_serializing_if = "Option::is_none")]
    folding: Option<Folding>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Parts {
    nodes: Vec<Node>,
    outputs: Vec<Output>,
    #[serde(default)]
    folding: Option<Folding>,
}

impl TryFrom<Parts> for Graph {
    type Error = GraphError;

    fn try_from(parts: Parts) -> Result<Self, GraphError> {
        Ok(Self::new(parts.nodes, parts.outputs)?.with_folding(parts.folding))
    }
}

impl Graph {
    pub fn new(nodes: Vec<Node>, outputs: Vec<Output>) -> Result<Self, GraphError> {
        let graph = Self { nodes, outputs, folding: None };
        let inputs = graph.inputs().count();
        if inputs == 0 || graph.outputs.is_empty() {
            return Err(GraphError::Empty);
        }
        // The delay from the inputs to each node, which bounds the work of every analysis.
        let mut spans = Vec::with_capacity(graph.nodes.len());
        let span_of = |tap: Tap, lsb: i32, spans: &[u32]| {
            let fed_back = (tap.delay > 0 && tap.node < graph.nodes.len()).then_some(&0);
            let span = spans.get(tap.node).or(fed_back).ok_or(GraphError::Undefined(tap.node))?;
            let span = span.saturating_add(tap.delay);
            let exponent = tap.shift.unsigned_abs().max(lsb.unsigned_abs());
            (span <= MAX_DELAY && exponent <= MAX_EXPONENT)
                .then_some(span)
                .ok_or(GraphError::Oversized(tap.node))
        };
        let mut labels = BTreeSet::new();
        for (id, node) in graph.nodes.iter().enumerate() {
            match node.op {
                Op::Input(_) if id >= inputs => return Err(GraphError::LateInput(id)),
                Op::Input(input) if !(input.min..=input.max).contains(&input.rest) => {
                    return Err(GraphError::Rest(id));
                }
                op if op.lsb().unsigned_abs() > MAX_EXPONENT => {
                    return Err(GraphError::Oversized(id));
                }
                _ => {}
            }
            let mut span = 0;
            for (tap, _) in node.op.operands() {
                span = span.max(span_of(tap, 0, &spans)?);
            }
            spans.push(span);
            if let Some(label) = node.label.filter(|&label| !labels.insert(label)) {
                return Err(GraphError::SharedLabel(label));
            }
        }
        for output in &graph.outputs {
            span_of(output.tap, output.lsb, &spans)?;
        }
        if graph.has_loops() {
            graph.check_loops()?;
        }
        Ok(graph)
    }

    /// The same graph, whose pairs treat the ends of a frame in this way.
    #[must_use]
    pub fn with_folding(self, folding: Option<Folding>) -> Self {
        Self { folding, ..self }
    }

    pub fn folding(&self) -> Option<Folding> {
        self.folding
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn outputs(&self) -> &[Output] {
        &self.outputs
    }

    pub fn inputs(&self) -> impl Iterator<Item = Input> + '_ {
        self.nodes.iter().map_while(|node| match node.op {
            Op::Input(input) => Some(input),
            _ => None,
        })
    }

    /// The least and greatest value of each input.
    pub fn input_intervals(&self) -> Vec<(f64, f64)> {
        self.inputs().map(|input| input.interval()).collect()
    }

    pub fn adders(&self) -> impl DoubleEndedIterator<Item = (NodeId, Add)> + '_ {
        self.nodes.iter().enumerate().filter_map(|(id, node)| match node.op {
            Op::Add(add) => Some((id, add)),
            _ => None,
        })
    }

    /// The most beats for which an input still reaches some word; through a loop, until what is left
    /// of it is below the precision of a double.
    pub fn memory(&self) -> u32 {
        if self.has_loops() {
            let responses = self.node_responses().into_iter().chain(self.responses());
            return responses.map(|response| response.span() as u32).max().unwrap_or(0);
        }
        let mut spans: Vec<u32> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let span = node.op.operands().map(|(tap, _)| spans[tap.node] + tap.delay).max();
            spans.push(span.unwrap_or(0));
        }
        let outputs = self.outputs.iter().map(|output| spans[output.tap.node] + output.tap.delay);
        outputs.chain(spans.iter().copied()).max().unwrap_or(0)
    }

    /// The most adders in a row, whatever the delays between them, and without going round a loop.
    pub fn depth(&self) -> usize {
        let mut depths: Vec<usize> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let depth = |(tap, _): (Tap, bool)| depths.get(tap.node).map_or(1, |depth| depth + 1);
            depths.push(node.op.operands().map(depth).max().unwrap_or(0));
        }
        depths.into_iter().max().unwrap_or(0)
    }

    /// How many low bits a tap loses when it is read at `lsb`; negative if it gains zeros.
    pub fn dropped(&self, tap: Tap, lsb: i32) -> i32 {
        lsb - self.nodes[tap.node].op.lsb() - tap.shift
    }

    /// Changes how an adder rounds, which leaves every linear response as it was.
    pub fn set_rounding(&mut self, id: NodeId, lsb: i32, carry: bool) {
        if let Op::Add(add) = &mut self.nodes[id].op {
            (add.lsb, add.carry) = (lsb, carry);
        }
    }

    /// This graph with its outputs feeding `next`, whose inputs must have the same binary points.
    pub fn then(&self, next: &Self) -> Result<Self, GraphError> {
        let mut nodes: Vec<Node> = self.nodes.iter().map(|node| node.op.into()).collect();
        let zero = Tap::of(nodes.len());
        nodes.push(Op::Constant { word: 0, lsb: 0 }.into());
        let base = nodes.len();
        let moved = |tap: Tap| Tap { node: tap.node + base, ..tap };
        for (id, node) in next.nodes.iter().enumerate() {
            nodes.push(Node::from(match node.op {
                Op::Input(_) => {
                    let Output { tap, lsb } =
                        *self.outputs.get(id).ok_or(GraphError::Undefined(id))?;
                    let b = Tap { shift: lsb, ..zero };
                    Op::Add(Add { a: tap, b, subtract: false, carry: false, lsb })
                }
                Op::Add(add) => Op::Add(Add { a: moved(add.a), b: moved(add.b), ..add }),
                constant @ Op::Constant { .. } => constant,
            }));
        }
        let outputs =
            next.outputs.iter().map(|output| Output { tap: moved(output.tap), ..*output });
        Self::new(nodes, outputs.collect())
    }
}
