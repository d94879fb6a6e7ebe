//! Puts a register on each port of a mapped core, in place of a pin.
//!
//! Each input's register feeds itself and nothing reads those of the outputs, so any core needs
//! one pin, and no wire draws it to the edge of the device. nextpnr drops no logic, and times the
//! paths from and to these registers.

use std::collections::{BTreeMap, BTreeSet};

use super::netlist::{Bit, Cell, Direction, Net, Netlist, Port, bit_name, cell_name};

/// A family's plain flip-flop.
pub(super) struct FlipFlop {
    /// Also starts the type of every other flip-flop.
    pub kind: &'static str,
    pub clock: &'static str,
    pub input: &'static str,
    pub parameters: &'static [(&'static str, &'static str)],
}

impl FlipFlop {
    fn cell(&self, clock: Net, input: Net, output: Net) -> Cell {
        let pins = [
            (self.clock, Direction::Input, clock),
            (self.input, Direction::Input, input),
            ("Q", Direction::Output, output),
        ];
        Cell {
            kind: self.kind.into(),
            parameters: self
                .parameters
                .iter()
                .map(|&(key, value)| (key.into(), value.into()))
                .collect(),
            port_directions: pins.map(|(pin, direction, _)| (pin.into(), direction)).into(),
            connections: pins.map(|(pin, _, net)| (pin.into(), vec![Bit::Net(net)])).into(),
        }
    }
}

pub(super) struct Harnessed {
    /// For nextpnr, with each register and memory named as in the Verilog.
    pub json: String,
    pub signals: BTreeSet<String>,
    /// The added registers that cannot share a cell with a LUT of the core.
    pub lone_registers: usize,
}

pub(super) fn harness(
    mut netlist: Netlist,
    top: &str,
    clock: &str,
    flip_flop: &FlipFlop,
) -> Harnessed {
    let signals = netlist.signals();
    let added = add_registers(&mut netlist, clock, flip_flop);
    let fed = luts_of_registers(&netlist, flip_flop);
    let shared = fed.values().filter(|register| added.contains_key(*register)).count();

    let signal = |name: &str| {
        let name = fed.get(name).map_or(name, String::as_str);
        let output = || signals.get(&netlist.cells[name].nets(Direction::Output).next()?);
        // Yosys names the parts of a memory `NAME.0.1`, and no other cell.
        let memory = name.split('.').next().filter(|_| !name.starts_with('$'));
        let port = added.get(name).map(String::as_str);
        port.or(memory).or_else(|| output().map(String::as_str)).unwrap_or_default().to_owned()
    };
    let names: Vec<String> = netlist.cells.keys().map(|name| signal(name)).collect();
    let cells = std::mem::take(&mut netlist.cells).into_values().zip(names).enumerate();
    netlist.cells =
        cells.map(|(number, (cell, signal))| (cell_name(&signal, number), cell)).collect();
    Harnessed {
        json: netlist.json(top, &signals),
        signals: signals.into_values().collect(),
        lone_registers: added.len() - shared,
    }
}

/// Gives each new cell's name, and its bit of a port.
fn add_registers(
    netlist: &mut Netlist,
    clock: &str,
    flip_flop: &FlipFlop,
) -> BTreeMap<String, String> {
    let (mut unread, clock_net) = (netlist.spare_net(), netlist.port(clock).unwrap_or_default());
    let pin = Port { direction: Direction::Input, bits: vec![Bit::Net(clock_net)] };
    let ports = std::mem::replace(&mut netlist.ports, [(clock.to_owned(), pin)].into());
    let (mut added, mut seen) = (BTreeMap::new(), BTreeSet::new());
    for (name, port) in ports.iter().filter(|(name, _)| *name != clock) {
        let is_output = port.direction == Direction::Output;
        for (index, bit) in (0..).zip(&port.bits) {
            let Some(net) = bit.net().filter(|&net| seen.insert((net, is_output))) else {
                continue;
            };
            let cell = if is_output {
                unread += 1;
                flip_flop.cell(clock_net, net, unread)
            } else {
                flip_flop.cell(clock_net, net, net)
            };
            let cell_name = format!("$harness{}", added.len());
            netlist.cells.insert(cell_name.clone(), cell);
            added.insert(cell_name, bit_name(name, port.bits.len(), index));
        }
    }
    added
}

/// The LUTs that feed only one flip-flop, each with that flip-flop. An iCE40 packs the two into a
/// cell that has the LUT's name.
fn luts_of_registers(netlist: &Netlist, flip_flop: &FlipFlop) -> BTreeMap<String, String> {
    let readers = netlist.readers();
    let fed = |(name, lut): (&String, &Cell)| {
        let net = lut.nets(Direction::Output).next()?;
        let [reader] = readers.get(&net)?[..] else { return None };
        let cell = &netlist.cells[reader];
        (cell.kind.starts_with(flip_flop.kind) && cell.net(flip_flop.input) == Some(net))
            .then(|| (name.clone(), reader.to_owned()))
    };
    netlist.cells.iter().filter(|(_, cell)| cell.kind.ends_with("LUT4")).filter_map(fed).collect()
}
