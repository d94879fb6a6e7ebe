//! What a circuit costs: its cells, plus prices on error and on lateness. After an edit only what
//! it touched is worked out again.

use banksmith_graph::log2;
use banksmith_schedule::{Demand, Driver, Span};

use super::circuit::{Direction, Id, Kind, Link, Node};
use super::row::Row;
use super::state::State;
use crate::Fate;

/// A response may last this many beats longer than the ideal one.
const OVERHANG: i32 = 1;

/// What a bit of a serial word costs, beside one of a parallel word: it only lengthens the frame.
const SERIAL_BIT: f64 = 0.2;

/// A serial adder's cells count so many times, which suits them to the temperatures of a run.
const SERIAL_SCALE: f32 = 3.0;

impl State<'_> {
    /// Brings the rows up to date. `unchanged` is a node that is known to compute what it did,
    /// from the same operands. False if an output would need future samples, or last too long.
    pub fn update_rows(&mut self, unchanged: Option<Id>) -> bool {
        let mut order = std::mem::take(&mut self.cone);
        order.clear();
        let mut possible = true;
        self.seen.clear();
        for &id in &self.circuit.rewired.list {
            self.circuit.reach(id, Direction::Forward, unchanged, &mut self.seen, &mut order);
        }
        self.seen.clear();
        for id in order.drain(..).rev() {
            let stale = self.circuit.rewired.contains(id)
                || self.circuit[id].links().iter().any(|link| self.seen.contains(link.node));
            if stale && unchanged != Some(id) && self.update_response(id) {
                self.seen.insert(id);
                if self.sinks.contains(&id) {
                    let row = self.circuit.row(id, Direction::Forward);
                    possible &= row.start >= 0
                        && row.end() <= self.longest + OVERHANG * self.lanes.len() as i32;

                    self.circuit.unpriced.insert(id);
                }
            }
        }

        if unchanged.is_none() && possible {
            self.seen.clear();
            for &id in &self.circuit.reread.list {
                self.circuit.reach(id, Direction::Backward, None, &mut self.seen, &mut order);
            }
            self.seen.clear();
            for id in order.drain(..).rev() {
                let stale = self.circuit[id].kind == Kind::Adder
                    && (self.circuit.reread.contains(id)
                        || self.circuit.readers[id]
                            .iter()
                            .any(|edge| self.seen.contains(edge.reader)));
                if stale && self.update_sensitivity(id) {
                    self.seen.insert(id);
                }
            }
        }
        self.cone = order;
        possible
    }

    fn update_response(&mut self, id: Id) -> bool {
        let (node, lanes) = (self.circuit[id], self.lanes.len() as i32);
        let mut changed = true;
        match node.kind {
            Kind::Free => return false,
            Kind::Input => {}
            Kind::Adder | Kind::Sink => {
                let mut row = self.circuit.spare_row();
                row.sum(node.links().iter().map(|link| {
                    (
                        self.circuit.row(link.node, Direction::Forward),
                        link.gain(),
                        link.delay * lanes,
                    )
                }));
                changed = self.circuit.set_row(id, Direction::Forward, row);
            }
        }
        let row = self.circuit.row(id, Direction::Forward);
        self.work += 60 + 4 * row.weights.len() as u64;
        let (mut centre, mut radius, mut power, mut hash) = (0.0, 0.0, 0.0, 0.0);
        for (weight, lane) in row.with(&self.lanes) {
            centre += weight * lane.centre;
            radius += weight.abs() * lane.radius;
            power += weight * weight * lane.power;
            hash = hash * std::f64::consts::FRAC_PI_4 + weight;
        }
        let signed = centre < radius;
        let top = log2((centre.abs() + radius) * (1.0 - 1e-9)).max(-300.0).ceil() as i32
            + i32::from(signed);
        let noted = self.circuit.note(id);
        (noted.power, noted.signature) = (power, f64::to_bits(hash) << 12);
        if top != node.top && node.kind == Kind::Adder {
            self.circuit.edit(id).top = top;
        }
        changed
    }

    pub fn update_sensitivity(&mut self, id: Id) -> bool {
        let (mut row, lanes) = (self.circuit.spare_row(), self.sinks.len() as i32);
        let circuit = &self.circuit;
        row.sum(circuit.readers[id].iter().map(|&edge| {
            let link = circuit.link(edge);
            (circuit.row(edge.reader, Direction::Backward), link.gain(), link.delay * lanes)
        }));
        self.work += 60 + 4 * row.weights.len() as u64 + 10 * circuit.readers[id].len() as u64;
        let changed = self.circuit.set_row(id, Direction::Backward, row);
        self.update_noise_price(id);
        changed
    }

    /// The share of each output's allowance that a unit of error takes.
    pub fn gain(&self, weight: f64, lane: usize) -> f64 {
        let aim = &self.problem.aims[lane];
        aim.power
            .filter(|_| self.quadratic)
            .map_or(weight.abs() / aim.peak, |power| weight * weight / power)
    }

    fn update_noise_price(&mut self, id: Id) {
        let weights =
            self.circuit.row(id, Direction::Backward).weights.chunks_exact(self.sinks.len());
        let price = weights
            .flat_map(|beat| beat.iter().enumerate())
            .map(|(lane, &weight)| self.error_prices[lane] * self.gain(weight, lane))
            .sum();
        self.circuit.note(id).noise_price = price;
        self.circuit.unpriced.insert(id);
    }

    /// Drops the bits whose error costs less than they do.
    fn update_lsb(&mut self, id: Id) {
        let node = &self.circuit[id];
        if node.kind != Kind::Adder || node.integer {
            return;
        }
        let bit =
            self.cell * if let Fate::Serial(_) = self.problem.fate { SERIAL_BIT } else { 1.0 };
        let relative = log2(node.noise_price / bit).max(-400.0);
        let suggested =
            if self.quadratic { 2.1 - relative / 2.0 } else { 1.6 - relative }.floor() as i32;
        let exact = node.links.map(|link| self.circuit[link.node].lsb + link.shift);
        let lsb = (suggested + node.coarseness).max(exact[0].min(exact[1]));
        if lsb != node.lsb {
            self.circuit.edit(id).lsb = lsb;
            for index in 0..self.circuit.readers[id].len() {
                let reader = self.circuit.readers[id][index].reader;
                self.circuit.edit(reader);
                self.update_lsb(reader);
            }
        }
    }

    /// The low bits that pass through an adder without a carry.
    fn passed(&self, node: &Node) -> i32 {
        let padding = |link: &Link| self.circuit[link.node].lsb + link.shift - node.lsb;
        padding(&node.links[0]).max(padding(&node.links[1])).clamp(0, node.bits() - 1)
    }

    fn lateness(&self, node: &Node, extra_ns: f32) -> f32 {
        let path = self.fabric.register_ns
            + extra_ns
            + self.fabric.chain_ns((node.bits() - self.passed(node)) as u32);
        (path - self.period).max(0.0) * self.lateness_price * self.punctuality
    }

    pub fn own_rounding(&self, node: &Node) -> f64 {
        node.links()
            .iter()
            .map(|link| self.rounding(self.circuit[link.node].lsb + link.shift, node.lsb))
            .sum()
    }

    /// Makes `error` what an output lacks of the ideal.
    pub fn residual(&self, lane: usize, error: &mut Row) {
        let built = self.circuit.row(self.sinks.start + lane, Direction::Forward);
        error.sum([(&self.ideal[lane], 1.0, 0), (built, -1.0, 0)].into_iter());
    }

    /// The share of an output's allowance that this error in its coefficients takes.
    pub fn deviation(&self, lane: usize, error: &Row) -> f64 {
        let aim = &self.problem.aims[lane];
        match aim.power.filter(|_| self.quadratic) {
            Some(allowed) => {
                error
                    .with(&self.lanes)
                    .map(|(weight, lane)| weight * weight * lane.power)
                    .sum::<f64>()
                    / allowed
            }
            None => {
                let (centre, radius) =
                    error.with(&self.lanes).fold((0.0, 0.0), |(centre, radius), (weight, lane)| {
                        (centre + weight * lane.centre, radius + weight.abs() * lane.radius)
                    });
                (centre.abs() + radius) * self.problem.reach / aim.peak
            }
        }
    }

    /// Leaves the error itself in the first scratch row.
    pub fn output_deviation(&mut self, lane: usize) -> f64 {
        let mut error = std::mem::take(&mut self.scratch[0]);
        self.residual(lane, &mut error);
        let deviation = self.deviation(lane, &error);
        self.work += 3 * error.weights.len() as u64;
        self.scratch[0] = error;
        deviation
    }

    /// A serial word's cells: its adder, a loop for each block that it is kept, and registers between
    /// readers that drop different numbers of its bits.
    fn serial_cells(&mut self, id: Id) -> (f32, f32, i32) {
        let (node, mut oldest) = (&self.circuit[id], 0);
        let (mut shifts, mut loops, mut pads) = ([(i32::MAX, i32::MIN); 8], 0, 0);
        for &edge in &self.circuit.readers[id] {
            let (reader, link) = (&self.circuit[edge.reader], self.circuit.link(edge));
            let (age, dropped) = (self.age(reader.time, link), reader.lsb - link.shift - node.lsb);
            let delay = (age - (reader.stage - node.stage)).max(0);
            let (least, most) = &mut shifts[delay as usize % 8];
            (*least, *most) = (dropped.min(*least), dropped.max(*most));
            (oldest, loops, pads) =
                (oldest.max(age), loops.max(delay), pads + i32::from(dropped < 0));
        }
        self.work += 40 + 12 * self.circuit.readers[id].len() as u64;
        let is_adder = node.kind == Kind::Adder;
        // An input lies in a shift register, which has all its shifts at hand.
        let lines = shifts[usize::from(!is_adder)..].iter().filter(|line| line.0 < line.1);
        let waits: i32 = lines.map(|(least, most)| most - least).sum();
        let cells = 3.0 * f32::from(is_adder) + 4.0 * loops as f32 + 0.5 * (waits + pads) as f32;
        let bits = SERIAL_BIT as f32 * node.bits() as f32;
        (self.cell as f32 * (SERIAL_SCALE * cells + bits), 0.0, oldest)
    }

    /// A node's cells, with its delay line, and its lateness; also the depth of that line.
    fn cells(&mut self, id: Id) -> (f32, f32, i32) {
        if let Fate::Serial(_) = self.problem.fate {
            return self.serial_cells(id);
        }
        let (node, mut oldest) = (&self.circuit[id], 0);
        // Unrolled, the bits in a block's own registers, and in those with its share of the delays.
        let (mut staged, mut delayed) = (0.0f32, 0.0f32);
        let (bits, clock, polar) = (node.bits(), self.clock(node.time), self.fabric.inverter > 0.0);
        let untwinned = i32::from(node.kind == Kind::Adder);
        for &edge in &self.circuit.readers[id] {
            let (reader, link) = (&self.circuit[edge.reader], self.circuit.link(edge));
            let mut age = self.clock(reader.time) + link.delay - clock;
            let span = Span::new((reader.lsb - link.shift - node.lsb).min(bits - 1), bits);
            if let Some(share) = self.delay_share {
                let (apart, width) = (reader.stage - node.stage, span.len() as f32);
                staged = staged.max(width * apart as f32);
                delayed = delayed.max(width * (apart as f32 + (age - apart) as f32 * share));
                age = apart;
            }
            let lateness = match reader.kind {
                _ if !polar || age > untwinned => 0.0,
                Kind::Sink => 1e3,
                _ => self.lateness(reader, self.fabric.inverter_ns),
            };
            oldest = oldest.max(age);
            let (stage, inverted) =
                ((reader.stage - node.stage) as u32, link.negate != reader.inverted);
            self.line.demand(Demand {
                stage,
                age: age as u32,
                bits: span,
                polar: span,
                inverted,
                lateness,
            });
        }
        self.work += 40 + 12 * self.circuit.readers[id].len() as u64 + 20 * oldest as u64;
        let (driver, own) = match node.kind {
            Kind::Adder => {
                (Driver::Adder((bits - self.passed(node)) as u32), self.lateness(node, 0.0))
            }
            _ => (Driver::Port, 0.0),
        };
        let (cells, lateness) = self.line.price(driver, &self.fabric);
        (cells + (delayed - staged) * self.fabric.register, lateness + own, oldest)
    }

    /// Prices what has changed, and returns by how much the total has risen.
    pub fn reprice(&mut self) -> f64 {
        for index in 0..self.circuit.unpriced.list.len() {
            self.update_lsb(self.circuit.unpriced.list[index]);
        }
        let mut rise = 0.0;
        for index in 0..self.circuit.unpriced.list.len() {
            let id = self.circuit.unpriced.list[index];
            let node = &self.circuit[id];
            let noise = node.noise_price * self.own_rounding(node);
            let price = match node.kind {
                Kind::Free => 0.0,
                Kind::Sink => {
                    let (lane, valid_bits) = (
                        id - self.sinks.start,
                        self.clock(node.time) as f32 / self.sinks.len() as f32,
                    );
                    noise
                        + f64::from(valid_bits * self.fabric.register)
                        + self.firmness * self.error_prices[lane] * self.output_deviation(lane)
                }
                Kind::Input | Kind::Adder => {
                    let (cells, lateness, oldest) = self.cells(id);
                    self.circuit.note(id).oldest = oldest;
                    noise + f64::from(cells + lateness)
                }
            };
            rise += price - std::mem::replace(&mut self.circuit.note(id).price, price);
        }
        self.circuit.unpriced.clear();
        rise
    }

    /// After the prices of error have changed.
    pub fn reprice_all(&mut self) {
        for id in 0..self.circuit.nodes.len() {
            if self.circuit[id].kind != Kind::Free {
                self.update_noise_price(id);
            }
        }
        self.reprice();
        self.circuit.commit();
    }
}
