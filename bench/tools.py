"""Runs outside programs, and says which ones on which machine."""

import os
import platform
import re
import subprocess
from importlib.metadata import version
from pathlib import Path


class BenchError(Exception):
    """A tool failed, or a core is not what it should be."""


def run(*command: str | Path, cwd: Path = Path(), timeout: float | None = None) -> str:
    """Returns all that the command printed."""
    try:
        done = subprocess.run(
            command,
            cwd=cwd,
            timeout=timeout,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            check=False,
        )
    except OSError as error:
        raise BenchError(f"cannot run {command[0]}: {error.strerror}") from error
    if done.returncode != 0:
        last_lines = "\n".join(done.stdout.splitlines()[-10:])
        raise BenchError(f"{command[0]} failed in {cwd}:\n{last_lines}")
    return done.stdout


def cpu_count() -> int:
    # A container may be allowed fewer cores than its host has.
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def describe_setup(banksmith: Path) -> str:
    versions = {
        "banksmith": version_in(run(banksmith, "--version")),
        "Yosys": version_in(run("yosys", "-V")),
        "nextpnr-ice40": version_in(run("nextpnr-ice40", "--version")),
        "Icarus Verilog": version_in(run("iverilog", "-V")),
        "da4ml": version("da4ml"),
        "PyWavelets": version("PyWavelets"),
    }
    tools = ", ".join(f"{name} {number}" for name, number in versions.items())
    return f"- Tools: {tools}.\n- Machine: {describe_machine()}."


def describe_machine() -> str:
    return f"{_cpu_model()}, {cpu_count()} cores"


def version_in(banner: str) -> str:
    found = re.search(r"\d+(\.\d+)+", banner)
    return found[0] if found else "(version unknown)"


def _cpu_model() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    text = cpuinfo.read_text() if cpuinfo.exists() else ""
    found = re.search(r"^model name\s*: (.+)", text, re.MULTILINE)
    return found[1] if found else platform.machine()
