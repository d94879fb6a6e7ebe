//! The registers that carry one word to all of its readers.
//!
//! A reader wants a *view* of the word: as the beat that is `stage` stages further down the
//! pipeline sees it, `age` registers away. A register that loads whenever a beat passes stage `i`
//! gives two views at once: to stage `i + 1` it holds the same beat, and to stage `i` the one
//! before. With a strobe everything is one stage, and the registers form a plain shift register.
//!
//! In a kernel the two views are apart: earlier beats lie in a memory, each in just one.

use crate::{Fabric, Span};

/// What one reader needs.
#[derive(Clone, Copy, Debug)]
pub struct Demand {
    pub stage: u32,
    pub age: u32,
    pub bits: Span,
    /// The bits that are wanted in one polarity, and which that is.
    pub polar: Span,
    pub inverted: bool,
    /// What it costs, in cells, if an inverter delays this reader.
    pub lateness: f32,
}

/// What drives the word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Driver {
    Port,
    /// An adder with a carry chain of this many bits.
    Adder(u32),
}

/// One register, or at age 0 the word itself.
#[derive(Clone, Copy, Debug)]
pub struct Register {
    pub age: u32,
    /// It loads the view `(stage, age - 1)`.
    pub stage: u32,
    /// The lowest and highest stage whose view it serves.
    pub serves: [u32; 2],
    pub bits: Span,
    pub inverted: bool,
    /// Bits that are also wanted in the other polarity.
    pub opposite: Span,
    /// A second register holds `opposite`; otherwise inverters make it, and take time.
    pub twinned: bool,
    /// An adder or a port reads it, not just the next register.
    pub read: bool,
    /// What those inverters cost in time.
    pub lateness: f32,
}

#[derive(Clone, Copy)]
struct View {
    stage: u32,
    bits: Span,
    read: bool,
    polar: [Span; 2],
    lateness: [f32; 2],
}

impl View {
    #[inline]
    fn feeding(stage: u32, bits: Span) -> Self {
        Self { stage, bits, read: false, polar: [Span::EMPTY; 2], lateness: [0.0; 2] }
    }

    #[inline]
    fn merge(&mut self, other: &Self) {
        self.bits = self.bits.hull(other.bits);
        self.read |= other.read;
        for side in 0..2 {
            self.polar[side] = self.polar[side].hull(other.polar[side]);
            self.lateness[side] += other.lateness[side];
        }
    }
}

/// Collects demands and turns them into registers. It keeps its memory between uses, because a
/// search prices millions of lines.
#[derive(Clone, Default)]
pub struct DelayLine {
    /// For each age, sorted by stage.
    views: Vec<Vec<View>>,
    oldest: usize,
    /// In a kernel, for each delay, the stage whose memory holds the word that is so old.
    homes: Vec<u32>,
}

impl DelayLine {
    #[inline]
    pub fn demand(&mut self, demand: Demand) {
        let mut view = View { read: true, ..View::feeding(demand.stage, demand.bits) };
        if !demand.polar.is_empty() {
            view.polar[usize::from(demand.inverted)] = demand.polar;
            view.lateness[usize::from(demand.inverted)] = demand.lateness;
        }
        let age = demand.age as usize;
        if self.views.len() <= age {
            self.views.resize(age + 1, Vec::new());
        }
        self.oldest = self.oldest.max(age);
        self.insert(age, view);
    }

    #[inline]
    fn insert(&mut self, age: usize, view: View) {
        let views = &mut self.views[age];
        match views.iter().position(|other| other.stage >= view.stage) {
            Some(index) if views[index].stage == view.stage => views[index].merge(&view),
            Some(index) => views.insert(index, view),
            None => views.push(view),
        }
    }

    /// Visits the registers, oldest first and the word itself last, and forgets the demands.
    pub fn drain(&mut self, driver: Driver, fabric: &Fabric, mut visit: impl FnMut(Register)) {
        self.homes.clear();
        if fabric.memory.is_some() {
            self.find_homes();
        }
        for age in (0..self.views.len().min(self.oldest + 1)).rev() {
            while let Some(mut view) = self.views[age].pop() {
                let highest = view.stage;
                let is_home = |stage: u32| {
                    age > stage as usize && self.homes.get(age - stage as usize) == Some(&stage)
                };
                let joins = |other: &mut View| {
                    other.stage + 1 == highest && (fabric.memory.is_none() || is_home(other.stage))
                };
                if let Some(neighbour) = self.views[age].pop_if(joins) {
                    view.merge(&neighbour);
                    view.stage = neighbour.stage;
                }
                let stage = if view.stage < highest {
                    view.stage
                } else if fabric.memory.is_some() {
                    highest.saturating_sub((!is_home(highest)).into())
                } else {
                    self.feeding_stage(highest, age)
                };
                if age > 0 {
                    self.insert(age - 1, View::feeding(stage, view.bits));
                }
                let twinned = age > usize::from(driver != Driver::Port);
                let price = |side: usize| {
                    view.polar[side].len() as f32 * fabric.inverter
                        + if twinned { 0.0 } else { view.lateness[side] }
                };
                let inverted = fabric.inverter > 0.0
                    && (age > 0 || driver != Driver::Port)
                    && price(0) < price(1);
                let other = usize::from(!inverted);
                visit(Register {
                    age: age as u32,
                    stage,
                    serves: [view.stage, highest],
                    bits: view.bits,
                    inverted,
                    opposite: if fabric.inverter > 0.0 { view.polar[other] } else { Span::EMPTY },
                    twinned,
                    read: view.read,
                    lateness: if twinned { 0.0 } else { view.lateness[other] },
                });
            }
        }
        self.oldest = 0;
    }

    /// Each word is kept at the first stage that reads it or an older one.
    fn find_homes(&mut self) {
        self.homes.resize(self.oldest + 1, u32::MAX);
        for (age, views) in self.views.iter().enumerate() {
            for view in views {
                let homes = &mut self.homes[..=age.saturating_sub(view.stage as usize)];
                homes.iter_mut().for_each(|home| *home = view.stage.min(*home));
            }
        }
    }

    /// Either of two stages can feed a lone view: take the one that soonest meets other views.
    fn feeding_stage(&self, stage: u32, age: usize) -> u32 {
        if stage == 0 || stage as usize >= age {
            return stage.saturating_sub(1);
        }
        for (steps, views) in self.views[..age].iter().rev().enumerate() {
            let distance = |from: u32| {
                let reach = from.saturating_sub(steps as u32)..=from;
                let apart = |view: &View| {
                    view.stage.abs_diff(view.stage.clamp(*reach.start(), *reach.end()))
                };
                views.iter().map(apart).min().unwrap_or(u32::MAX)
            };
            let (history, pipeline) = (distance(stage), distance(stage - 1));
            if history.min(pipeline) <= 1 {
                return if pipeline < history { stage - 1 } else { stage };
            }
        }
        stage
    }

    /// The cells of the driver and its registers, and what its inverters cost in time.
    pub fn price(&mut self, driver: Driver, fabric: &Fabric) -> (f32, f32) {
        let read_directly = self.views.first().is_some_and(|views| !views.is_empty());
        let mut cells = match driver {
            Driver::Port => 0.0,
            Driver::Adder(bits) => bits as f32 * fabric.adder,
        };
        let mut lateness = 0.0;
        self.drain(driver, fabric, |register| {
            let bits = register.bits.len();
            let memory = fabric.memory.filter(|_| register.serves[0] == register.stage);
            if register.age > 0 {
                let is_register = memory.is_none() || register.serves[1] > register.stage;
                cells += bits as f32
                    * (memory.unwrap_or(0.0) + if is_register { fabric.register } else { 0.0 });
            }
            if let (1, Driver::Adder(chain), false) =
                (register.age, driver, read_directly || memory.is_some())
            {
                cells -= bits.min(chain) as f32 * fabric.packing;
            }
            cells += register.opposite.len() as f32 * fabric.inverter;
            lateness += register.lateness;
        });
        (cells, lateness)
    }
}
