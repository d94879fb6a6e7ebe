//! From a draft to a circuit, and back.

use banksmith_graph::Response;
use banksmith_schedule::Slot;
use banksmith_shiftadd::Term;

use super::circuit::{Direction, Id, Kind, Link, Marks, Node};
use super::row::Row;
use super::state::State;
use crate::draft::{Adder, Draft};

impl State<'_> {
    pub fn load(&mut self, draft: &Draft) -> Option<()> {
        let link = |term: Term| Link {
            node: term.node,
            delay: term.delay as i32,
            shift: term.shift,
            negate: term.negate,
        };
        for (id, input) in self.problem.inputs.iter().enumerate() {
            let bits =
                banksmith_graph::Format { min: input.min.into(), max: input.max.into(), lsb: 0 }
                    .bits();
            self.circuit.create(Node {
                kind: Kind::Input,
                region: usize::MAX,
                lsb: input.lsb,
                top: input.lsb + bits as i32,
                ..Node::default()
            });
            self.circuit.set_row(
                id,
                Direction::Forward,
                Row::new(&Response::unit(draft.inputs, id)),
            );
        }
        for adder in &draft.adders {
            let Adder { region, integer, label, .. } = *adder;
            let (links, slot) = (adder.terms.map(link), adder.choices.unwrap_or_default().1);
            let time = links
                .iter()
                .map(|link| self.soonest(*link))
                .fold(slot.stage * self.depth, i32::max);
            let (stage, pinned) = (self.stage_at(time), integer || label.is_some());
            self.circuit.create(Node {
                kind: Kind::Adder,
                links,
                region,
                pinned,
                integer,
                label,
                time,
                stage,
                inverted: slot.inverted,
                ..Node::default()
            });
            self.sources.resize(self.sources.len().max(region + 1), Vec::new());
            for source in links.map(|link| link.node) {
                if self.circuit[source].region != region && !self.sources[region].contains(&source)
                {
                    self.circuit.note(source).pinned = true;
                    self.sources[region].push(source);
                }
            }
        }
        let outputs: Vec<Link> =
            draft.outputs.iter().map(|term| term.map(link)).collect::<Option<_>>()?;
        let time = outputs
            .iter()
            .map(|link| self.soonest(*link))
            .fold(1, i32::max)
            .unsigned_abs()
            .next_multiple_of(self.depth as u32) as i32;
        for (lane, (&output, aim)) in outputs.iter().zip(&self.problem.aims).enumerate() {
            let sink = Node {
                kind: Kind::Sink,
                links: [output; 2],
                time,
                stage: self.stage_at(time),
                lsb: aim.lsb,
                ..Node::default()
            };
            let id = self.circuit.create(sink);
            self.circuit.set_row(
                id,
                Direction::Backward,
                Row::new(&Response::unit(outputs.len(), lane)),
            );
        }
        self.circuit.sweep();
        (self.update_rows(None) && self.repair_timing(1)).then(|| self.reprice_all())
    }

    /// The earliest time of a node with this operand.
    fn soonest(&self, link: Link) -> i32 {
        let source = &self.circuit[link.node];
        let ready = source.time + i32::from(source.kind != Kind::Input) - self.depth * link.delay;
        if self.has_stages { ready.max(source.time) } else { ready }
    }

    pub fn draft(&self) -> Draft {
        let (circuit, inputs) = (&self.circuit, self.lanes.len());
        let (mut seen, mut order) = (Marks::default(), Vec::new());
        (0..inputs)
            .chain(self.sinks.clone())
            .for_each(|id| circuit.reach(id, Direction::Backward, None, &mut seen, &mut order));
        order.retain(|&id| circuit[id].kind != Kind::Sink);

        // Each adder is scaled as its most significant reader uses it, so that comments read well.
        let mut scales = vec![0; circuit.nodes.len()];
        for &id in order[inputs..].iter().rev().filter(|&&id| !circuit[id].pinned) {
            scales[id] = circuit.readers[id]
                .iter()
                .map(|&edge| circuit.link(edge).shift + scales[edge.reader])
                .max()
                .unwrap_or(0);
        }
        // How many beats ahead of its own present each node works in hardware.
        let lead = |id: Id| match &circuit[id] {
            node if node.kind != Kind::Adder => 0,
            node if self.has_stages => node.stage - self.clock(node.time),
            _ => circuit.row(id, Direction::Forward).start / inputs as i32,
        };
        let mut numbers = vec![0; circuit.nodes.len()];
        order.iter().enumerate().for_each(|(number, &id)| numbers[id] = number);
        let term = |reader: Id, link: Link| Term {
            node: numbers[link.node],
            delay: (link.delay + lead(link.node) - lead(reader)).unsigned_abs(),
            shift: link.shift + scales[reader] - scales[link.node],
            negate: link.negate,
        };
        let adder = |&id: &Id| {
            let Node { links, region, label, integer, inverted, time, lsb, .. } = circuit[id];
            let slot = Slot { stage: self.clock(time) + lead(id), inverted };
            Adder {
                terms: links.map(|link| term(id, link)),
                region,
                label,
                integer,
                choices: Some((lsb + scales[id], slot)),
            }
        };
        let outputs = self.sinks.clone().map(|id| Some(term(id, circuit[id].links[0]))).collect();
        Draft { inputs, adders: order[inputs..].iter().map(adder).collect(), outputs }
    }
}
