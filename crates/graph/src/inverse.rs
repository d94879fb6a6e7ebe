//! Exact inversion of a graph of lifting steps (Calderbank, Daubechies, Sweldens and Yeo 1998).
//!
//! An adder whose result and one operand are known gives back the other operand, if it read that
//! one whole. The known operand is recomputed by a copy of the very same adders, so however they
//! round, they round alike in both directions.
//!
//! In a graph with loops the past counts as known: by the time that it is read, it has been recovered.

use crate::{Add, Graph, Input, Node, NodeId, Op, Output, Tap};

/// A node of the forward graph, as the inverse has it: `lag` beats late and `2^shift` too small.
#[derive(Clone, Copy)]
struct Recovered {
    node: NodeId,
    lag: i64,
    shift: i32,
}

impl Recovered {
    fn through(self, tap: Tap) -> Self {
        Self { lag: self.lag - i64::from(tap.delay), shift: self.shift + tap.shift, ..self }
    }

    /// The reverse of `through`: the node behind a tap whose value this is.
    fn behind(self, tap: Tap) -> Self {
        Self { lag: self.lag + i64::from(tap.delay), shift: self.shift - tap.shift, ..self }
    }

    fn at(self, lag: i64) -> Option<Tap> {
        Some(Tap { node: self.node, delay: u32::try_from(lag - self.lag).ok()?, shift: self.shift })
    }
}

struct Inverter<'a> {
    forward: &'a Graph,
    known: Vec<Option<Recovered>>,
    nodes: Vec<Node>,
    has_loops: bool,
}

/// Stands in the inverse for a forward node that is still to be recovered, and the reverse.
fn pending(node: NodeId) -> NodeId {
    NodeId::MAX - node
}

impl Inverter<'_> {
    fn is_past(&self, tap: Tap) -> bool {
        self.has_loops && tap.delay > 0
    }

    /// Points every read of the past at what has since been recovered.
    fn close_loops(&mut self) -> Option<()> {
        let mut id = 0;
        while let Some(node) = self.nodes.get(id) {
            if let Op::Add(mut add) = node.op {
                for tap in [&mut add.a, &mut add.b] {
                    if pending(tap.node) < self.known.len() {
                        *tap = self.copy(Tap::of(pending(tap.node)))?.through(*tap).at(0)?;
                    }
                }
                self.nodes[id].op = Op::Add(add);
            }
            id += 1;
        }
        Some(())
    }

    /// Which nodes before `end` follow from the known ones.
    fn computable(&self, end: NodeId) -> Vec<bool> {
        let mut computable: Vec<bool> = Vec::with_capacity(end);
        for (node, known) in self.forward.nodes()[..end].iter().zip(&self.known) {
            let follows = !matches!(node.op, Op::Input(_))
                && node.op.operands().all(|(tap, _)| self.is_past(tap) || computable[tap.node]);
            computable.push(follows || known.is_some());
        }
        computable
    }

    fn copy(&mut self, tap: Tap) -> Option<Recovered> {
        if self.known[tap.node].is_none() {
            if self.is_past(tap) {
                return Some(Recovered { node: pending(tap.node), lag: 0, shift: 0 }.through(tap));
            }
            let node = self.forward.nodes()[tap.node];
            self.known[tap.node] = Some(match node.op {
                Op::Add(add) => {
                    let operands = [self.copy(add.a)?, self.copy(add.b)?];
                    self.add(operands, add, tap.node)?
                }
                _ => {
                    self.nodes.push(node);
                    Recovered { node: self.nodes.len() - 1, lag: 0, shift: 0 }
                }
            });
        }
        Some(self.known[tap.node]?.through(tap))
    }

    /// Adds the adder `like`, on these operands, to stand for the forward node `of`.
    fn add(&mut self, [a, b]: [Recovered; 2], like: Add, of: NodeId) -> Option<Recovered> {
        let lag = if self.has_loops { 0 } else { a.lag.max(b.lag) };
        let op = Op::Add(Add { a: a.at(lag)?, b: b.at(lag)?, ..like });
        self.nodes.push(Node { op, label: self.forward.nodes()[of].label });
        Some(Recovered { node: self.nodes.len() - 1, lag, shift: 0 })
    }

    fn undo(&mut self, id: NodeId, add: Add, result: Recovered) -> Option<()> {
        let computable = self.computable(id);
        let (lost, kept, lost_is_subtracted) =
            match [add.a, add.b].map(|tap| self.is_past(tap) || computable[tap.node]).into() {
                (false, true) => (add.a, add.b, false),
                (true, false) => (add.b, add.a, add.subtract),
                _ => return Some(()),
            };
        if self.forward.dropped(lost, add.lsb) != 0 {
            return Some(());
        }
        let kept = self.copy(kept)?;
        let value = if lost_is_subtracted {
            self.add([kept, result], add, lost.node)?
        } else {
            self.add(
                [result, kept],
                Add { subtract: !add.subtract, carry: !add.carry, ..add },
                lost.node,
            )?
        };
        self.known[lost.node] = Some(value.behind(lost));
        Some(())
    }
}

impl Graph {
    /// The graph that takes this one's outputs as `inputs` and returns, bit for bit, each `wanted`
    /// tap of this one's inputs. `None` if there is none, or none that soon.
    pub fn inverse(&self, inputs: &[Input], wanted: &[Tap]) -> Option<Self> {
        let mut inverter = Inverter {
            forward: self,
            known: vec![None; self.nodes().len()],
            nodes: inputs.iter().map(|&input| Op::Input(input).into()).collect(),
            has_loops: self.has_loops(),
        };
        for (node, output) in self.outputs().iter().enumerate() {
            if self.dropped(output.tap, output.lsb) != 0 {
                return None;
            }
            inverter.known[output.tap.node] =
                Some(Recovered { node, lag: 0, shift: 0 }.behind(output.tap));
        }
        for (id, add) in self.adders().rev() {
            if let Some(result) = inverter.known[id] {
                inverter.undo(id, add, result)?;
            }
        }
        inverter.close_loops()?;
        let output = |&tap: &Tap| {
            let lsb = self.nodes()[tap.node].op.lsb() + tap.shift;
            Some(Output { tap: inverter.known[tap.node]?.through(tap).at(0)?, lsb })
        };
        let outputs = wanted.iter().map(output).collect::<Option<_>>()?;
        Self::new(inverter.nodes, outputs).ok()
    }
}
