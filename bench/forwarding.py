"""Forwarding: one worker beside l3fwd and testpmd, and spated beside the kernel over veth."""

import sys

from bench import race
from bench.results import Results, Target
from bench.stand import LINKS, Outcome, run_bench
from lab import dpdk_peers
from lab.network import Lab, Node
from lab.spate import Spate

SMALL = len(race.PREFIXES)
RACES = {1: "raced", 4: "raced to four ports"}


def take(results: Results, outcome: Outcome, prefix: str = "") -> None:
    results.machine = outcome.machine or results.machine
    for row in outcome.results:
        results.add(
            prefix + row["subject"], row["measure"], row["size"], row["median"], row["unit"]
        )
    if outcome.failure:
        results.failures.append(f"{prefix}forwarding: {outcome.failure}")


def take_race(results: Results, measure: str, rates: dict[str, float]) -> None:
    for name, rate in rates.items():
        results.add(name, measure, SMALL, rate, "Mpps")
    best = max(rate for name, rate in rates.items() if name.startswith("l3fwd"))
    results.add("spate", f"{measure}, to the best l3fwd", SMALL, rates["spate"] / best, "")


def over_veth(lab: Lab, kind: str, *options: str) -> Outcome:
    """`kind` is "kernel", "af_packet" or "af_xdp"."""
    router = Node(lab, "router") if kind == "kernel" else Spate(lab, "router", "1.1.1.1")
    tester = Node(lab, "tester")
    for number, name in enumerate(("in", "out")):
        lab.link(name, router, f"10.0.{number}.1/24", tester, "")[0].settings["driver"] = kind
    if isinstance(router, Spate):
        router.start()
        options = (*options, f"--pid={router.daemon.pid}")
    else:
        router.sysctl("ipv4/ip_forward", 1)
    return run_bench(tester, "wire-traffic", *LINKS, "--gateway=10.0.0.1", *options)


def measure(results: Results, routes: int, repeats: int, seed: int) -> None:
    print("forwarding: l3fwd, testpmd and spate", file=sys.stderr)
    dpdk_peers.build_l3fwd()
    with Lab() as lab:
        node = Node(lab, "local")
        frames = node.folder / "frames.pcap"
        options = [f"--size={routes}", f"--repeats={10 * repeats - 9}", "--round-ms=30"]
        take(results, run_bench(node, "forward", *options, f"--seed={seed}", f"--frames={frames}"))
        for _ in range(3 * repeats - 2):
            for outputs, measure in RACES.items():
                take_race(results, measure, race.run(frames, outputs))
    for kind in ("kernel", "af_packet", "af_xdp"):
        print(f"forwarding over veth: {kind}", file=sys.stderr)
        with Lab() as lab:
            take(results, over_veth(lab, kind, "--repeats=1", "--round-ms=1000"), f"{kind}, ")


def targets(results: Results, routes: int) -> list[Target]:
    median = results.median
    idle = ["af_packet, idle", "af_xdp, idle"]
    return [
        ("small table, to l3fwd", median("spate", "raced, to the best l3fwd", SMALL), 1.15),
        ("large table, to the small one", median("large", "relative rate", routes), 0.7),
        ("four equal paths, to one", median("four-paths", "relative rate", SMALL), 0.85),
        ("while routes change, to a steady table", median("changing", "relative rate", SMALL), 0.9),
        ("idle, % of a core", max(median(each, "CPU", 64) for each in idle), -5),
        (
            "the slowest first packet, us",
            max(median(each, "first packet, slowest", 64) for each in idle),
            -1000,
        ),
    ]
