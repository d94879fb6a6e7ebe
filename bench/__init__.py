"""The benchmark behind docs/benchmarks.md. Run it with `make bench`."""
