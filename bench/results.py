"""Samples from the benchmarks, by subject, measure and size."""

import statistics
from collections import defaultdict
from typing import Any

from bench.stand import Outcome

# A name, the measured value and its target. A target that is not positive is a ceiling.
Target = tuple[str, float, float]


class Results:
    def __init__(self) -> None:
        self.samples: dict[tuple[str, str, int], list[float]] = defaultdict(list)
        self.units: dict[tuple[str, str], str] = {}
        self.failures: list[str] = []
        self.machine: Any = None

    def add(self, subject: str, measure: str, size: int, value: float, unit: str) -> None:
        self.samples[subject, measure, size].append(value)
        self.units[subject, measure] = unit

    def take(self, subject: str, outcome: Outcome, what: str) -> None:
        self.machine = outcome.machine or self.machine
        for row in outcome.results:
            # Every wire benchmark counts these troubles, and each count stands alone.
            measure = row["measure"] + (
                f" in {outcome.benchmark}" if row["unit"] in ("times", "LSAs") else ""
            )
            self.add(subject, measure, row["size"], row["median"], row["unit"])
        if outcome.failure:
            self.failures.append(f"{subject}, {what}: {outcome.failure}")

    def median(self, subject: str, measure: str, size: int) -> float:
        return statistics.median(self.samples.get((subject, measure, size), [float("nan")]))

    def curve(self, subject: str, measure: str) -> list[tuple[float, float]]:
        sizes = sorted(key[2] for key in self.samples if key[:2] == (subject, measure))
        return [(size, max(self.median(subject, measure, size), 1e-6)) for size in sizes]

    def rows(self) -> list[dict[str, Any]]:
        return [
            {
                "subject": subject,
                "measure": measure,
                "size": size,
                "median": statistics.median(values),
                "min": min(values),
                "max": max(values),
                "unit": self.units[subject, measure],
                "runs": len(values),
            }
            for (subject, measure, size), values in sorted(
                self.samples.items(), key=lambda item: (*item[0][1:], item[0][0])
            )
        ]
