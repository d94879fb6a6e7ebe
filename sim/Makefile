# Checks the cores in ../rtl against their vectors. It does not need banksmith.
#
#   make             under Icarus Verilog
#   make verilator   under Verilator
#   make clean       removes build/

MODULES :={% for module in modules %} {{ module }}{% endfor %}

ICARUS_RUNS    := $(MODULES:%=icarus-%)
VERILATOR_RUNS := $(MODULES:%=verilator-%)

# Runs a simulation. Only PASS counts, because a core that calls $finish also exits with 0.
simulate = $(1) > build/$@.log; cat build/$@.log; grep -q '^PASS' build/$@.log

.PHONY: icarus verilator clean $(ICARUS_RUNS) $(VERILATOR_RUNS)

icarus: $(ICARUS_RUNS)

verilator: $(VERILATOR_RUNS)

$(ICARUS_RUNS): icarus-%: build/%.vvp
	@$(call simulate,vvp -n $< +vectors=$*.vectors)

$(VERILATOR_RUNS): verilator-%: build/%.verilated
	@$(call simulate,$< +vectors=$*.vectors)

build/%.vvp: %_tb.v ../rtl/%.v
	@mkdir -p build
	iverilog -g2005 -s $*_tb -o $@ $^

# Verilator's makefiles refuse a path with spaces, so it works in a temporary folder.
build/%.verilated: %_tb.v ../rtl/%.v main.cpp
	@mkdir -p build
	work=$$(mktemp -d) && trap 'rm -rf "$$work"' EXIT && cp $^ "$$work" && \
	(cd "$$work" && verilator --cc --exe --prefix Vbench --top-module $*_tb -Wno-fatal \
	    --x-assign unique --x-initial unique $(^F)) && \
	$(MAKE) -s -C "$$work/obj_dir" -f Vbench.mk OPT_FAST=-O0 OPT_GLOBAL=-O0 && \
	cp "$$work/obj_dir/Vbench" $@

clean:
	rm -rf build
