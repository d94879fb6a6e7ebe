//! Rids an iCE40 netlist of cells with one net on two inputs, which nextpnr 0.4 may route for ever.
//!
//! Yosys leaves them where a word is added to a shifted copy of itself. The logic stays the same.

use super::netlist::{Bit, Cell, Netlist};

const LUT_INPUTS: [&str; 4] = ["I0", "I1", "I2", "I3"];

pub(super) fn remove(netlist: &mut Netlist) {
    let doubled = |(name, cell): (&String, &Cell)| {
        let input = cell.net("I0").filter(|&net| cell.net("I1") == Some(net))?;
        (cell.kind == "SB_CARRY").then_some((name.clone(), input, cell.net("CO")?))
    };
    // The majority of a, a and anything is a.
    while let Some((name, input, carry)) = netlist.cells.iter().find_map(doubled) {
        netlist.cells.remove(&name);
        let pins = netlist.cells.values_mut().flat_map(|cell| cell.connections.values_mut());
        let bits = pins.chain(netlist.ports.values_mut().map(|port| &mut port.bits)).flatten();
        bits.filter(|bit| **bit == Bit::Net(carry)).for_each(|bit| *bit = Bit::Net(input));
    }
    netlist.cells.values_mut().filter(|cell| cell.kind == "SB_LUT4").for_each(fold);
}

/// Makes a LUT read each net once. It keeps the inputs that it shares with the carry beside it.
fn fold(lut: &mut Cell) {
    for (kept, freed) in [(1, 2), (1, 3), (1, 0), (2, 3), (2, 0), (3, 0)] {
        let [one, other] = [kept, freed].map(|input| lut.net(LUT_INPUTS[input]));
        let table = lut.parameters.get("LUT_INIT").and_then(|table| table.as_str());
        let table = table.and_then(|table| u16::from_str_radix(table, 2).ok());
        let Some(table) = table.filter(|_| one.is_some() && one == other) else { continue };
        let entry = |row: u16| table >> (row & !(1 << freed) | (row >> kept & 1) << freed) & 1;
        let folded: u16 = (0..16).map(|row| entry(row) << row).sum();
        lut.parameters.insert("LUT_INIT".into(), format!("{folded:016b}").into());
        lut.connections.insert(LUT_INPUTS[freed].into(), vec![Bit::Constant('0')]);
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    /// For the values of nets 0 to 3 in the bits of `values`.
    fn output(lut: &Cell, values: u64) -> u8 {
        let level = |pin| lut.net(pin).map_or(0, |net| values >> net & 1);
        let row = LUT_INPUTS.iter().rev().fold(0, |row, pin| 2 * row + level(pin));
        lut.parameters["LUT_INIT"].as_str().unwrap().as_bytes()[15 - row as usize]
    }

    #[test]
    fn a_folded_lut_reads_each_net_once_and_computes_the_same() {
        for wiring in 0..256_u64 {
            let pin =
                |(index, pin): (u64, &str)| (pin.into(), vec![Bit::Net(wiring >> (2 * index) & 3)]);
            let table = format!("{:016b}", (wiring + 1) * 40503 % 65536);
            let original = Cell {
                parameters: [("LUT_INIT".into(), table.into())].into(),
                connections: (0..).zip(LUT_INPUTS).map(pin).collect(),
                ..Cell::default()
            };
            let mut folded = original.clone();
            fold(&mut folded);
            for net in 0..4 {
                assert!(LUT_INPUTS.iter().filter(|pin| folded.net(pin) == Some(net)).count() <= 1);
            }
            assert!((0..16).all(|values| output(&folded, values) == output(&original, values)));
        }
    }

    #[test]
    fn a_doubled_carry_becomes_a_wire() {
        let carry = |a, b, out| json!({"type": "SB_CARRY", "connections": {"I0": [a], "I1": [b], "CO": [out]}});
        let mut netlist: Netlist = serde_json::from_value(json!({
            "ports": {"y": {"direction": "output", "bits": [4, 5]}},
            "cells": {"doubled": carry(2, 2, 4), "plain": carry(4, 3, 5)},
            "netnames": {},
        }))
        .unwrap();
        remove(&mut netlist);
        assert_eq!(netlist.cells.keys().collect::<Vec<_>>(), ["plain"]);
        assert_eq!([netlist.cells["plain"].net("I0"), netlist.port("y")], [Some(2); 2]);
    }
}
