"""Synthesises, places and routes a core on an iCE40 HX8K."""

import json
import re
import statistics
import subprocess
from pathlib import Path
from typing import Any

from .doubled_inputs import remove_doubled_inputs
from .manifest import Core
from .tools import BenchError, run

NEXTPNR = "nextpnr-ice40 --hx8k --package ct256 --json netlist.json"
SEEDS = (1, 2, 3)
# Far more than any core here takes: it only keeps a stuck router from hanging the run.
ROUTING_LIMIT_SECONDS = 600


def synthesise(core: Core) -> int:
    """Writes the core's netlist, and returns its logic cells."""
    harness_cells = _count_harness_cells(_run_yosys(core))
    log = run(*NEXTPNR.split(), "--pack-only", cwd=core.folder)
    used = dict(re.findall(r"ICESTORM_(LC|RAM): +(\d+)/", log))
    if int(used["RAM"]):
        raise BenchError(f"{core.folder}: logic cells would not count its block RAM")
    return int(used["LC"]) - harness_cells


def median_fmax_mhz(core: Core) -> float:
    """Of the netlist that `synthesise` wrote."""
    return statistics.median(routed_fmax_mhz(core.folder, seed) for seed in SEEDS)


def _harness(core: Core) -> str:
    """A register on every port, so that paths into and out of the core are timed."""
    inputs = ["aresetn", "s_axis_tvalid"]
    outputs = ["m_axis_tvalid"]
    if core.has_ready:
        inputs.append("m_axis_tready")
        outputs.append("s_axis_tready")
    input_bits = len(inputs) + core.input.bits
    output_bits = len(outputs) + sum(field.bits for field in core.output.fields)
    fields = [field.select("m_axis_tdata") for field in core.output.fields]
    return f"""\
module harness (
  input aclk,
  input [{input_bits - 1}:0] inputs,
  output reg [{output_bits - 1}:0] outputs
);
  reg {", ".join(inputs)};
  reg [{core.input.bits - 1}:0] s_axis_tdata;
  wire {", ".join(outputs)};
  wire [{core.output.bits - 1}:0] m_axis_tdata;
  {core.instantiate()}

  always @(posedge aclk) begin
    {{{", ".join(inputs)}, s_axis_tdata}} <= inputs;
    outputs <= {{{", ".join(outputs + fields)}}};
  end
endmodule
"""


def _run_yosys(core: Core) -> Any:
    """Writes netlist.json, and returns its top module."""
    (core.folder / "harness.v").write_text(_harness(core))
    script = "synth_ice40 -top harness -json netlist.json"
    run("yosys", "-q", "-p", script, "harness.v", *core.files, cwd=core.folder)
    path = core.folder / "netlist.json"
    netlist = json.loads(path.read_text())
    top = netlist["modules"]["harness"]
    remove_doubled_inputs(top["cells"])
    path.write_text(json.dumps(netlist))
    return top


def _count_harness_cells(top: Any) -> int:
    """A harness register that follows a LUT may share its cell, so it is left in."""
    inputs = set(top["ports"]["inputs"]["bits"])
    outputs = set(top["ports"]["outputs"]["bits"])

    def pins_of(kind: str) -> list[Any]:
        return [c["connections"] for c in top["cells"].values() if c["type"] == kind]

    lut_outputs = {pins["O"][0] for pins in pins_of("SB_LUT4")}
    return sum(
        pins["D"][0] in inputs or pins["Q"][0] in outputs
        for pins in pins_of("SB_DFF")
        if pins["D"][0] not in lut_outputs
    )


def routed_fmax_mhz(folder: Path, seed: int) -> float:
    report = f"seed{seed}.json"
    # Nearly every core misses this clock; what it achieves is in the report.
    command = (
        f"{NEXTPNR} --freq 250 --timing-allow-fail --seed {seed}"
        f" --report {report} --log seed{seed}.log --quiet"
    )
    try:
        run(*command.split(), cwd=folder, timeout=ROUTING_LIMIT_SECONDS)
    except subprocess.TimeoutExpired as error:
        raise BenchError(f"{folder}: nextpnr is stuck on seed {seed}") from error
    (clock,) = json.loads((folder / report).read_text())["fmax"].values()
    return float(clock["achieved"])
