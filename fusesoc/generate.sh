#!/bin/sh
# FuseSoC runs a file beside the generator's core file; this one passes the job on to banksmith.

if ! command -v banksmith >/dev/null; then
  echo "error: banksmith is not on the PATH" >&2
  echo "help: run 'cargo install --locked --path .' in its source folder" >&2
  exit 3
fi
exec banksmith fusesoc "$@"
