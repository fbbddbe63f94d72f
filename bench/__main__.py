"""Measures spate and its peers in one run, and compares the results with spate's targets."""

import argparse
import csv
import json
import sys
from pathlib import Path

from bench import against, crossing, failures, forwarding, linux_tables, plot
from bench.results import Results, Target
from bench.stand import ROUTERS, Stand, measure_ceiling, run_bench
from lab import revision
from lab.network import ROOT, Lab, Node
from lab.spate import Spate

PATIENCE_SECONDS = {"wire-exchange": 120, "wire-flood": 120, "wire-spf": 30}
PANELS = [
    ("Database exchange", "LSAs", "exchange"),
    ("Flooded through", "LSAs", "flooded through"),
    ("Until the last prefix forwards", "LSAs", "forwarding"),
    ("Rerouted after a link change", "prefixes", "rerouted"),
    ("Half the routers turned", "routers", "turned"),
    ("The same, CPU time", "routers", "turned CPU"),
]


def measure_router(results: Results, kind: str, benchmark: str, size: int, seed: int) -> None:
    print(f"{kind}: {benchmark} of {size:,}", file=sys.stderr)
    with Lab() as lab:
        stand = Stand(lab, kind, size)
        stand.router.start()
        patience = PATIENCE_SECONDS[benchmark]
        outcome = stand.measure(
            benchmark, f"--size={size}", f"--seed={seed}", f"--timeout={patience}"
        )
        results.take(kind, outcome, f"{benchmark} of {size:,}")
        if isinstance(stand.router, Spate):
            stall = stand.router.show("status")["longest_stall_us"] / 1000
            results.add(kind, f"longest stall in {benchmark}", size, stall, "ms")


def measure_protocol(results: Results, options: argparse.Namespace) -> None:
    plan = [
        ("wire-exchange", options.lsas),
        ("wire-flood", options.lsas),
        ("wire-spf", options.routers),
    ]
    for benchmark, sizes in plan:
        for size in sizes:
            for repeat in range(options.repeats if size == sizes[-1] else 1):
                # FRR would take most of the time, and sets no target.
                for kind in ROUTERS if repeat == 0 else ROUTERS[:2]:
                    measure_router(results, kind, benchmark, size, options.seed)
    print("spate-bench alone, and in process", file=sys.stderr)
    lsas = ",".join(map(str, options.lsas))
    with Lab() as lab:
        results.take("ceiling", measure_ceiling(lab, f"--size={options.lsas[-1]}"), "alone")
        node = Node(lab, "local")
        results.take("flood in process", run_bench(node, "flood", f"--size={lsas}"), lsas)
        spf = ("--shape=grid", f"--size={options.routers[-1]}", f"--seed={options.seed}")
        results.take("SPF in process", run_bench(node, "spf", *spf), "grid")


def targets(results: Results, lsas: int, routers: int) -> list[Target]:
    median = results.median

    def lead(measure: str, size: int, peers: tuple[str, ...] = ROUTERS[1:]) -> float:
        known = [peer for peer in peers if (peer, measure, size) in results.samples]
        best = min((median(peer, measure, size) for peer in known), default=float("nan"))
        return best / max(median("spate", measure, size), 1e-9)

    def growth(measure: str) -> float:
        return median("flood in process", measure, lsas) / median(
            "flood in process", measure, lsas // 10
        )

    spf = [median("SPF in process", f"{kind} SPF", routers) for kind in ("full", "incremental")]
    return [
        ("flooded through, times as fast", lead("flooded through", lsas), 10),
        ("until the last prefix forwards, times as fast", lead("forwarding", lsas), 8),
        ("database exchange, times as fast", lead("exchange", lsas), 2),
        ("rerouted, times as fast", lead("rerouted", lsas), 200),
        (
            "half the routers turned, BIRD's CPU time to ours",
            lead("turned CPU", routers, ("BIRD",)),
            20,
        ),
        ("full SPF to incremental", spf[0] / spf[1], 50),
        (
            "in process, million LSAs a second",
            median("flood in process", "flooded through", lsas),
            5,
        ),
        ("time for ten times the LSAs", growth("time for both"), -13),
        ("memory for ten times the LSAs", 10 * growth("memory"), -13),
        (
            "BIRD's bytes an LSA to ours",
            median("BIRD", "memory growth", lsas) / median("flood in process", "memory", lsas),
            2,
        ),
        ("the whole process, MB", median("spate", "resident", lsas), -1000),
    ]


def show(results: Results, reached: list[Target]) -> None:
    print(f"\n{results.machine}\n")
    for row in results.rows():
        spread = f"({row['min']:.4g} to {row['max']:.4g})" if row["runs"] > 1 else ""
        label = f"{row['measure']:36}{row['size']:>10,}  {row['subject']:32}"
        print(f"{label}{row['median']:>10.4g} {row['unit']} {spread}")
    print("\nTargets, at the largest sizes:")
    for name, value, target in reached:
        is_met = value >= target if target > 0 else value <= -target
        bound = f"at least {target}" if target > 0 else f"at most {-target}"
        print(f"{name:52}{value:>8.2f}  {bound:14}{'met' if is_met else 'MISSED'}")
    for failure in results.failures:
        print(failure)


def save(results: Results, folder: Path, seed: int) -> None:
    rows = results.rows()
    report = {
        "machine": results.machine,
        "seed": seed,
        "results": rows,
        "failures": results.failures,
    }
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "results.json").write_text(json.dumps(report, indent=1) + "\n")
    with open(folder / "results.csv", "w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    panels = [
        (title, unit, {kind: results.curve(kind, measure) for kind in ROUTERS})
        for title, unit, measure in PANELS
    ]
    if any(curves["spate"] for _, _, curves in panels):
        (folder / "scaling.svg").write_text(plot.draw(panels))
    print(f"\nThe results are in {folder}")


def compare_with_revision(options: argparse.Namespace) -> int:
    try:
        other = revision.build_optimised(options.against)
    except revision.Absent as reason:
        print(f"./run bench: {reason}", file=sys.stderr)
        return 1
    comparisons = against.measure(
        other,
        options.seconds,
        lsas=options.lsas[-1],
        routers=options.routers[-1],
        routes=options.routes,
        seed=options.seed,
    )
    print(f"\n{against.table(options.against, comparisons)}")
    return 0


def sizes(text: str) -> list[int]:
    return sorted(int(word) for word in text.split(","))


def main() -> int:
    parser = argparse.ArgumentParser(prog="./run bench", description=__doc__)
    parser.add_argument("--lsas", type=sizes, default="10000,100000,1000000", metavar="N,...")
    parser.add_argument("--routers", type=sizes, default="1000,10000,100000", metavar="N,...")
    parser.add_argument("--routes", type=int, default=1000000, help="in the large table")
    parts = ["protocol", "forwarding", "failures", "linux"]
    parser.add_argument("--only", choices=parts, help="without it, the first two")
    parser.add_argument("--repeats", type=int, default=3, help="at the largest size (3)")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--output", type=Path, default=ROOT / "build/results", metavar="FOLDER")
    parser.add_argument(
        "--against",
        nargs="?",
        const=revision.RELEASE,
        metavar="REVISION",
        help=f"instead of all that, compare speeds with a git revision ({revision.RELEASE})",
    )
    parser.add_argument("--seconds", type=float, default=180, help="for --against (180)")
    options = parser.parse_args()
    if options.against is not None:
        return compare_with_revision(options)
    results = Results()
    reached: list[Target] = []
    if options.only == "failures":
        failures.measure(results, options.lsas[-1], options.repeats)
        reached += failures.targets(results)
    if options.only == "linux":
        linux_tables.measure(results, options.routes, options.repeats, options.seed)
        for _ in range(options.repeats):
            crossing.measure(results)
        reached += linux_tables.targets(results, options.routes) + crossing.targets(results)
    if options.only in (None, "protocol"):
        measure_protocol(results, options)
        reached += targets(results, options.lsas[-1], options.routers[-1])
    if options.only in (None, "forwarding"):
        forwarding.measure(results, options.routes, options.repeats, options.seed)
        reached += forwarding.targets(results, options.routes)
    show(results, reached)
    save(results, options.output, options.seed)
    return int(any(not failure.startswith(ROUTERS[1:]) for failure in results.failures))


if __name__ == "__main__":
    sys.exit(main())
