# Checks the cores in ../rtl against their vectors. It does not need banksmith.
#
#   make             under Icarus Verilog
#   make verilator   under Verilator (in a folder whose path has no spaces)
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

$(VERILATOR_RUNS): verilator-%: build/%/Vbench
	@$(call simulate,$< +vectors=$*.vectors)

build/%.vvp: %_tb.v ../rtl/%.v
	@mkdir -p build
	iverilog -g2005 -s $*_tb -o $@ $^

build/%/Vbench: %_tb.v ../rtl/%.v main.cpp
	@mkdir -p $(@D)
	verilator --cc --exe --prefix Vbench --top-module $*_tb --Mdir $(@D) -Wno-fatal \
	    --x-assign unique --x-initial unique $*_tb.v ../rtl/$*.v "$(CURDIR)/main.cpp"
	$(MAKE) -s -C $(@D) -f Vbench.mk OPT_FAST=-O0 OPT_GLOBAL=-O0

clean:
	rm -rf build
