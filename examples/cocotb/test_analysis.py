"""Drives a one-level analysis core with cocotbext-axi, and compares it with PyWavelets.

All that it knows of the core comes from manifest.json. It needs Icarus Verilog and
`pip install 'cocotb==1.9.*' cocotbext-axi PyWavelets`.

    banksmith gen db4
    python examples/cocotb/test_analysis.py build/db4 db4
"""

import argparse
import json
import os
import random
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cocotb
import pywt
from cocotb.clock import Clock
from cocotb.runner import get_results, get_runner
from cocotb.triggers import ClockCycles
from cocotbext.axi import AxiStreamBus, AxiStreamSink, AxiStreamSource

BEATS = 200

Json = dict[str, Any]


def analysis_core(folder: Path) -> Json:
    cores: list[Json] = json.loads((folder / "manifest.json").read_text())["cores"]
    return cores[0]


def least(field: Json) -> int:
    return -(1 << (field["bits"] - 1)) if field["signed"] else 0


def pack(fields: list[Json], samples: list[int]) -> int:
    return sum(
        sample % (1 << field["bits"]) << field["lsb"]
        for field, sample in zip(fields, samples, strict=True)
    )


def value(field: Json, tdata: int) -> float:
    word = ((tdata >> field["lsb"]) - least(field)) % (1 << field["bits"]) + least(
        field
    )
    return float(word * field["scale"])


def pauses(seed: int) -> Iterator[bool]:
    """Runs of up to eight clocks, so that the core both fills up and runs dry."""
    chance = random.Random(seed)
    while True:
        yield from [chance.random() < 0.4] * chance.randint(1, 8)


async def bands_equal_pywavelets(dut: Any) -> None:
    core = analysis_core(Path(os.environ["CORE_FOLDER"]))
    inputs, outputs = core["input"]["fields"], core["output"]["fields"]
    reset, active = (
        getattr(dut, core["reset"]["port"]),
        core["reset"]["polarity"] == "high",
    )

    reset.value = int(active)
    cocotb.start_soon(Clock(dut.aclk, 10, "ns").start(start_high=False))
    source, sink = (
        side(AxiStreamBus.from_prefix(dut, prefix), dut.aclk, byte_lanes=1)
        for side, prefix in [(AxiStreamSource, "s_axis"), (AxiStreamSink, "m_axis")]
    )
    for seed, side in enumerate([source, sink]):
        side.log.setLevel("WARNING")
        side.assert_reset(True)
        side.set_pause_generator(pauses(seed))
    await ClockCycles(dut.aclk, core["reset_cycles"])
    reset.value = int(not active)
    for side in [source, sink]:
        side.assert_reset(False)

    noise = random.Random(2)
    beats = [
        [least(f) + noise.getrandbits(f["bits"]) for f in inputs] for _ in range(BEATS)
    ]
    await source.send([pack(inputs, beat) for beat in beats])

    signal = [sample for beat in beats for sample in beat]
    bands = pywt.dwt(signal, os.environ["WAVELET"], mode="zero")
    for k in range(BEATS):
        # Without tlast, each beat is a frame of its own.
        (tdata,) = (await sink.recv()).tdata
        for field, band in zip(outputs, bands, strict=True):
            got = value(field, tdata)
            assert abs(got - band[k]) <= float(os.environ["MAX_ERROR"]), (
                f"{field['name']}[{k}] is {got}, but PyWavelets gives {band[k]:.3f}"
            )
    await ClockCycles(dut.aclk, 10 * core["latency"])
    assert sink.empty(), "the core gives more results than it took beats"


test = cocotb.test(timeout_time=BEATS, timeout_unit="us")(bands_equal_pywavelets)


def main() -> int:
    parser = argparse.ArgumentParser(description="Tests an analysis core under cocotb.")
    parser.add_argument("folder", type=Path, help="a folder that `banksmith gen` wrote")
    parser.add_argument("wavelet", help="its name in PyWavelets")
    parser.add_argument("--max-error", type=float, default=1.0, help="in input steps")
    arguments = parser.parse_args()
    folder = arguments.folder.resolve()
    if not (folder / "manifest.json").is_file():
        parser.error(f"{folder} holds no manifest.json")
    core = analysis_core(folder)
    names = [field["name"] for field in core["output"]["fields"]]
    if core["interface"] != "axi-stream" or names != ["low", "high"]:
        parser.error(
            "this test is for one level of a wavelet, with the axi-stream interface"
        )

    runner = get_runner("icarus")
    with tempfile.TemporaryDirectory() as build:
        runner.build(
            verilog_sources=[folder / file for file in core["files"]],
            hdl_toplevel=core["module"],
            build_dir=build,
        )
        results = runner.test(
            test_module=Path(__file__).stem,
            hdl_toplevel=core["module"],
            extra_env={
                "CORE_FOLDER": str(folder),
                "WAVELET": arguments.wavelet,
                "MAX_ERROR": str(arguments.max_error),
            },
        )
        return 0 if get_results(results) == (1, 0) else 1


if __name__ == "__main__":
    sys.exit(main())
