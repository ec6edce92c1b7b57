"""The comparison with Singular behind `tests/singular/run`."""
