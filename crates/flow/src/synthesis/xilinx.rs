//! Counts the cells of a Xilinx 7 series device, for which there is no open placer to rely on.

use super::Report;
use super::session::{Session, with_shared_inverters};
use crate::FlowError;

/// The LUTs that a cell takes up.
fn luts(kind: &str) -> usize {
    match kind {
        "RAM32M" | "RAM64M" | "RAM128X1D" | "RAM256X1S" => 4,
        "RAM32X1D" | "RAM64X1D" | "RAM128X1S" => 2,
        "RAM32X1S" | "RAM64X1S" | "INV" => 1,
        _ => usize::from(kind.starts_with("LUT") || kind.starts_with("SRL")),
    }
}

pub(super) fn measure(session: &Session) -> Result<Report, FlowError> {
    let synth = format!("synth_xilinx -flatten -noiopad -noclkbuf -top {}", session.job.top);
    let (netlist, _) = session.synthesise(&[with_shared_inverters(&synth)])?;
    Ok(Report {
        logic_cells: netlist.cells.values().map(|cell| luts(&cell.kind)).sum(),
        registers: netlist.count(&["FD"]),
        block_rams: netlist.count(&["RAMB18"]) + 2 * netlist.count(&["RAMB36"]),
        dsps: netlist.count(&["DSP48"]),
        cells: netlist.cell_types(),
        ..Report::default()
    })
}
