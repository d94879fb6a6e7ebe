//! A datapath that several stages, channels or the columns of an image take turns in. Each has a
//! *context*: its own copy of the words that the filters remember, kept in memory.

mod allotment;
mod folded;
mod pipelined;
mod ticket;

use std::collections::BTreeMap;

use banksmith_graph::cascade::{End, Pick};
use banksmith_graph::{NodeId, Pair, Place, Tap};
use banksmith_schedule::Pipeline;
use banksmith_schedule::folded::Program;

use super::Transform;
use super::client::{Request, Results};
use super::progress::{Block, Whereabouts};
use crate::builder::{Builder, HIGH, LOW, any, bits_for, choose, first_of, select};
use crate::expr::Expr;
use ticket::{Ticket, net};

enum Engine {
    /// One for each part.
    Pipelined(Vec<Pipeline>),
    Folded(Program),
}

pub struct Kernel<'a> {
    /// One for each datapath. Those of a word's parts run in step, under the first one's control.
    names: Vec<String>,
    plan: &'a Transform<'a>,
    /// As the search found them, for one block.
    originals: &'a [&'a Pipeline],
    picks: &'a [Pick],
    pairs: BTreeMap<NodeId, Pair>,
    engine: Engine,
    /// A beat has so many blocks of one row, or one block of each of so many columns.
    blocks: usize,
    copies: usize,
    /// The split and the pass of each that it serves.
    pub stages: Vec<(usize, usize)>,
    pub results: Results,
    pub requests: Vec<Request>,
}

impl Kernel<'_> {
    pub fn contexts(&self) -> usize {
        self.requests.iter().map(|request| request.columns).sum()
    }

    /// The clocks from one beat to the next.
    pub fn interval(&self) -> u32 {
        match &self.engine {
            Engine::Pipelined(_) => 1,
            Engine::Folded(program) => folded::interval(program),
        }
    }

    /// The stages that can each hold a beat.
    pub fn depth(&self) -> u32 {
        match &self.engine {
            Engine::Pipelined(parts) => {
                parts.iter().map(|own| own.output_stage().unsigned_abs()).max().unwrap_or(0)
            }
            Engine::Folded(_) => 1,
        }
    }

    /// Its adders and its multipliers.
    pub fn operators(&self) -> (usize, usize) {
        let (adders, multipliers) = match &self.engine {
            Engine::Pipelined(parts) => {
                parts.iter().map(Pipeline::operators).fold((0, 0), |a, b| (a.0 + b.0, a.1 + b.1))
            }
            Engine::Folded(program) => (1, program.has_multiplier.into()),
        };
        (adders * self.copies, multipliers * self.copies)
    }

    pub fn period_ns(&self) -> f64 {
        match &self.engine {
            Engine::Pipelined(parts) => {
                parts.iter().map(|own| own.estimate().period_ns).fold(0.0, f64::max)
            }
            Engine::Folded(program) => folded::estimate(self.originals[0], program).period_ns,
        }
    }

    fn whereabouts(&self, ticket: &Ticket, index: usize) -> Option<Whereabouts> {
        let is_wide = self.stages.iter().any(|&stage| self.plan.has_lanes_along(stage));
        let block = Block { index, count: self.blocks, settled: self.plan.last_beat() as usize };
        let (beat, tail) = (net(&ticket.tags.beat)?, net(&ticket.tags.tail)?);
        Some(Whereabouts { beat, tail, block: is_wide.then_some(block) })
    }

    /// Grants the first request that is waiting, if the kernel `is_open`. Gives its beat: the
    /// inputs of one datapath after another's.
    fn admit(&self, b: &mut Builder, is_open: Expr) -> (Ticket, Vec<Expr>) {
        let mut earlier = Vec::new();
        for request in &self.requests {
            b.drive(request.granted, &request.wanted & !any(&earlier) & &is_open);
            earlier.push(request.wanted.clone());
        }
        let address = |request: &Request| {
            let bits = bits_for(self.contexts() - 1);
            let only = Expr::constant(request.first_context as u128, bits);
            request.context.map_or(only, |context| context.resized(bits))
        };
        let chosen = |part: &dyn Fn(usize, &Request) -> Expr| {
            let cases = self.requests.iter().enumerate();
            // A tree does not wait for the grants, but is larger.
            if self.plan.cascade.shape.is_image() {
                let case = |(index, request): (usize, &Request)| {
                    (request.wanted.clone(), part(index, request))
                };
                return first_of(&cases.map(case).collect::<Vec<_>>());
            }
            select(cases.map(|(index, request)| (request.granted.into(), part(index, request))))
        };
        let (formats, datapaths) = (self.originals[0].formats(), self.originals.len());
        let inputs = self.requests[0].words.len() * self.plan.cascade.shape.parts / datapaths;
        let word = |index: usize| {
            chosen(&|_, request| {
                let (word, part) = match datapaths {
                    1 => (
                        index / self.plan.cascade.shape.parts,
                        index % self.plan.cascade.shape.parts,
                    ),
                    _ => (index % inputs, index / inputs),
                };
                request.words[word].parts()[part].at(formats[0].lsb, formats[0].bits())
            })
        };
        let owner =
            chosen(&|index, _| Expr::constant(index as u128, bits_for(self.requests.len() - 1)));
        let has_columns = self.contexts() > self.requests.len();
        let tags = self.requests[0]
            .tags
            .map(|_, at, _| chosen(&|_, request| request.tags.parts()[at].clone()));
        let busy = b.named("busy", any(earlier) & is_open);
        let ticket = Ticket {
            writes: &busy & !&tags.mark,
            busy,
            owner: b.named("owner", owner),
            column: has_columns.then(|| b.named("context", chosen(&|_, request| address(request)))),
            tags,
        };
        (ticket, (0..inputs * datapaths).map(word).collect())
    }

    /// When an adder of a block reads each other tap in place of one of its two operands. Places
    /// that do not matter may be among them.
    fn folds(
        &self,
        (node, side): (NodeId, usize),
        ticket: &Ticket,
        block: usize,
    ) -> Vec<(Expr, Tap)> {
        let Some(pair) = self.pairs.get(&node) else { return Vec::new() };
        let operand = self.originals[0].graph().nodes()[node].op.operands().nth(side);
        let (Some(place), Some((tap, _))) = (self.whereabouts(ticket, block), operand) else {
            return Vec::new();
        };
        let delay = tap.delay;
        let paddings = 0..self.plan.cascade.framing.padding_limit();
        let places = (0..=self.plan.last_beat())
            .flat_map(|beat| paddings.clone().map(move |padding| Place { beat, padding }));
        let table: Vec<(Place, u32)> =
            places.filter_map(|place| Some((place, pair.delay(delay, place)?))).collect();
        let mut conditions: BTreeMap<u32, Vec<Expr>> = BTreeMap::new();
        for &(at, other) in table.iter().filter(|entry| entry.1 != delay) {
            let ends = [End::Beat(at.beat), End::Padding(at.padding)];
            let decides =
                |end: &End| table.iter().all(|entry| !end.holds(entry.0) || entry.1 == other);
            let condition = match ends.into_iter().find(decides) {
                Some(end) => place.is_at(end),
                None => place.is_at(ends[0]) & place.is_at(ends[1]),
            };
            let known = conditions.entry(other).or_default();
            if !known.contains(&condition) {
                known.push(condition);
            }
        }
        let folds = conditions
            .into_iter()
            .map(|(delay, conditions)| (any(conditions), Tap { delay, ..tap }));
        folds.filter(|fold| fold.0 != LOW).collect()
    }

    /// Drives the results, with the picks in their places. The outputs go block by block.
    fn deliver(&self, b: &mut Builder, outputs: &[Expr], last: &Ticket) {
        let (picks, lanes) = (self.picks, self.results.words.len() / (self.blocks * self.copies));
        let blocks = self.results.words.chunks(lanes).zip(outputs.chunks(lanes + picks.len()));
        for (block, (words, outputs)) in blocks.enumerate() {
            let place = self.whereabouts(last, block % self.blocks);
            for (lane, &word) in words.iter().enumerate() {
                let own = picks.iter().zip(&outputs[lanes..]).filter(|(pick, _)| pick.lane == lane);
                let value = own.fold(outputs[lane].clone(), |otherwise, (pick, output)| {
                    choose(place.map_or(LOW, |place| place.is_at(pick.at)), output, otherwise)
                });
                b.drive(word, value);
            }
        }
        // The place is of no interest to the stages.
        for (&wire, tag) in self.results.tags.iter().zip(last.tags.parts()).skip(2) {
            b.drive(wire, tag);
        }
        for (index, request) in self.requests.iter().enumerate() {
            b.drive(
                request.returned,
                &last.busy & net(&last.owner).map_or(HIGH, |owner| owner.is(index)),
            );
        }
    }

    pub fn build(&self, b: &mut Builder) {
        let title = format!(
            "Kernel {}: takes the first beat that waits, and tracks whose it is",
            self.names.join(" with ")
        );
        b.section(&self.names[0], title);
        match &self.engine {
            Engine::Pipelined(parts) => self.build_pipelined(b, parts),
            Engine::Folded(program) => self.build_folded(b, program),
        }
    }
}
