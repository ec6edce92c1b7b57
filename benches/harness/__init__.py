"""The benchmark harness behind `benches/run`."""
