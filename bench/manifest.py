"""An analysis core as its manifest describes it, which is all that is measured from."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Field:
    name: str
    lsb: int
    bits: int
    signed: bool
    scale: float

    def select(self, bus: str) -> str:
        """The field as a Verilog expression."""
        return f"{bus}[{self.lsb + self.bits - 1}:{self.lsb}]"


@dataclass(frozen=True)
class Bus:
    bits: int
    fields: list[Field]


@dataclass(frozen=True)
class Core:
    folder: Path
    module: str
    files: list[str]
    interface: str
    latency: int
    input: Bus
    output: Bus

    @property
    def has_ready(self) -> bool:
        return self.interface == "axi-stream"

    def instantiate(self) -> str:
        """Verilog that connects each port to the net of the same name."""
        signals = ["tdata", "tvalid", *(["tready"] if self.has_ready else [])]
        ports = ["aclk", "aresetn"]
        ports += [f"{side}_axis_{signal}" for side in "sm" for signal in signals]
        return f"{self.module} core ({', '.join(f'.{p}({p})' for p in ports)});"


def read_manifest(folder: Path) -> Core:
    cores = json.loads((folder / "manifest.json").read_text())["cores"]
    (entry,) = (core for core in cores if core["role"] == "analysis")
    return Core(
        folder=folder,
        module=entry["module"],
        files=entry["files"],
        interface=entry["interface"],
        latency=entry["latency"],
        input=_read_bus(entry["input"]),
        output=_read_bus(entry["output"]),
    )


def write_manifest(core: Core) -> None:
    entry = {"role": "analysis", **asdict(core)}
    del entry["folder"]
    text = json.dumps({"format": 1, "cores": [entry]}, indent=2)
    (core.folder / "manifest.json").write_text(text + "\n")


def _read_bus(bus: dict[str, Any]) -> Bus:
    fields = [
        Field(f["name"], f["lsb"], f["bits"], f["signed"], f["scale"])
        for f in bus["fields"]
    ]
    return Bus(bus["bits"], fields)
