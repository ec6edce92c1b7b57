"""The benchmark's own checks must be able to fail."""

import sys
import tempfile
import unittest
from pathlib import Path

from harness.fingerprint import basis_fingerprint
from harness.measure import measure
from harness.model import BenchError


def fingerprint(characteristic: int, output: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "output")
        path.write_text(output)
        return basis_fingerprint(f"x1,y\n{characteristic}\nx1\n", path)


class Fingerprints(unittest.TestCase):
    def test_notation_scale_and_order_do_not_matter(self) -> None:
        self.assertEqual(
            fingerprint(0, "x1, y\n0\ny^2 - 1/2*x1 + 3/2,\nx1*y - x1 - 1\n"),
            fingerprint(0, "#basis\n[-x1*y+x1+1, \n2*y^2-x1+3]:\n"),
        )
        self.assertEqual(fingerprint(7, "x1,y\n7\nx1 + 3*y\n"), fingerprint(7, "[2*x1^1-y]:\n"))

    def test_any_change_to_the_basis_matters(self) -> None:
        bases = ["x1+y", "x1-y", "x1+2*y", "x1+y^2", "x1+y+1", "x1+x1*y", "x1+y,\nx1+y", "1"]
        for characteristic in (0, 7):
            found = {fingerprint(characteristic, f"[{basis}]:\n") for basis in bases}
            self.assertEqual(len(found), len(bases))

    def test_damaged_output_is_refused(self) -> None:
        for output in ("", "[]:", "x1,y\n5\nx1\n", "[x1+z]:", "[x1+]:", "[x1+y^]:"):
            with self.subTest(output), self.assertRaises(ValueError):
                fingerprint(7, output)


class Measurements(unittest.TestCase):
    def test_peak_memory_is_the_childs_own(self) -> None:
        ballast = b"x" * 200_000_000
        peak = measure([sys.executable, "-c", "b'x' * 50_000_000"], 60).peak_bytes
        self.assertGreater(peak, 50_000_000)
        self.assertLess(peak, len(ballast) / 2)

    def test_a_timeout_is_reported(self) -> None:
        self.assertTrue(measure(["sleep", "60"], 0.1).timed_out)

    def test_a_failure_is_not_a_time(self) -> None:
        with self.assertRaises(BenchError):
            measure(["false"], 60)
