"""Runs every program on one case, in turn, and checks that the answers agree."""

import dataclasses
import hashlib
import inspect
import statistics
import sys
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from . import cache
from .measure import measure
from .model import BenchError, Program, Result, Row, Suite


@dataclass(frozen=True)
class Runner:
    suite: Suite
    ours: Mapping[int, Program]
    peers: Sequence[Program]
    repeats: int
    timeout: float
    reuse_peers: bool

    def run(self, case: str, text: str) -> Row:
        results = self._saved_peers(text) if self.reuse_peers else {}
        fresh = [p for p in (*self.ours.values(), *self.peers) if p not in results]
        samples, failures = self._sample(fresh, case, text)
        for program, runs in samples.items():
            results[program] = _summary(runs)
            if program in self.peers:
                cache.save(
                    "results", self._key(program, text), dataclasses.asdict(results[program])
                )
        ours = {threads: results[p] for threads, p in self.ours.items() if p in results}
        failures += [f"{self.ours[t].name}: timed out" for t, r in ours.items() if r.timed_out]
        row = Row(case, ours, {p.name: results[p] for p in self.peers if p in results}, failures)
        if len(set(row.answers)) > 1:
            answers = ", ".join(f"{p.name} {r.fingerprint}" for p, r in results.items())
            row.failures.append(f"the answers differ (elements:hash): {answers}")
        return row

    def _sample(
        self, programs: Sequence[Program], case: str, text: str
    ) -> tuple[dict[Program, list[Result]], list[str]]:
        samples: dict[Program, list[Result]] = {program: [] for program in programs}
        failures = []
        # Programs alternate, so that drift in the machine's speed falls on all of them alike.
        for _ in range(self.repeats):
            for program, runs in list(samples.items()):
                if runs and runs[-1].timed_out:
                    continue
                try:
                    result = self._once(program, text)
                    if runs and result.fingerprint not in (None, runs[0].fingerprint):
                        raise BenchError("its answer changed between repeats")
                except BenchError as error:
                    failures.append(f"{program.name}: {error}")
                    del samples[program]
                    continue
                runs.append(result)
                outcome = "timed out" if result.timed_out else f"{result.seconds:.2f} s"
                print(f"{self.suite.name} {case}: {program.name}: {outcome}", file=sys.stderr)
        return samples, failures

    def _once(self, program: Program, text: str) -> Result:
        with tempfile.TemporaryDirectory(prefix="staircase-bench-") as scratch:
            source, output = Path(scratch, "input.ms"), Path(scratch, "output")
            source.write_text(text)
            with program.setting(Path(scratch)):
                usage = measure(program.command(source, output), self.timeout)
            if usage.timed_out:
                return Result(usage.seconds, usage.peak_bytes, 0, None)
            try:
                fingerprint = self._fingerprint(text, output)
            except (OSError, ValueError) as error:
                raise BenchError(f"unreadable result: {error}") from error
            return Result(usage.seconds, usage.peak_bytes, output.stat().st_size, fingerprint)

    def _fingerprint(self, text: str, output: Path) -> str:
        # Hashing is far faster than parsing, and a program usually prints what it did last time.
        with output.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
        reader = Path(inspect.getfile(self.suite.fingerprint)).read_text()
        key = [self.suite.name, reader, text, digest]
        fingerprint: str | None = cache.load("fingerprints", key)
        if fingerprint is None:
            fingerprint = self.suite.fingerprint(text, output)
            cache.save("fingerprints", key, fingerprint)
        return fingerprint

    def _key(self, peer: Program, text: str) -> list[str]:
        return [self.suite.name, peer.name, peer.version, text]

    def _saved_peers(self, text: str) -> dict[Program, Result]:
        results = {}
        for peer in set(self.peers) & set(self.suite.peers):
            if saved := cache.load("results", self._key(peer, text)):
                result = dataclasses.replace(Result(**saved), reused=True)
                # A timeout says nothing about a longer limit.
                if not result.timed_out or result.seconds >= self.timeout:
                    results[peer] = result
        return results


def _summary(runs: Sequence[Result]) -> Result:
    if runs[-1].timed_out:
        return runs[-1]
    return dataclasses.replace(
        runs[0],
        seconds=statistics.median(r.seconds for r in runs),
        peak_bytes=max(r.peak_bytes for r in runs),
    )
