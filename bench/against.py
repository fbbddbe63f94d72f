"""The working tree's speed as a ratio to that of another revision.

The machine's pace drifts, so the two take short turns, and each pair of turns gives one ratio.
"""

import itertools
import statistics
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from bench import race
from bench.stand import Stand, run_bench
from lab.network import Lab, Node
from lab.spate import PROGRAMS, Spate

# Times, where less is better. Every other unit that is compared is a rate.
TIME_UNITS = ("us", "ms", "s")
FEWEST_PAIRS = 2

# A figure's value and its unit, by its name.
Figures = dict[str, tuple[float, str]]
# Takes folders of programs, and gives their figures in the same order.
Workload = Callable[[list[Path]], list[Figures]]


@dataclass
class Comparison:
    unit: str
    theirs: list[float] = field(default_factory=list)
    ours: list[float] = field(default_factory=list)

    def speeds(self) -> list[float]:
        """Ours to theirs in each pair of turns. Above 1 is faster, whatever the unit."""
        return [
            theirs / ours if self.unit in TIME_UNITS else ours / theirs
            for theirs, ours in zip(self.theirs, self.ours)
        ]


def _bench(
    node: Node, arguments: list[str], subject: str, names: dict[str, str], programs: Path
) -> Figures:
    """`names` has our name for each wanted measure of that subject in spate-bench's report."""
    outcome = run_bench(node, *arguments, programs=programs)
    if outcome.failure:
        raise RuntimeError(f"{programs}/spate-bench {arguments[0]}: {outcome.failure}")
    rows = {row["measure"]: row for row in outcome.results if row["subject"] == subject}
    return {name: (rows[key]["median"], rows[key]["unit"]) for key, name in names.items()}


def _over_the_wire(lsas: int, programs: Path) -> Figures:
    """The same tester serves both. Only here are the RIB and DPDK's table part of the work."""
    with Lab() as lab:
        stand = Stand(lab, "spate", lsas)
        assert isinstance(stand.router, Spate)
        stand.router.programs = programs
        stand.router.start()
        outcome = stand.measure("wire-flood", f"--size={lsas}")
    if outcome.failure:
        raise RuntimeError(f"{programs}/spated: {outcome.failure}")
    medians = outcome.medians()
    return {
        "over veth, flooded through": (medians["flooded through"], "s"),
        "over veth, until all forward": (medians["forwarding"], "s"),
    }


def _in_turns(run: Callable[[Path], Figures], order: list[Path]) -> list[Figures]:
    return [run(programs) for programs in order]


def _raced(frames: Path, order: list[Path]) -> list[Figures]:
    return [{"spated, 16 routes": (rate, "Mpps")} for rate in race.between_builds(frames, order)]


def _workloads(node: Node, lsas: int, routers: int, routes: int, seed: int) -> dict[str, Workload]:
    def bench(subject: str, names: dict[str, str], *words: str) -> Workload:
        arguments = [*words, f"--seed={seed}"]
        return partial(_in_turns, partial(_bench, node, arguments, subject, names))

    frames = node.folder / "frames.pcap"
    forward = ("forward", "--repeats=9", "--round-ms=20")
    return {
        "flooding": bench(
            "externals",
            {"flooded through": "flooded through", "and routed": "flooded and routed"},
            *("flood", f"--size={lsas}", "--repeats=1"),
        ),
        "flooding over the wire": partial(_in_turns, partial(_over_the_wire, lsas)),
        "SPF": bench(
            "grid",
            {"full SPF": "full SPF", "incremental SPF": "incremental SPF"},
            *("spf", "--shape=grid", f"--size={routers}", "--repeats=3"),
        ),
        "a small table": bench(
            "small",
            {"forwarded": "one worker, 16 routes"},
            *(*forward, "--trial=small", "--size=1000", f"--frames={frames}"),
        ),
        "a large table": bench(
            "large",
            {"forwarded": f"one worker, {routes:,} routes"},
            *(*forward, "--trial=large", f"--size={routes}"),
        ),
        # With the frames that the small table's turns have left.
        "the daemons in a race": partial(_raced, frames),
    }


def measure(
    other: Path, seconds: float, *, lsas: int, routers: int, routes: int, seed: int
) -> dict[str, Comparison]:
    """`other` is the revision's folder of programs. The workloads share the time equally."""
    comparisons: dict[str, Comparison] = {}
    with Lab() as lab:
        workloads = _workloads(Node(lab, "local"), lsas, routers, routes, seed)
        began = time.monotonic()
        for place, (title, workload) in enumerate(workloads.items(), 1):
            print(f"in turns: {title}", file=sys.stderr)
            deadline = began + seconds * place / len(workloads)
            for pair in itertools.count():
                if pair >= FEWEST_PAIRS and time.monotonic() > deadline:
                    break
                # Each goes first in every other pair, so that a steady drift favours neither.
                step = -1 if pair % 2 else 1
                theirs, ours = workload([other, PROGRAMS][::step])[::step]
                for name, (value, unit) in ours.items():
                    comparison = comparisons.setdefault(name, Comparison(unit))
                    comparison.ours.append(value)
                    comparison.theirs.append(theirs[name][0])
    return comparisons


def table(revision: str, comparisons: dict[str, Comparison]) -> str:
    lines = [
        f"Medians. A speed above 1 means that the working tree is faster than {revision}.",
        f"{'':30}{revision[:10]:>10}{'now':>10}{'':17}speed  middle half   all           pairs",
    ]
    for name, each in comparisons.items():
        speeds = each.speeds()
        low, median, high = statistics.quantiles(speeds, method="inclusive")
        lines.append(
            f"{name:30}{statistics.median(each.theirs):10.5g}{statistics.median(each.ours):10.5g}"
            f" {each.unit:16}{median:.3f}  {low:.2f} to {high:.2f}"
            f"  {min(speeds):.2f} to {max(speeds):.2f}  {len(speeds):5}"
        )
    return "\n".join(lines)
