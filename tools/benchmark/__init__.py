"""Times kjit beside pyJac and Cantera, and writes docs/performance.md. See tools/benchmark.sh."""
