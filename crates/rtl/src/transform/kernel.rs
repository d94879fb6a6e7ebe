//! A datapath that several stages, or the columns of an image, take turns in.
//!
//! Each has a *context*: its own copy of the words that the filters remember, kept in memory. A
//! beat reads them one clock before the pipeline stage that needs them and writes them in it, so
//! two beats of one context must be two clocks apart. Those of a column are a row apart, which
//! leaves time to read a clock sooner and to put a register behind the slow block RAM.

use std::collections::BTreeMap;

use banksmith_graph::cascade::{Cascade, End};
use banksmith_graph::{NodeId, Pair, Place, Response};
use banksmith_schedule::Pipeline;

use super::client::{Request, Results, TAGS};
use super::progress::Whereabouts;
use crate::builder::{Builder, HIGH, LOW, Net, any, bits_for, choose, first_of, select};
use crate::datapath::{Datapath, Remembered};
use crate::describe::names;
use crate::expr::{Expr, mask};
use crate::netlist::{Block, Reset};
use crate::word::{Bit, expression};

/// The widest word of a memory that the cycle model holds.
const MEMORY_BITS: u32 = 128;

/// What travels beside a beat.
#[derive(Clone)]
struct Ticket {
    busy: Expr,
    /// It changes what its context remembers.
    writes: Expr,
    /// The number of the stage whose beat it is.
    owner: Expr,
    /// `None` where each stage has one context, which its number names.
    column: Option<Expr>,
    tags: [Expr; 6],
}

pub struct Kernel<'a> {
    pub name: String,
    pub cascade: &'a Cascade,
    pub pipeline: &'a Pipeline,
    pub last_beat: u32,
    pub results: Results,
    pub requests: Vec<Request>,
}

/// A register or wire as a net; `None` for a constant.
fn net(value: &Expr) -> Option<Net> {
    match value {
        Expr::Bits(id, bits) => Some(Net { id: *id, bits: bits.end }),
        _ => None,
    }
}

impl Ticket {
    fn later(&self, b: &mut Builder, suffix: &str) -> Self {
        let busy = b.flag(&format!("busy_{suffix}"), "");
        b.set(busy, HIGH, &self.busy);
        let writes = b.latch(&format!("writes_{suffix}"), HIGH, &self.writes);
        let owner = b.latch(&format!("owner_{suffix}"), HIGH, &self.owner);
        let column =
            self.column.as_ref().map(|column| b.latch(&format!("context_{suffix}"), HIGH, column));
        let mut names = TAGS.iter().map(|name| format!("{name}_{suffix}"));
        let tags =
            self.tags.each_ref().map(|tag| b.latch(&names.next().unwrap_or_default(), HIGH, tag));
        Self { busy: busy.into(), writes, owner, column, tags }
    }

    fn context(&self) -> &Expr {
        self.column.as_ref().unwrap_or(&self.owner)
    }

    fn whereabouts(&self) -> Option<Whereabouts> {
        Some(Whereabouts { beat: net(&self.tags[0])?, tail: net(&self.tags[1])? })
    }
}

impl Kernel<'_> {
    pub fn contexts(&self) -> usize {
        self.requests.iter().map(|request| request.columns).sum()
    }

    fn reads_ahead(&self) -> bool {
        self.requests.iter().all(|request| request.context.is_some())
    }

    /// An endless stream starts only at reset, so its contexts can be brought to rest by beats of
    /// zeros. That is cheaper than masking what each first beat reads.
    fn warms_up(&self) -> bool {
        !self.cascade.shape.is_framed() && self.requests.len() > 1
    }

    /// Whether the kernel is still warming up, and whose turn it is.
    fn warm_up(&self, b: &mut Builder) -> (Expr, Expr) {
        let bits = bits_for(self.requests.len() - 1);
        if !self.warms_up() {
            return (LOW, Expr::constant(0, bits));
        }
        let span =
            self.pipeline.graph().node_responses().iter().map(Response::span).max().unwrap_or(0);
        let beats = b.state("warm_up", bits + bits_for(span) + 1, 0);
        b.note(beats, "beats of zeros since reset");
        let is_warming = !beats.slice(beats.bits - 1, 1);
        b.count(beats, &is_warming);
        (is_warming, beats.slice(0, bits))
    }

    /// Grants the first request that is waiting, and registers its beat.
    fn admit(&self, b: &mut Builder) -> (Ticket, [Net; 2]) {
        let mut earlier = Vec::new();
        let (is_warming, warmed) = self.warm_up(b);
        for request in &self.requests {
            b.drive(request.granted, &request.wanted & !any(&earlier) & !&is_warming);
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
            if self.cascade.shape.is_image() {
                let case = |(index, request): (usize, &Request)| {
                    (request.wanted.clone(), part(index, request))
                };
                return first_of(&cases.map(case).collect::<Vec<_>>());
            }
            select(cases.map(|(index, request)| (request.granted.into(), part(index, request))))
        };
        let words = [0, 1].map(|lane| {
            let format = self.pipeline.formats()[lane];
            let mut word = chosen(&|_, request| request.words[lane].at(format.lsb, format.bits()));
            if self.reads_ahead() {
                word = b.latch(&format!("x{lane}_early"), HIGH, word);
            }
            let register = b.register(&format!("x{lane}"), format.bits());
            b.signals.list[register.id].signed = true;
            b.set(register, HIGH, word);
            register
        });
        let owner =
            chosen(&|index, _| Expr::constant(index as u128, bits_for(self.requests.len() - 1)));
        let has_columns = self.contexts() > self.requests.len();
        let owner = if self.warms_up() { owner | warmed } else { owner };
        let tags: [Expr; 6] =
            std::array::from_fn(|tag| chosen(&|_, request| request.tags[tag].clone()));
        let busy = b.named("busy", any(earlier) & !&is_warming);
        let ticket = Ticket {
            writes: (&busy & !&tags[4]) | is_warming,
            busy,
            owner: b.named("owner", owner),
            column: has_columns.then(|| b.named("context", chosen(&|_, request| address(request)))),
            tags,
        };
        (ticket, words)
    }

    /// When a pair reads each other delay in place of `delay`. Places that do not matter may be
    /// among them.
    fn folds(&self, pair: &Pair, delay: u32, place: Whereabouts) -> Vec<(Expr, u32)> {
        let paddings = 0..self.cascade.framing.padding_limit();
        let places = (0..=self.last_beat)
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
        conditions.into_iter().map(|(other, conditions)| (any(conditions), other)).collect()
    }

    /// Keeps the words of one pipeline stage for each context. A line starts from rest, unless the
    /// graph folds and so never reads what came before.
    ///
    /// `tickets` run from the clock that reads the memory to the one that writes it.
    fn remember(&self, b: &mut Builder, name: &str, words: &[Remembered], tickets: &[Ticket]) {
        let packed = Expr::join(words.iter().map(|word| word.next.clone()));
        let [.., before, now] = tickets else { unreachable!("a read comes before its write") };
        let contexts = self.contexts();
        let writes = &now.writes;
        let stored = if contexts > 1 {
            let memory = b.memory(name, packed.width(), contexts);
            b.store(memory, writes, now.context(), packed);
            let read = b.fetch(&format!("{name}_read"), memory, HIGH, tickets[0].context());
            if self.reads_ahead() {
                let held = b.register(&format!("{name}_held"), read.bits);
                b.set(held, HIGH, read);
                held
            } else {
                read
            }
        } else {
            let register = b.register(name, packed.width());
            b.set(register, writes, packed);
            register
        };
        let is_first = match self.pipeline.graph().folding() {
            None if !self.warms_up() => {
                b.latch(&format!("{name}_is_stale"), HIGH, before.tags[0].clone().equals_zero())
            }
            _ => LOW,
        };
        let mut start = 0;
        for word in words {
            let bits = word.next.width();
            let rest = Expr::constant(word.rest & mask(bits), bits);
            b.drive(
                Net { id: word.signal, bits },
                choose(&is_first, rest, stored.slice(start, bits)),
            );
            start += bits;
        }
    }

    /// Drives the results, with the picks in their places.
    fn deliver(&self, b: &mut Builder, outputs: &[Vec<Bit>], last: &Ticket) {
        let picks = &self.cascade.picks;
        for (lane, word) in self.results.words.into_iter().enumerate() {
            let own = picks.iter().zip(&outputs[2..]).filter(|(pick, _)| pick.lane == lane);
            let value = own.fold(expression(&outputs[lane]), |otherwise, (pick, output)| {
                choose(
                    last.whereabouts().map_or(LOW, |place| place.is_at(pick.at)),
                    expression(output),
                    otherwise,
                )
            });
            b.drive(word, value);
        }
        for (&wire, tag) in self.results.tags.iter().zip(&last.tags[2..]) {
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
        let title = |what: &str| format!("Kernel {}{what}", self.name);
        b.section(&self.name, title(": takes the first beat that waits, and tracks whose it is"));
        let (ticket, inputs) = self.admit(b);
        let mut tickets = vec![ticket];
        if self.reads_ahead() {
            tickets.push(tickets[0].later(b, "early"));
        }
        let lead = tickets.len();
        for stage in 0..=self.pipeline.output_stage() as usize {
            tickets.push(tickets[stage + lead - 1].later(b, &format!("at{stage}")));
        }

        let pairs: BTreeMap<NodeId, Pair> = self.pipeline.graph().pairs().into_iter().collect();
        let folds = |node: NodeId, delay: u32, stage: i32| {
            let place = tickets[stage as usize + lead].whereabouts();
            pairs
                .get(&node)
                .zip(place)
                .map_or(Vec::new(), |(pair, place)| self.folds(pair, delay, place))
        };
        let names: Vec<String> =
            names(self.pipeline, ["x0", "x1"]).iter().map(|name| b.name(name)).collect();
        // The datapath's wires go before its first block.
        b.signals.section = Some(b.blocks.len());
        let datapath = Datapath::build(
            self.pipeline,
            &names,
            &inputs.map(|input| input.id),
            &folds,
            &mut b.signals,
        );
        let outputs = (0..self.pipeline.graph().outputs().len())
            .map(|index| datapath.result(index, self.results.words[0].bits));
        let outputs: Vec<_> = outputs.collect();
        let Datapath { loads, remembered, .. } = datapath;
        for (timing, loads) in loads {
            b.blocks.push(Block {
                title: title(&format!(", stage {}", timing.stage)),
                enable: None,
                reset: Reset::Never,
                loads,
            });
        }

        b.section(&self.name, title(": what each context remembers, and the results"));
        for (stage, words) in remembered {
            let mut bits = 0;
            let groups = words.chunk_by(|word, next| {
                bits += word.next.width();
                let fits = bits + next.next.width() <= MEMORY_BITS;
                bits = if fits { bits } else { 0 };
                fits
            });
            for (index, words) in groups.enumerate() {
                let name = format!("history{stage}{}", "x".repeat(index));
                self.remember(b, &name, words, &tickets[stage as usize..][..=lead]);
            }
        }
        self.deliver(b, &outputs, &tickets[tickets.len() - 1]);
    }
}
