//! Adders whose operands may both be negative, and their conversion to a graph, where only the
//! second may be.

use banksmith_graph::{Add, Graph, Label, Node, NodeId, Op, Output, Tap};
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

/// Nodes `0..inputs` are the inputs, and the adders follow, each after those that it reads without
/// a delay.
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
    /// Those that may drop nothing, because their loop rounds only toward zero.
    pub exact: Vec<NodeId>,
    /// One for each input and each adder of the draft, if it had them.
    pub slots: Option<Vec<Slot>>,
    /// Each draft node's place in the graph, and whether it is built negated.
    built: Vec<(NodeId, bool)>,
}

/// How often the signs in loops are guessed again before a draft is given up.
const SIGN_GUESSES: usize = 8;

impl Adder {
    /// The terms that can come first, where a graph has no minus. A sign never does.
    fn leaders(&self) -> &[Term] {
        &self.terms[..if self.terms[1].shift == Tap::SIGN { 1 } else { 2 }]
    }
}

impl Draft {
    /// The nodes that are read before they are made.
    fn fed_back(&self) -> impl Iterator<Item = usize> + '_ {
        let adders = (self.inputs..).zip(&self.adders);
        adders.flat_map(|(id, adder)| {
            adder.terms.into_iter().map(|term| term.node).filter(move |&node| node >= id)
        })
    }

    /// Which adders an output depends on, and which of them had better be built negated so that
    /// no output needs an adder just for its sign, and the loops close with these signs.
    fn wanted_signs(&self, guesses: &[bool]) -> Vec<Option<bool>> {
        let count = self.inputs + self.adders.len();
        let mut possible: Vec<[bool; 2]> =
            guesses.iter().map(|&negated| [!negated, negated]).collect();
        for (index, adder) in self.adders.iter().enumerate() {
            let can = |negated: bool| {
                adder
                    .leaders()
                    .iter()
                    .any(|term| possible[term.node][usize::from(negated != term.negate)])
            };
            possible[self.inputs + index] = [can(false), can(true)];
        }
        let mut wanted = vec![None; count];
        self.fed_back().for_each(|node| wanted[node] = Some(guesses[node]));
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
            if let Some(term) = adder.leaders().iter().filter(leads).min_by_key(natural) {
                wanted[term.node] = Some(negated != term.negate);
            }
        }
        wanted
    }

    fn live(&self) -> Vec<bool> {
        let mut live = vec![false; self.inputs + self.adders.len()];
        let mut reached: Vec<usize> = self.outputs.iter().flatten().map(|term| term.node).collect();
        while let Some(node) = reached.pop() {
            if !std::mem::replace(&mut live[node], true) && node >= self.inputs {
                reached.extend(self.adders[node - self.inputs].terms.map(|term| term.node));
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

    /// Each node's place in the graph, and whether it is built negated. The readers of a loop must
    /// know that before the node is built, so it is guessed until it comes true.
    fn places(&self) -> Option<Vec<(NodeId, bool)>> {
        let live = self.live();
        let mut negated = vec![false; live.len()];
        for _ in 0..SIGN_GUESSES {
            let guesses = negated.clone();
            let wanted = self.wanted_signs(&guesses);
            for (node, adder) in (self.inputs..).zip(&self.adders) {
                let wanted = wanted[node].unwrap_or(false);
                let leads = |term: &Term| (term.negate != negated[term.node]) == wanted;
                negated[node] = wanted == adder.leaders().iter().any(leads);
            }
            if self.fed_back().all(|node| negated[node] == guesses[node]) {
                let mut ids = 0..;
                let id = |node: usize| {
                    ids.by_ref()
                        .take((node < self.inputs || live[node]).into())
                        .next()
                        .unwrap_or(NodeId::MAX)
                };
                return Some((0..live.len()).map(id).zip(negated).collect());
            }
        }
        None
    }

    pub fn rough(&self, problem: &Problem) -> Option<Rough> {
        let built = self.places()?;
        let mut nodes: Vec<Node> =
            problem.inputs.iter().map(|&input| Op::Input(input).into()).collect();
        let mut slots = Some(vec![Slot::default(); self.inputs]);
        let mut adjustable = Vec::new();
        let read = |built: &[(NodeId, bool)], term: Term| {
            let (node, negated) = built[term.node];
            (Tap { node, delay: term.delay, shift: term.shift }, term.negate != negated)
        };
        let adders = self.adders.iter().zip(&built[self.inputs..]);
        for (adder, &(_, negated)) in adders.filter(|(_, place)| place.0 != NodeId::MAX) {
            let [a, b] = adder.terms.map(|term| read(&built, term));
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
        let graph = Graph::new(nodes, outputs).ok()?;
        let is_passive =
            |&id: &NodeId| matches!(graph.nodes()[id].op, Op::Add(add) if add.rounds_toward_zero());
        let passive = graph.loops().into_iter().filter(|members| members.iter().any(is_passive));
        let mut exact: Vec<NodeId> = passive.flatten().filter(|id| !is_passive(id)).collect();
        exact.sort_unstable();
        adjustable.retain(|id| exact.binary_search(id).is_err());
        Some(Rough { graph, adjustable, exact, slots, built })
    }
}
