//! A mapped module in Yosys's JSON, and what the Verilog calls its nets.

use std::collections::{BTreeMap, HashMap};

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

/// The attribute of the wires that the Verilog declares as registers.
pub(super) const REGISTER: &str = "is_register";

/// Ends the signal's name at the start of a cell's name.
const SEPARATOR: char = '#';

pub(super) type Net = u64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged)]
pub(super) enum Bit {
    Net(Net),
    Constant(char),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Direction {
    Input,
    Output,
    Inout,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Port {
    pub direction: Direction,
    pub bits: Vec<Bit>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Cell {
    #[serde(rename = "type")]
    pub kind: String,
    pub parameters: BTreeMap<String, Value>,
    pub port_directions: BTreeMap<String, Direction>,
    pub connections: BTreeMap<String, Vec<Bit>>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
struct Wire {
    hide_name: u8,
    bits: Vec<Bit>,
    offset: i64,
    attributes: BTreeMap<String, Value>,
}

#[derive(Debug, Deserialize)]
pub(super) struct Netlist {
    pub ports: BTreeMap<String, Port>,
    pub cells: BTreeMap<String, Cell>,
    netnames: BTreeMap<String, Wire>,
}

impl Bit {
    pub fn net(self) -> Option<Net> {
        if let Self::Net(net) = self { Some(net) } else { None }
    }
}

impl Cell {
    /// The net on a pin of one bit.
    pub fn net(&self, pin: &str) -> Option<Net> {
        self.connections.get(pin)?.first()?.net()
    }

    pub fn nets(&self, direction: Direction) -> impl Iterator<Item = Net> {
        let pins = self.connections.iter();
        pins.filter(move |(pin, _)| self.port_directions.get(*pin) == Some(&direction))
            .flat_map(|(_, bits)| bits.iter().filter_map(|bit| bit.net()))
    }
}

/// The name of one bit of a wire.
pub(super) fn bit_name(wire: &str, width: usize, index: i64) -> String {
    if width == 1 && index == 0 { wire.to_owned() } else { format!("{wire}[{index}]") }
}

/// The name for a cell, from which [`signal_of`] finds the signal again whatever nextpnr appends.
pub(super) fn cell_name(signal: &str, number: impl std::fmt::Display) -> String {
    format!("{signal}{SEPARATOR}{number}")
}

pub(super) fn signal_of(cell: &str) -> Option<&str> {
    Some(cell.split_once(SEPARATOR)?.0).filter(|signal| !signal.is_empty())
}

impl Netlist {
    pub fn parse(json: &[u8], top: &str) -> Result<Self, String> {
        #[derive(Deserialize)]
        struct File {
            modules: BTreeMap<String, Netlist>,
        }
        let mut file: File = serde_json::from_slice(json).map_err(|error| error.to_string())?;
        let mut netlist = file.modules.remove(top).ok_or(format!("its netlist lacks {top}"))?;
        netlist.cells.retain(|_, cell| cell.kind != "$scopeinfo");
        Ok(netlist)
    }

    /// The net of a port of one bit.
    pub fn port(&self, name: &str) -> Option<Net> {
        self.ports.get(name)?.bits.first()?.net()
    }

    pub fn cell_types(&self) -> BTreeMap<String, usize> {
        let mut counts = BTreeMap::new();
        for cell in self.cells.values() {
            *counts.entry(cell.kind.clone()).or_default() += 1;
        }
        counts
    }

    /// The cells whose type starts like one of these.
    pub fn count(&self, prefixes: &[&str]) -> usize {
        let is_wanted = |cell: &&Cell| prefixes.iter().any(|prefix| cell.kind.starts_with(prefix));
        self.cells.values().filter(is_wanted).count()
    }

    /// A net above all that are in use.
    pub fn spare_net(&self) -> Net {
        let bits = self.netnames.values().flat_map(|wire| &wire.bits);
        bits.filter_map(|bit| bit.net()).max().map_or(0, |last| last + 1)
    }

    /// For each net, the cell of each pin that reads it.
    pub fn readers(&self) -> HashMap<Net, Vec<&str>> {
        let mut readers: HashMap<Net, Vec<&str>> = HashMap::new();
        for (name, cell) in &self.cells {
            cell.nets(Direction::Input).for_each(|net| readers.entry(net).or_default().push(name));
        }
        readers
    }

    /// The nets that the Verilog names. Of several names, the register's or the input's is where
    /// the signal starts.
    pub fn signals(&self) -> BTreeMap<Net, String> {
        let mut wires: Vec<_> =
            self.netnames.iter().filter(|(_, wire)| wire.hide_name == 0).collect();
        wires.sort_by_key(|(name, wire)| {
            let is_input =
                self.ports.get(*name).is_some_and(|port| port.direction == Direction::Input);
            (!is_input && !wire.attributes.contains_key(REGISTER), name.len())
        });
        let mut signals = BTreeMap::new();
        for (name, wire) in wires {
            for (index, bit) in (wire.offset..).zip(&wire.bits) {
                if let Bit::Net(net) = *bit {
                    signals.entry(net).or_insert_with(|| bit_name(name, wire.bits.len(), index));
                }
            }
        }
        signals
    }

    /// The file for nextpnr, in which each net has one name at most.
    pub fn json(&self, top: &str, signals: &BTreeMap<Net, String>) -> String {
        let wire = |(net, name): (&Net, &String)| (name.clone(), json!({"bits": [net]}));
        let module = json!({
            "attributes": {"top": 1},
            "ports": self.ports,
            "cells": self.cells,
            "netnames": signals.iter().map(wire).collect::<serde_json::Map<_, _>>(),
        });
        json!({"modules": {top: module}}).to_string()
    }
}
