# Checks and builds the Verilog in rtl/. Written by banksmith, which it does not need.
#
#   make simulate     replays the vectors under Icarus Verilog, or with SIMULATOR=verilator
#   make lint         runs Verilator with every warning on
#   make synthesise   writes each core's Yosys netlist and cell counts to build/TARGET/
#   make clean        removes what these wrote

MODULES   :={% for module in modules %} {{ module }}{% endfor %}
SIMULATOR := icarus
TARGET    := {{ target }}

# Yosys's script for each TARGET.
SYNTH_generic    := synth
SYNTH_ice40-hx8k := synth_ice40
SYNTH_ice40-up5k := synth_ice40 -dsp
SYNTH_ecp5-85k   := synth_ecp5
SYNTH_xilinx7    := synth_xilinx -family xc7 -noiopad -noclkbuf
SYNTH_asic       := synth

TARGETS := $(sort $(patsubst SYNTH_%,%,$(filter SYNTH_%,$(.VARIABLES))))
SYNTH    = $(or $(SYNTH_$(TARGET)),$(error TARGET must be one of: $(TARGETS)))
LINTS   := $(MODULES:%=lint-%)

.SUFFIXES:
.DELETE_ON_ERROR:
.PHONY: all simulate sim lint synthesise synthesize synth clean $(LINTS)

all: simulate lint

simulate sim:
	@$(MAKE) --no-print-directory -C sim $(SIMULATOR)

lint: $(LINTS)

$(LINTS): lint-%: rtl/%.v
	verilator --lint-only -Wall --top-module $* $<

synthesise synthesize synth: $(MODULES:%=build/$(TARGET)/%.json)
	@cat $(^:.json=.txt)

build/$(TARGET)/%.json: rtl/%.v
	@mkdir -p $(@D)
	yosys -q -p 'read_verilog $<; $(SYNTH) -top $*; tee -q -o $(@:.json=.txt) stat; write_json $@'

clean:
	rm -rf $(TARGETS:%=build/%)
	@$(MAKE) --no-print-directory -C sim clean
