// Clocks a testbench under Verilator, which must be run with `--prefix Vbench`.

#include "Vbench.h"
#include "verilated.h"

// Verilator 4 needs this to link. Nothing in the testbench depends on time.
double sc_time_stamp() { return 0; }

int main(int argc, char** argv) {
    // Registers start at random values, the same on every run, so that a missing reset shows.
    Verilated::randReset(2);
    Verilated::randSeed(1);
    Verilated::commandArgs(argc, argv);

    Vbench bench;
    bench.aclk = 0;
    bench.eval();
    while (!Verilated::gotFinish()) {
        bench.aclk = !bench.aclk;
        bench.eval();
    }
    bench.final();
    return bench.failed;
}
