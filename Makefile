# `make demo`, `make test` and `make bench` first install whatever they need and this machine lacks.

# rustup may have just been installed, or may never have been added to the PATH.
export PATH := $(or $(CARGO_HOME),$(HOME)/.cargo)/bin:$(PATH)

VENV := target/venv
BENCH_VENV := target/bench-venv

# The project's own files with a given name, also in a copy that is not a git checkout.
files = $(shell find . \( -path ./target -o -path ./build -o -name '.?*' \) -prune \
                       -o -name '$(1)' -print)
SHELL_SCRIPTS = .ci/run .ci/rustc $(call files,*.sh)
PYTHON_FILES = $(call files,*.py)

# Through env, because make before 4.3 looks for commands on the PATH that it started with.
CARGO := env cargo

BANKSMITH := target/release/banksmith

.PHONY: demo test test-binaries lint-rust lint-scripts release hdl_out sweep bench
# Two set-ups at once would fight over the package manager.
.NOTPARALLEL:

demo: release
	scripts/demo.sh $(BANKSMITH)

release:
	@scripts/setup.sh demo
	$(CARGO) build --release --target-dir target

hdl_out: release
	scripts/hdl_out.sh $(BANKSMITH)

# STRIDE=n takes every n-th pair of wavelet and width.
sweep: release
	$(CARGO) test --release -p banksmith-shiftadd whole_benchmarks -- --ignored
	$(CARGO) test --release --test cli cosine:: -- --ignored
	scripts/sweep.sh $(BANKSMITH) $(STRIDE)

# BENCH_FLAGS='--only db4' measures one wavelet and leaves docs/benchmarks.md alone.
bench: release
	@scripts/setup.sh bench
	$(BENCH_VENV)/bin/python -m bench --banksmith $(BANKSMITH) $(BENCH_FLAGS)

test: lint-scripts test-binaries
	$(CARGO) test

test-binaries: lint-rust
	$(CARGO) test --no-run

lint-rust:
	@scripts/setup.sh compile
	$(CARGO) fmt --check
	$(CARGO) clippy --all-targets -- -D warnings

lint-scripts:
	@scripts/setup.sh test
	shellcheck $(SHELL_SCRIPTS)
	$(if $(PYTHON_FILES),$(VENV)/bin/ruff check $(PYTHON_FILES))
	$(if $(PYTHON_FILES),$(VENV)/bin/ruff format --check $(PYTHON_FILES))
	$(if $(PYTHON_FILES),$(VENV)/bin/mypy --strict --ignore-missing-imports $(PYTHON_FILES))
