//! The devices that nextpnr places and routes.

use std::num::NonZeroU32;

use super::harness::{FlipFlop, harness};
use super::nextpnr::{Placer, Usage, has_static_placer};
use super::session::{Session, Suspect, with_shared_inverters};
use super::{Capacity, Report, doubled_inputs};
use crate::{FlowError, Tool};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fpga {
    Ice40Hx8k,
    Ice40Up5k,
    Ecp5_85k,
}

/// What a family's cells are called.
struct Family {
    placer: Tool,
    flip_flop: FlipFlop,
    /// By Yosys.
    dsp: &'static str,
    /// By nextpnr.
    logic_cell: &'static str,
    block_ram: &'static str,
    /// A flip-flop takes up a logic cell.
    registers_take_cells: bool,
}

const ICE40: Family = Family {
    placer: Tool::NextpnrIce40,
    flip_flop: FlipFlop { kind: "SB_DFF", clock: "C", input: "D", parameters: &[] },
    dsp: "SB_MAC16",
    logic_cell: "ICESTORM_LC",
    block_ram: "ICESTORM_RAM",
    registers_take_cells: true,
};

const ECP5: Family = Family {
    placer: Tool::NextpnrEcp5,
    flip_flop: FlipFlop {
        kind: "TRELLIS_FF",
        clock: "CLK",
        input: "DI",
        // The space keeps the text "1" from being read as a bit.
        parameters: &[("CEMUX", "1 "), ("GSR", "DISABLED")],
    },
    dsp: "MULT18X18D",
    logic_cell: "TRELLIS_COMB",
    block_ram: "DP16KD",
    registers_take_cells: false,
};

impl Fpga {
    pub(super) fn measure(self, session: &Session, seeds: NonZeroU32) -> Result<Report, FlowError> {
        let top = session.job.top;
        let ice40 = |flags| (Suspect::Yosys, format!("synth_ice40 {flags} -top {top} -run :check"));
        let (family, script, device) = match self {
            Self::Ice40Hx8k => (ICE40, ice40("-device hx"), "--hx8k --package ct256"),
            Self::Ice40Up5k => (ICE40, ice40("-device u -dsp"), "--up5k --package sg48"),
            Self::Ecp5_85k => (
                ECP5,
                with_shared_inverters(&format!("synth_ecp5 -nowidelut -top {top}")),
                "--85k --package CABGA381 --speed 6",
            ),
        };
        // Before the wait for Yosys.
        Tool::Yosys.locate().and(family.placer.locate())?;

        let (mut netlist, _) = session.synthesise(&[script])?;
        doubled_inputs::remove(&mut netlist);
        let counted = Report {
            registers: netlist.count(&[family.flip_flop.kind]),
            dsps: netlist.count(&[family.dsp]),
            cells: netlist.cell_types(),
            ..Report::default()
        };
        // Half a period can pass before an ECP5's block RAM answers. The default placer moves the
        // RAMs to their rows late, and leaves the registers that they feed behind.
        let has_slow_rams = self == Self::Ecp5_85k && netlist.count(&["DP16KD", "PDPW16KD"]) > 0;
        let device = &match has_slow_rams && has_static_placer(session, family.placer)? {
            true => format!("{device} --placer static"),
            false => device.to_owned(),
        };
        let core = harness(netlist, top, session.job.clock, &family.flip_flop);
        let placed = Placer { session, tool: family.placer, device, core: &core }.place(seeds)?;

        let usage = |cell: &str| {
            let missing = || FlowError::unreadable(family.placer, &format!("it counts no {cell}"));
            placed.usage.get(cell).copied().ok_or_else(missing)
        };
        let (cells, rams) = (usage(family.logic_cell)?, usage(family.block_ram)?);
        let shortage = |(cell, &Usage { used, available }): (&String, &Usage)| {
            let what = match cell {
                _ if cell == family.logic_cell => "logic cells",
                _ if cell == family.block_ram => "block RAMs",
                _ => cell,
            };
            (used > available).then(|| format!("it needs {used} {what}, and there are {available}"))
        };
        let added = if family.registers_take_cells { core.lone_registers } else { 0 };
        Ok(Report {
            logic_cells: cells.used.saturating_sub(added),
            block_rams: rams.used,
            capacity: Some(Capacity { logic_cells: cells.available, block_rams: rams.available }),
            misfit: placed.usage.iter().find_map(shortage).or(placed.timing.clone().err()),
            timing: placed.timing.ok(),
            ..counted
        })
    }
}
