"""Measures the recursive half-band beside FIR half-bands that stop as much."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np

from .manifest import Bus, Core, Field, read_manifest
from .placement import median_fmax_mhz, synthesise
from .reference import Reals
from .simulation import simulate
from .tables import markdown
from .tools import BenchError, run

EXAMPLE = Path(__file__).resolve().parent.parent / "examples/iir-halfband.toml"
STOPBAND = np.linspace(0.3, 0.5, 400)
WANTED_DB = 60

# Half of the taps beside the centre, over 4096, of the shortest equiripple half-band
# that stops 60 dB. They were annealed for few signed digits.
SIDE_TAPS = [4, -11, 23, -43, 76, -126, 215, -406, 1294]
BRANCH = SIDE_TAPS + SIDE_TAPS[::-1]
CENTRE = 2048
HEIGHT = 32767
BEATS = 100


def _generate(banksmith: Path, spec: Path, folder: Path, *settings: str) -> Core:
    run(banksmith, "gen", spec, "-o", folder, *(f"--set={own}" for own in settings))
    return read_manifest(folder)


def _fir(banksmith: Path, folder: Path, taps: list[int], *settings: str) -> Core:
    folder.mkdir(parents=True, exist_ok=True)
    spec = folder.with_suffix(".toml")
    spec.write_text(
        f'name = "fir"\n[bank]\ntaps = {json.dumps(taps)}\ngain = "1/4096"\n'
    )
    hardware = ["hardware.target=ice40-hx8k", "hardware.interface=strobe"]
    method = "coefficients.method=given"
    return _generate(banksmith, spec, folder, method, *hardware, *settings)


def _decimator(banksmith: Path, folder: Path) -> Core:
    taps = [word for tap in BRANCH for word in (tap, 0)][:-1]
    taps[len(taps) // 2] = CENTRE
    return _fir(banksmith, folder, taps, "bank.decimation=2")


def _both_bands(banksmith: Path, folder: Path) -> Core:
    """banksmith's core for the branch, a delay line for the centre, and a butterfly."""
    branch = _fir(banksmith, folder, BRANCH, "accuracy.max_error=0.5")
    bits, words = branch.output.bits, len(SIDE_TAPS) - 1 + branch.latency
    (folder / "split.v").write_text(f"""\
module split (
  input aclk, aresetn, s_axis_tvalid,
  input [31:0] s_axis_tdata,
  output reg [35:0] m_axis_tdata,
  output reg m_axis_tvalid
);
  wire signed [{bits - 1}:0] branch;
  reg [{16 * words - 1}:0] line;
  reg [{branch.latency - 1}:0] filled;
  wire signed [15:0] centre = line[{16 * words - 1} -: 16];
  wire signed [18:0] low = centre + branch, high = centre - branch;
  {branch.module} core (
    .aclk(aclk), .aresetn(aresetn), .s_axis_tvalid(s_axis_tvalid),
    .s_axis_tdata(s_axis_tdata[31:16]), .m_axis_tdata(branch), .m_axis_tvalid()
  );
  always @(posedge aclk) begin
    if (s_axis_tvalid) begin
      line <= {{line, s_axis_tdata[15:0]}};
      filled <= {{filled, 1'b1}};
      m_axis_tdata <= {{high[18:1], low[18:1]}};
    end
    m_axis_tvalid <= s_axis_tvalid & filled[{branch.latency - 1}];
    if (!aresetn) {{line, filled, m_axis_tvalid}} <= 0;
  end
endmodule
""")

    def bus(width: int, *names: str) -> Bus:
        fields = [
            Field(own, width * at, width, True, 1) for at, own in enumerate(names)
        ]
        return Bus(width * len(names), fields)

    return replace(
        branch,
        module="split",
        files=[*branch.files, "split.v"],
        latency=branch.latency + 1,
        input=bus(16, "x0", "x1"),
        output=bus(18, "low", "high"),
    )


def _stopband_db(core: Core) -> float:
    """Of the worse band, from an impulse on each lane of the Verilog."""
    samples = np.zeros(4 * BEATS, dtype=np.int64)
    samples[1] = samples[2 * BEATS] = HEIGHT
    bands = simulate(core, samples)

    def attenuation(band: Reals, stopband: Reals) -> float:
        taps = (band - band[-1]).reshape(2, BEATS).T.ravel() / HEIGHT
        phases = np.exp(-2j * np.pi * np.outer(stopband, np.arange(len(taps))))
        return float(-20 * np.log10(np.abs(phases @ taps).max()))

    return min(map(attenuation, bands, [STOPBAND, 0.5 - STOPBAND]))


def table(banksmith: Path, work: Path) -> str:
    cores = {
        "all-pass pair, both bands": _generate(banksmith, EXAMPLE, work / "iir"),
        "FIR, both bands": _both_bands(banksmith, work / "fir-both"),
        "FIR, low band alone": _decimator(banksmith, work / "fir-low"),
    }
    cells = {name: synthesise(core) for name, core in cores.items()}
    rows = []
    for name, core in cores.items():
        decibels = _stopband_db(core)
        # Rounding the response to one impulse moves its stopband a little.
        if decibels < WANTED_DB - 1:
            raise BenchError(f"{core.folder}: it stops only {decibels:.1f} dB")
        share = next(iter(cells.values())) / cells[name]
        speed = f"{median_fmax_mhz(core):.1f}"
        rows.append([name, f"{decibels:.1f}", str(cells[name]), f"{share:.2f}", speed])
    heading = ["core", "stopband (dB)", "logic cells", "the pair's share", "Fmax (MHz)"]
    return markdown(heading, rows, text_columns=1)
