"""Prints what a JSON Schema finds wrong with each TOML file, or `valid`, a line for each.

Usage: validate_specs.py SCHEMA SPEC...
"""

import json
import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import fastjsonschema

# Before Python 3.11 the parser is tomli, which mypy brings along.
tomllib = import_module("tomllib" if find_spec("tomllib") else "tomli")

validate = fastjsonschema.compile(
    json.loads(Path(sys.argv[1]).read_text()), use_default=False
)
for spec in sys.argv[2:]:
    try:
        validate(tomllib.loads(Path(spec).read_text()))
        print("valid")
    except fastjsonschema.JsonSchemaValueException as error:
        print(error.message)
