//! What a pipeline costs on its target, in cells and in time.

use std::collections::BTreeMap;

use banksmith_graph::Multiple;

use crate::{DelayLine, Hardware, Interface, Pipeline, Read, Register};

/// The cost model's view of a pipeline.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Estimate {
    pub cells: f64,
    /// Those of the cells that stand for blocks of memory.
    pub memories: f64,
    pub period_ns: f64,
}

impl Estimate {
    /// Lower is better: area times period, or with a stated clock, the period until that is met
    /// and then area alone.
    pub fn score(&self, hardware: &Hardware) -> f64 {
        let overrun = |period: f32| (self.period_ns / f64::from(period)).max(1.0);
        match hardware.period_ns().map(overrun) {
            Some(overrun) => self.cells + if overrun > 1.0 { 1e9 * overrun } else { 0.0 },
            None => self.cells * self.period_ns,
        }
    }

    /// The same among engines that have clocks to spare, whose speed counts only for a stated clock.
    pub fn cost(&self, hardware: &Hardware) -> f64 {
        if hardware.clock_mhz.is_some() { self.score(hardware) } else { self.cells }
    }
}

impl Pipeline {
    /// The slowest path between registers, given which reads pass an inverter.
    pub(crate) fn period(&self, inverts: impl Fn(usize, &Read) -> bool) -> f32 {
        let fabric = &self.fabric;
        let mut arrivals: Vec<f32> = Vec::with_capacity(self.layout.pieces.len());
        for (index, piece) in self.layout.pieces.iter().enumerate() {
            let arrival = |read: &Read| {
                let direct =
                    self.view(read.piece, self.schedule.slots[index].stage, read.delay).1 == 0;
                let rippling = read
                    .polar
                    .within(self.layout.pieces[read.piece].chain)
                    .len()
                    .min(piece.chain.len());
                let start =
                    if direct { arrivals[read.piece] - fabric.overlap_ns(rippling) } else { 0.0 };
                let choices = self.lead(read.piece, self.schedule.slots[index].stage) + 1;
                let start = start + choices.next_power_of_two().ilog2() as f32 * fabric.register_ns;
                start + if inverts(index, read) { fabric.inverter_ns } else { 0.0 }
            };
            let carries = u32::from(piece.carries_on) + u32::from(piece.bits.start > 0);
            let own = match piece.product {
                Some(_) => fabric.multiplier_ns,
                None if piece.is_input() => 0.0,
                None => fabric.chain_ns(piece.chain.len() + carries),
            };
            arrivals.push(piece.reads.iter().map(arrival).fold(0.0, f32::max) + own);
        }
        arrivals
            .into_iter()
            .map(|arrival| arrival + fabric.register_ns)
            .fold(fabric.floor_ns, f32::max)
    }

    pub fn estimate(&self) -> Estimate {
        let (fabric, pieces) = (&self.fabric, &self.layout.pieces);
        let mut line = DelayLine::default();
        let datapath: f32 = (0..pieces.len()).map(|piece| self.price(piece, &mut line).0).sum();
        let carry_entries =
            pieces.iter().filter(|piece| piece.carries_on).count() as f32 * fabric.inverter;
        let multiplier = |product: Multiple| {
            fabric.multiplier([self.formats()[product.node].signed_bits(), product.factor_bits()])
        };
        let multipliers: f32 =
            pieces.iter().filter_map(|piece| piece.product).map(multiplier).sum();
        let choices = (0..pieces.len())
            .filter(|_| self.hardware.reach() > 0)
            .flat_map(|piece| self.reads_ahead(piece));
        let choices: u32 = choices.map(|((_, lead), bits)| lead * bits.len()).sum();
        let datapath = datapath + choices as f32 * fabric.register / 2.0;
        let mut control = (self.output_stage + 2) as f32 * fabric.register;
        if self.hardware.interface == Interface::AxiStream && fabric.memory.is_none() {
            let bits: u32 = self.layout.outputs.iter().map(|read| read.bits.len()).sum();
            control = 2.0 * control + bits as f32 * (2.0 * fabric.register + fabric.multiplexer);
        }
        let registers: Vec<_> = (0..pieces.len()).map(|piece| self.registers(piece)).collect();
        let inverts = |reader: usize, read: &Read| {
            let slot = self.schedule.slots[reader];
            let age = self.view(read.piece, slot.stage, read.delay).1;
            let wrong = |register: &Register| {
                register.age == age
                    && !register.twinned
                    && register.inverted != (read.negate != slot.inverted)
            };
            !read.polar.is_empty() && registers[read.piece].iter().any(wrong)
        };
        Estimate {
            cells: (datapath + carry_entries + multipliers + control).into(),
            memories: 0.0,
            period_ns: self.period(inverts).into(),
        }
    }

    /// The same for one level whose beats belong to so many channels, with its memories and their
    /// pointers at their full price.
    pub fn estimate_with(&self, channels: u32) -> Estimate {
        let (mut estimate, mut stages) = (self.estimate(), BTreeMap::<i32, usize>::new());
        let Some(charged) = self.fabric.memory else { return estimate };
        for (piece, slot) in self.schedule.slots.iter().enumerate() {
            let registers = self.registers(piece).into_iter();
            for register in registers.filter(|own| own.age > 0 && own.serves[0] == own.stage) {
                *stages.entry(slot.stage + register.stage as i32).or_default() +=
                    register.bits.len() as usize;
            }
        }
        let surcharge =
            |&bits: &usize| self.fabric.history(channels as usize, bits).1 - charged * bits as f32;
        let output_bits: u32 = self.layout.outputs.iter().map(|read| read.bits.len()).sum();
        let ports = (2 * output_bits + 4 * channels.ilog2()) as f32 * self.fabric.register;
        let blocks =
            stages.values().filter(|&&bits| self.fabric.history(channels as usize, bits).0);
        estimate.memories =
            blocks.map(|&bits| f64::from(self.fabric.block_ram(channels as usize, bits))).sum();
        estimate.cells += f64::from(stages.values().map(surcharge).sum::<f32>() + ports);
        estimate
    }

    /// Whether the cost model expects the stated clock, if any, to be met.
    pub fn meets_clock(&self) -> bool {
        self.hardware.period_ns().is_none_or(|period| self.estimate().period_ns <= period.into())
    }
}
