//! A graph with every piece in its stage.

use std::collections::{BTreeMap, BTreeSet};

use banksmith_graph::{Detours, Formats, Graph, GraphError, Tap, Unrolling};
use serde::{Deserialize, Serialize};

use crate::{
    DelayLine, Demand, Driver, Fabric, Hardware, Interface, Layout, Read, Register, Span, polarity,
    retime,
};

const MAX_STAGE: u32 = 1 << 14;
/// Retiming more pieces than this as a whole takes many seconds, and gains little.
const MOST_RETIMED: usize = 1000;
const SHORTEST_LIMB: u32 = 4;

/// Where one piece works.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Slot {
    /// Inputs arrive in stage 0. With a strobe, an adder of past samples may run before them.
    pub stage: i32,
    /// The adder takes both operands inverted, and so gives its sum inverted.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub inverted: bool,
}

/// The choices that turn a graph into a pipeline. None of them changes an output bit.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Schedule {
    /// The longest carry chain, if longer ones are cut.
    pub limb: Option<u32>,
    /// One for each piece of the layout.
    pub slots: Vec<Slot>,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ScheduleError {
    #[error(transparent)]
    Graph(#[from] GraphError),
    #[error("the schedule has {found} slots, but the graph needs {needed}")]
    Slots { found: usize, needed: usize },
    #[error("slot {0} is in a stage where its operands are not at hand")]
    Stage(usize),
}

/// A graph, and what follows from it whatever the schedule.
#[derive(Clone, Debug)]
pub(crate) struct Arithmetic {
    pub graph: Graph,
    pub formats: Formats,
    pub detours: Detours,
}

impl Arithmetic {
    fn of(graph: Graph) -> Result<Self, GraphError> {
        Ok(Self { formats: graph.formats()?, detours: graph.detours(), graph })
    }

    fn unrolled(&self, blocks: usize) -> Self {
        let unrolling = Unrolling::new(&self.graph, blocks);
        let detours = self.detours.iter().flat_map(|(&id, taps)| {
            (0..blocks).map(move |block| {
                let moved = |&tap: &Tap| unrolling.tap(tap, block);
                (unrolling.copy(id, block), taps.iter().map(moved).collect())
            })
        });
        Self {
            graph: unrolling.apply(&self.graph),
            formats: self.formats.unrolled(unrolling, blocks),
            detours: detours.collect(),
        }
    }
}

/// A graph and a schedule that fits it.
#[derive(Clone, Debug)]
pub struct Pipeline {
    pub(crate) arithmetic: Arithmetic,
    pub(crate) layout: Layout,
    pub(crate) schedule: Schedule,
    pub(crate) hardware: Hardware,
    pub(crate) fabric: Fabric,
    /// For each piece, who reads it: another piece, or `None` for the output port.
    readers: Vec<Vec<(Option<usize>, Read)>>,
    pub(crate) output_stage: i32,
    /// The slowest path that no polarity can avoid.
    ideal_period: f32,
}

impl Pipeline {
    /// Checks a stored schedule.
    pub fn new(
        graph: Graph,
        hardware: Hardware,
        schedule: Schedule,
    ) -> Result<Self, ScheduleError> {
        let arithmetic = Arithmetic::of(graph)?;
        let layout = Layout::new(&arithmetic, &hardware, schedule.limb);
        Self::assemble(arithmetic, layout, hardware, schedule)
    }

    /// Finds a schedule. `hint` is one to beat, with a slot for each input and adder.
    pub fn plan(
        graph: Graph,
        hardware: Hardware,
        hint: Option<Vec<Slot>>,
    ) -> Result<Self, ScheduleError> {
        Self::plan_for(&Arithmetic::of(graph)?, hardware, hint, false)
    }

    /// The same arithmetic for so many blocks in each beat.
    #[must_use]
    pub fn unrolled(&self, blocks: usize) -> Self {
        let planned = match blocks {
            1 => return self.clone(),
            _ if blocks * self.layout.pieces.len() > MOST_RETIMED && !self.graph().has_loops() => {
                self.repeated(blocks)
            }
            _ => Self::plan_for(&self.arithmetic.unrolled(blocks), self.hardware, None, false),
        };
        planned.expect("retiming gives a valid schedule")
    }

    /// Every block gets the same schedule, which counts on no delay.
    fn repeated(&self, blocks: usize) -> Result<Self, ScheduleError> {
        let Self { layout: one, schedule, hardware, .. } =
            Self::plan_for(&self.arithmetic, self.hardware, None, true)?;
        let (arithmetic, unrolling) =
            (self.arithmetic.unrolled(blocks), Unrolling::new(self.graph(), blocks));
        let slots = (0..arithmetic.graph.nodes().len())
            .flat_map(|copy| &schedule.slots[one.pieces_of(unrolling.original(copy).0)]);
        let schedule = Schedule { limb: schedule.limb, slots: slots.copied().collect() };
        let layout = Layout::new(&arithmetic, &hardware, schedule.limb);
        Self::assemble(arithmetic, layout, hardware, schedule)
    }

    fn plan_for(
        arithmetic: &Arithmetic,
        hardware: Hardware,
        hint: Option<Vec<Slot>>,
        ignores_delays: bool,
    ) -> Result<Self, ScheduleError> {
        let fabric = hardware.fabric();
        let whole = Layout::new(arithmetic, &hardware, None);
        let longest = whole.pieces.iter().map(|piece| piece.chain.len()).max().unwrap_or(0);
        let in_loops = retime::loop_depth(&whole, &hardware, 1);
        let finish = |layout: Layout, schedule: Schedule| {
            let mut pipeline = Self::assemble(arithmetic.clone(), layout, hardware, schedule)?;
            if fabric.inverter > 0.0 {
                polarity::choose(&mut pipeline);
            }
            Ok::<_, ScheduleError>(pipeline)
        };
        let retimed = |limb: Option<u32>, depth: i32| {
            let mut layout = Layout::new(arithmetic, &hardware, limb);
            if ignores_delays {
                let reads = layout.pieces.iter_mut().flat_map(|piece| &mut piece.reads);
                reads.chain(&mut layout.outputs).for_each(|read| read.delay = 0);
            }
            let stages = retime::stages(&layout, &hardware, depth);
            let slots = stages.into_iter().map(|stage| Slot { stage, inverted: false }).collect();
            finish(layout, Schedule { limb, slots })
        };

        let mut depth = hardware.adders_per_stage(longest);
        let mut best = retimed(None, depth)?;
        let consider = |best: &mut Self, other: Self| {
            if other.estimate().score(&hardware) < best.estimate().score(&hardware) {
                *best = other;
            }
        };
        if let Some(Ok(hinted)) = hint.map(|slots| finish(whole, Schedule { limb: None, slots })) {
            consider(&mut best, hinted);
        }
        // The loops set the clock, so the other adders can do with fewer registers.
        for slower in
            [2, in_loops / 2, in_loops * 3 / 4, in_loops].into_iter().collect::<BTreeSet<_>>()
        {
            if (depth + 1..=in_loops).contains(&slower) {
                consider(&mut best, retimed(None, slower)?);
            }
        }
        while depth > 1 && !best.meets_clock() {
            depth = (depth * 3 / 4).max(1);
            consider(&mut best, retimed(None, depth)?);
        }
        let period = hardware.period_ns().unwrap_or(0.0).max(fabric.floor_ns);
        let fits = |limb: &u32| fabric.register_ns + fabric.chain_ns(limb + 2) <= period;
        let limb = match hardware.clock_mhz {
            Some(_) if best.meets_clock() => None,
            Some(_) => Some((SHORTEST_LIMB..longest).rev().find(fits).unwrap_or(SHORTEST_LIMB)),
            None => None,
        };
        if limb.is_some_and(|limb| limb < longest) {
            consider(&mut best, retimed(limb, 1)?);
        }
        Ok(best)
    }

    fn assemble(
        arithmetic: Arithmetic,
        layout: Layout,
        hardware: Hardware,
        schedule: Schedule,
    ) -> Result<Self, ScheduleError> {
        let (slots, pieces) = (&schedule.slots, &layout.pieces);
        if slots.len() != pieces.len() {
            return Err(ScheduleError::Slots { found: slots.len(), needed: pieces.len() });
        }
        // The first stage that can read a piece, through `registers` registers or more.
        let soonest = |read: &Read, registers: i32| {
            let wait = registers - read.delay as i32;
            slots[read.piece].stage
                + if hardware.interface == Interface::Strobe { wait } else { wait.max(0) }
        };
        let mut readers = vec![Vec::new(); pieces.len()];
        for (index, (piece, slot)) in pieces.iter().zip(slots).enumerate() {
            let is_at_hand = |read: &Read| {
                let looks_ahead = slots[read.piece].stage - hardware.reach()..;
                slot.stage >= soonest(read, (read.piece >= index).into())
                    || (hardware.reach() > 0
                        && read.delay > 0
                        && slot.stage > 0
                        && looks_ahead.contains(&slot.stage))
            };
            let valid = slot.stage.unsigned_abs() <= MAX_STAGE
                && (!piece.is_input() || *slot == Slot::default())
                && (hardware.interface == Interface::Strobe || slot.stage >= 0)
                && piece.reads.iter().all(is_at_hand);
            if !valid {
                return Err(ScheduleError::Stage(index));
            }
            piece.reads.iter().for_each(|read| readers[read.piece].push((Some(index), *read)));
        }
        layout.outputs.iter().for_each(|read| readers[read.piece].push((None, *read)));
        let output_stage = layout.outputs.iter().map(|read| soonest(read, 1)).fold(1, i32::max);
        let fabric = hardware.fabric();
        let mut pipeline = Self {
            arithmetic,
            layout,
            schedule,
            hardware,
            fabric,
            readers,
            output_stage,
            ideal_period: 0.0,
        };
        pipeline.ideal_period = pipeline.period(|_, _| false);
        Ok(pipeline)
    }

    pub fn graph(&self) -> &Graph {
        &self.arithmetic.graph
    }

    pub fn formats(&self) -> &Formats {
        &self.arithmetic.formats
    }

    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    pub fn schedule(&self) -> &Schedule {
        &self.schedule
    }

    pub fn hardware(&self) -> &Hardware {
        &self.hardware
    }

    /// How many adders and how many multipliers it has.
    pub fn operators(&self) -> (usize, usize) {
        let firsts = self.layout.pieces.iter().filter(|piece| piece.bits.start == 0);
        let (products, sums): (Vec<_>, Vec<_>) =
            firsts.filter(|piece| !piece.is_input()).partition(|piece| piece.product.is_some());
        (sums.len(), products.len())
    }

    /// The stage that reads the results, all of them from registers.
    pub fn output_stage(&self) -> i32 {
        self.output_stage
    }

    /// Clocks (with a strobe, beats) from taking a beat to showing its result.
    pub fn latency(&self) -> u32 {
        self.output_stage.unsigned_abs()
            + u32::from(self.hardware.interface == Interface::AxiStream)
    }

    /// The view `(stage, age)` of a piece that a reader in `stage` needs to get it `delay` beats old.
    pub fn view(&self, piece: usize, stage: i32, delay: u32) -> (u32, u32) {
        let later = stage + self.lead(piece, stage) as i32 - self.schedule.slots[piece].stage;
        let stages = if self.hardware.interface == Interface::Strobe { 0 } else { later };
        (stages.unsigned_abs(), (later + delay as i32).unsigned_abs())
    }

    /// By how many stages a reader is ahead of a piece whose past it reads, where channels take turns.
    pub fn lead(&self, piece: usize, stage: i32) -> u32 {
        (self.schedule.slots[piece].stage - stage).clamp(0, self.hardware.reach()).unsigned_abs()
    }

    /// Each delay and lead at which a piece is read ahead, with the bits.
    pub fn reads_ahead(&self, piece: usize) -> BTreeMap<(u32, u32), Span> {
        let mut reads = BTreeMap::new();
        for &(reader, read) in &self.readers[piece] {
            if let lead @ 1.. = self.lead(piece, self.slot(reader).stage) {
                let bits = reads.entry((read.delay, lead)).or_insert(read.bits);
                *bits = bits.hull(read.bits);
            }
        }
        reads
    }

    /// A piece's registers, youngest first, starting with the word itself.
    pub fn registers(&self, piece: usize) -> Vec<Register> {
        let (mut line, mut registers) = (DelayLine::default(), Vec::new());
        let driver = self.fill(piece, &mut line);
        line.drain(driver, &self.fabric, |register| registers.push(register));
        registers.reverse();
        registers
    }

    pub(crate) fn price(&self, piece: usize, line: &mut DelayLine) -> (f32, f32) {
        let driver = self.fill(piece, line);
        line.price(driver, &self.fabric)
    }

    fn slot(&self, reader: Option<usize>) -> Slot {
        reader.map_or(Slot { stage: self.output_stage, inverted: false }, |piece| {
            self.schedule.slots[piece]
        })
    }

    fn fill(&self, piece: usize, line: &mut DelayLine) -> Driver {
        let fabric = &self.fabric;
        for &(reader, read) in &self.readers[piece] {
            let slot = self.slot(reader);
            let (stage, age) = self.view(piece, slot.stage, read.delay);
            // A slower clock wastes the same share of every cell; a port tolerates no logic at all.
            let lateness = reader.map_or(1e6, |reader| {
                let path = fabric.register_ns
                    + fabric.inverter_ns
                    + fabric.chain_ns(self.layout.pieces[reader].chain.len());
                let period = self.hardware.period_ns().unwrap_or(self.ideal_period);
                (path / period - 1.0).max(0.0) * 8.0 * self.layout.pieces.len() as f32
            });
            let inverted = read.negate != slot.inverted;
            line.demand(Demand {
                stage,
                age,
                bits: read.bits,
                polar: read.polar,
                inverted,
                lateness,
            });
        }
        match &self.layout.pieces[piece] {
            piece if piece.is_input() => Driver::Port,
            piece => Driver::Adder(piece.chain.len() + u32::from(piece.carries_on)),
        }
    }
}
