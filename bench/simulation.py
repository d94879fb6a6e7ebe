"""Runs samples through a core's Verilog in Icarus."""

import numpy as np

from .manifest import Core
from .reference import Integers, Reals
from .tools import BenchError, run


def simulate(core: Core, samples: Integers) -> Reals:
    """Returns the bands in real units: a row for each, and a column for each beat."""
    beats = samples.reshape(-1, len(core.input.fields)).tolist()
    words = [_pack(core, beat) for beat in beats]
    # A strobe core gives up its last results only when more beats follow.
    words += [0] * core.latency
    (core.folder / "beats.hex").write_text("".join(f"{word:x}\n" for word in words))
    (core.folder / "testbench.v").write_text(_testbench(core, len(words)))
    run("iverilog", "-o", "testbench.vvp", "testbench.v", *core.files, cwd=core.folder)
    run("vvp", "-n", "testbench.vvp", cwd=core.folder)

    lines = (core.folder / "bands.txt").read_text().splitlines()[: len(beats)]
    if len(lines) < len(beats):
        raise BenchError(f"{core.folder}: {len(lines)} results for {len(beats)} beats")
    try:
        results = np.array([line.split() for line in lines], dtype=np.float64)
    except ValueError as error:
        raise BenchError(f"{core.folder}: a result has unknown bits") from error
    bands: Reals = results * [field.scale for field in core.output.fields]
    return bands.T


def _pack(core: Core, beat: list[int]) -> int:
    return sum(
        (sample % (1 << field.bits)) << field.lsb
        for sample, field in zip(beat, core.input.fields, strict=True)
    )


def _testbench(core: Core, beats: int) -> str:
    formats = " ".join("%0d" for _ in core.output.fields)
    values = ", ".join(
        f"{'$signed' if field.signed else '$unsigned'}({field.select('m_axis_tdata')})"
        for field in core.output.fields
    )
    return f"""\
module testbench;
  reg [{core.input.bits - 1}:0] beats [0:{beats - 1}];
  reg aclk = 0;
  integer clocks = 0, taken = 0, bands;

  wire aresetn = clocks > 0;
  // The source pauses now and then, so a core that ignores tvalid fails.
  wire s_axis_tvalid = aresetn && taken < {beats} && clocks % 16 != 7;
  wire [{core.input.bits - 1}:0] s_axis_tdata = beats[taken];
  wire s_axis_tready{"" if core.has_ready else " = 1"};
  wire [{core.output.bits - 1}:0] m_axis_tdata;
  wire m_axis_tvalid;
  wire m_axis_tready = 1;
  {core.instantiate()}

  initial begin
    $readmemh("beats.hex", beats);
    bands = $fopen("bands.txt");
    repeat ({4 * beats}) #1 aclk = !aclk;
    $fclose(bands);
  end

  always @(posedge aclk) begin
    clocks <= clocks + 1;
    if (s_axis_tvalid && s_axis_tready) taken <= taken + 1;
    if (aresetn && m_axis_tvalid) $fdisplay(bands, "{formats}", {values});
  end
endmodule
"""
