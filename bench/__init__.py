"""The benchmarks of cdnopt; `make bench` runs them."""
