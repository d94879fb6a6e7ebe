//! A circuit with everything needed to price it.

use std::ops::Range;

use banksmith_graph::pow2;
use banksmith_schedule::{DelayLine, Fabric, Interface};

use super::circuit::{Circuit, Id, Kind, Link, Marks};
use super::row::Row;
use crate::draft::Draft;
use crate::{Fate, Problem, Random};

/// What the search knows of one input.
#[derive(Clone, Copy)]
pub struct Lane {
    pub centre: f64,
    pub radius: f64,
    pub power: f64,
}

#[derive(Clone)]
pub struct State<'a> {
    pub problem: &'a Problem,
    pub circuit: Circuit,
    pub random: Random,
    pub fabric: Fabric,
    pub lanes: Vec<Lane>,
    pub sinks: Range<Id>,
    /// For each region, the nodes outside it that it may read.
    pub sources: Vec<Vec<Id>>,
    pub ideal: Vec<Row>,
    /// The number of weights in the longest of them.
    pub longest: i32,
    /// Errors are powers; otherwise they are peaks.
    pub quadratic: bool,
    /// Adders in a row between two registers.
    pub depth: i32,
    /// Each stage has its own valid bit.
    pub has_stages: bool,
    /// If it is to be unrolled with a stage for each adder: a block's share of a delay's registers.
    pub delay_share: Option<f32>,
    /// The period to meet, and what a nanosecond more costs for each adder that takes it.
    pub period: f32,
    pub lateness_price: f32,
    /// The share of that price that is charged yet.
    pub punctuality: f32,

    /// What one bit of a registered adder costs.
    pub cell: f64,
    /// What each output's whole allowance costs, in cells.
    pub error_prices: Vec<f64>,
    /// Below 1, coefficient errors are cheap, and the small terms melt away.
    pub firmness: f64,

    pub work: u64,

    // Memory that is kept between moves.
    pub line: DelayLine,
    pub seen: Marks,
    pub order: Vec<Id>,
    pub cone: Vec<Id>,

    pub scratch: [Row; 2],
}

impl<'a> State<'a> {
    /// `None` if an output is always zero, which leaves nothing to gain.
    pub fn new(draft: &Draft, problem: &'a Problem, random: Random) -> Option<Self> {
        let (hardware, fabric) = (problem.hardware, problem.hardware.fabric());
        let lane = |(&(low, high), statistics): (&(f64, f64), &banksmith_graph::Statistics)| Lane {
            centre: (low + high) / 2.0,
            radius: (high - low) / 2.0,
            power: statistics.power(),
        };
        let widest = problem.aims.iter().map(|aim| problem.port_bits(aim)).max()?;
        let natural = (fabric.register_ns + fabric.chain_ns(widest)).max(fabric.floor_ns);
        let depth = hardware.adders_per_stage(widest + 2);
        let period = hardware.period_ns().map_or(natural, |period| period.max(natural));
        let cell = fabric.adder + fabric.register - fabric.packing;
        let cells = cell * (draft.adders.len() + 2) as f32 * widest as f32;
        let nodes = draft.inputs + draft.adders.len();
        let mut state = Self {
            problem,
            circuit: Circuit::default(),
            random,
            fabric,
            lanes: problem.intervals.iter().zip(&problem.statistics).map(lane).collect(),
            sinks: nodes..nodes + draft.outputs.len(),
            sources: Vec::new(),
            ideal: problem.aims.iter().map(|aim| Row::new(&aim.ideal)).collect(),
            quadratic: problem.limits_power(),
            depth,
            has_stages: match problem.fate {
                Fate::AsItIs => hardware.interface == Interface::AxiStream,
                _ => true,
            },
            delay_share: match problem.fate {
                Fate::Unrolled(blocks) if depth == 1 => Some(1.0 / blocks as f32),
                _ => None,
            },
            period,
            cell: cell.into(),
            punctuality: 1.0,
            lateness_price: 0.7 * cells.min(cell * 1000.0) / period,
            error_prices: vec![
                f64::from(cell) * 2.6 * (nodes as f64) / problem.aims.len() as f64;
                problem.aims.len()
            ],
            firmness: 1.0,
            work: 0,
            line: DelayLine::default(),
            seen: Marks::default(),
            order: Vec::new(),
            cone: Vec::new(),
            longest: problem.aims.iter().map(|aim| aim.ideal.taps() as i32).max()?,
            scratch: Default::default(),
        };
        state.load(draft)?;
        Some(state)
    }

    pub fn stage_at(&self, time: i32) -> i32 {
        if self.has_stages { self.clock(time) } else { 0 }
    }

    #[inline]
    pub fn clock(&self, time: i32) -> i32 {
        if self.depth == 1 { time } else { time.div_euclid(self.depth) }
    }

    /// The registers between a reader at this time and its operand.
    #[inline]
    pub fn age(&self, time: i32, link: Link) -> i32 {
        self.clock(time) + link.delay - self.clock(self.circuit[link.node].time)
    }

    /// Those of them that no other block shares.
    #[inline]
    pub fn own_registers(&self, (time, stage): (i32, i32), link: Link) -> i32 {
        match self.delay_share {
            Some(_) => stage - self.circuit[link.node].stage,
            None => self.age(time, link),
        }
    }

    #[inline]
    pub fn may_read(&self, region: usize, source: Id) -> bool {
        let node = &self.circuit[source];
        match node.kind {
            Kind::Free | Kind::Sink => false,
            _ => node.region == region || (node.pinned && self.sources[region].contains(&source)),
        }
    }

    /// A rounding error, as the aims count it, from reading a word of `from` at `to`.
    #[inline]
    pub fn rounding(&self, from: i32, to: i32) -> f64 {
        match (from < to, self.quadratic) {
            (false, _) => 0.0,
            (true, true) => (pow2(2 * to) - pow2(2 * from)) / 12.0,
            (true, false) => (pow2(to) - pow2(from)) / 2.0,
        }
    }
}
