// Clocks a testbench under Verilator, which must be run with `--prefix Vbench`.

#include "Vbench.h"
#include "verilated.h"

// Only waveforms depend on the time. As under Icarus, a clock takes 10 ns.
static double picoseconds = 0;
double sc_time_stamp() { return picoseconds; }

int main(int argc, char** argv) {
    // Registers start at random values, the same on every run, so that a missing reset shows.
    Verilated::randReset(2);
    Verilated::randSeed(1);
    Verilated::commandArgs(argc, argv);
    Verilated::traceEverOn(true);

    Vbench bench;
    bench.aclk = 0;
    bench.eval();
    while (!Verilated::gotFinish()) {
        picoseconds += 5000;
        bench.aclk = !bench.aclk;
        bench.eval();
    }
    bench.final();
    return bench.failed;
}
