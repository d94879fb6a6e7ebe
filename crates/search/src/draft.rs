//! Adders whose operands may both be negative, and their conversion to a graph, where only the
//! second may be.

use banksmith_graph::{Add, Graph, GraphError, Label, Node, NodeId, Op, Output, Tap};
use banksmith_schedule::{Pipeline, Slot};
use banksmith_shiftadd::Term;

use crate::Problem;

#[derive(Clone, Copy, Debug)]
pub struct Adder {
    pub terms: [Term; 2],
    /// The stage of the network that it belongs to.
    pub region: usize,
    pub label: Option<Label>,
    /// It rounds to whole numbers, so that it can be undone.
    pub integer: bool,
    /// Its lowest bit and its slot, if a search has chosen them.
    pub choices: Option<(i32, Slot)>,
}

/// Nodes `0..inputs` are the inputs, and the adders follow, each after its operands.
#[derive(Clone, Debug)]
pub struct Draft {
    pub inputs: usize,
    pub adders: Vec<Adder>,
    /// `None` is an output that is always zero.
    pub outputs: Vec<Option<Term>>,
}

/// A graph whose word lengths are still open.
#[derive(Clone, Debug)]
pub struct Rough {
    pub graph: Graph,
    /// The adders whose lowest bit may move.
    pub adjustable: Vec<NodeId>,
    /// One for each input and each adder of the draft, if it had them.
    pub slots: Option<Vec<Slot>>,
    /// Each draft node's place in the graph, and whether it is built negated.
    built: Vec<(NodeId, bool)>,
}

impl Draft {
    /// Which adders an output depends on, and which of them had better be built negated so that
    /// no output needs an adder just for its sign.
    fn wanted_signs(&self) -> Vec<Option<bool>> {
        let count = self.inputs + self.adders.len();
        let mut possible = vec![[true, false]; count];
        for (index, adder) in self.adders.iter().enumerate() {
            let can = |negated: bool| {
                adder
                    .terms
                    .iter()
                    .any(|term| possible[term.node][usize::from(negated != term.negate)])
            };
            possible[self.inputs + index] = [can(false), can(true)];
        }
        let mut wanted = vec![None; count];
        for term in self.outputs.iter().flatten() {
            wanted[term.node].get_or_insert(term.negate);
        }
        for (index, adder) in self.adders.iter().enumerate().rev() {
            let Some(negated) = wanted[self.inputs + index] else { continue };
            let leads = |term: &&Term| {
                let sign = negated != term.negate;
                possible[term.node][usize::from(sign)]
                    && wanted[term.node].is_none_or(|other| other == sign)
            };
            let natural = |term: &&Term| negated != term.negate;
            if let Some(term) = adder.terms.iter().filter(leads).min_by_key(natural) {
                wanted[term.node] = Some(negated != term.negate);
            }
        }
        wanted
    }

    fn live(&self) -> Vec<bool> {
        let mut live = vec![false; self.inputs + self.adders.len()];
        self.outputs.iter().flatten().for_each(|term| live[term.node] = true);
        for (index, adder) in self.adders.iter().enumerate().rev() {
            if live[self.inputs + index] {
                adder.terms.iter().for_each(|term| live[term.node] = true);
            }
        }
        live
    }

    /// Takes over the word lengths and slots of a pipeline that was made from `rough`.
    pub fn adopt(&mut self, rough: &Rough, pipeline: &Pipeline) {
        for (adder, &(id, negated)) in self.adders.iter_mut().zip(&rough.built[self.inputs..]) {
            adder.choices = pipeline
                .graph()
                .nodes()
                .get(id)
                .filter(|_| pipeline.schedule().limb.is_none())
                .map(|node| {
                    let slot = pipeline.schedule().slots[pipeline.layout().pieces_of(id).start];
                    (node.op.lsb(), Slot { inverted: slot.inverted != negated, ..slot })
                });
        }
    }

    pub fn rough(&self, problem: &Problem) -> Result<Rough, GraphError> {
        let (wanted, live) = (self.wanted_signs(), self.live());
        let mut nodes: Vec<Node> =
            problem.inputs.iter().map(|&input| Op::Input(input).into()).collect();
        let mut slots = Some(vec![Slot::default(); self.inputs]);
        let mut adjustable = Vec::new();
        let mut built: Vec<(NodeId, bool)> = (0..self.inputs).map(|node| (node, false)).collect();
        let read = |built: &[(NodeId, bool)], term: Term| {
            let (node, negated) = built[term.node];
            (Tap { node, delay: term.delay, shift: term.shift }, term.negate != negated)
        };
        for (index, adder) in self.adders.iter().enumerate() {
            if !live[self.inputs + index] {
                built.push((NodeId::MAX, false));
                continue;
            }
            let [a, b] = adder.terms.map(|term| read(&built, term));
            let negated =
                if a.1 == b.1 { a.1 } else { wanted[self.inputs + index].unwrap_or(false) };
            let (a, b) = if a.1 == negated { (a, b) } else { (b, a) };
            let subtract = b.1 != negated;
            let lsb = adder.choices.filter(|_| !adder.integer).map_or(0, |choices| choices.0);
            if !adder.integer {
                adjustable.push(nodes.len());
            }
            slots = slots.zip(adder.choices).map(|(mut slots, (_, slot))| {
                let polar = problem.hardware.fabric().inverter > 0.0;
                slots.push(Slot { inverted: polar && slot.inverted != negated, ..slot });
                slots
            });
            built.push((nodes.len(), negated));
            nodes.push(Node {
                op: Op::Add(Add { a: a.0, b: b.0, subtract, carry: subtract, lsb }),
                label: adder.label,
            });
        }

        let mut outputs = Vec::new();
        for (term, aim) in self.outputs.iter().zip(&problem.aims) {
            let lsb = aim.lsb;
            let tap = match term.map(|term| read(&built, term)) {
                Some((tap, false)) => tap,
                negative => {
                    nodes.push(Op::Constant { word: 0, lsb }.into());
                    if let Some((b, _)) = negative {
                        let a = Tap::of(nodes.len() - 1);
                        nodes.push(Op::Add(Add { a, b, subtract: true, carry: true, lsb }).into());
                    }
                    Tap::of(nodes.len() - 1)
                }
            };
            outputs.push(Output { tap, lsb });
        }
        Ok(Rough { graph: Graph::new(nodes, outputs)?, adjustable, slots, built })
    }
}
