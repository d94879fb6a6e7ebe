# Builds a verilated model as two translation units, since parsing Verilator's headers takes longer
# than compiling a small core. runtime.o and the precompiled headers are the same for every core, so
# they can be cached.

include Vbench.mk

RUNTIME := $(filter verilated verilated_threads,$(VM_GLOBAL_FAST))
MODEL := $(filter-out $(RUNTIME),$(VM_GLOBAL_FAST) $(VM_GLOBAL_SLOW)) $(VM_FAST) $(VM_SLOW) main

# Optimising a core of 5000 registers takes longer than running it for 200,000 cycles.
OPT_FAST := -O0

# Gold links this in a third of the usual linker's time.
LDFLAGS += $(if $(wildcard /usr/bin/ld.gold),-fuse-ld=gold)

simulation: runtime.o model.o
	$(LINK) $(LDFLAGS) $^ $(LDLIBS) -o $@

headers.h:
	echo '#include "verilated.h"' > $@

headers.h.gch: headers.h
	$(CXX) $(CXXFLAGS) $(CPPFLAGS) $(OPT_FAST) -x c++-header $< -o $@

runtime.o model.o: headers.h headers.h.gch

runtime.cpp:
	printf '#include "%s"\n' headers.h $(RUNTIME:=.cpp) > $@

model.cpp:
	printf '#include "%s"\n' headers.h $(MODEL:=.cpp) > $@
