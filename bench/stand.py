"""One router between the two links of spate-bench, with the settings under which it is fastest."""

import json
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lab.bird import Bird
from lab.frr import Frr
from lab.network import Lab, Node
from lab.router import Router
from lab.settings import Ospf
from lab.spate import PROGRAMS, KernelSpate, Spate

LINKS = ("--link", "in,10.0.0.2", "--link", "out,10.0.1.2")
ROUTERS = ("spate", "BIRD", "FRR")
# The peers stall for longer than spate's four seconds, and would lose their neighbours.
PEER_DEAD_INTERVAL = 120


@dataclass
class Outcome:
    benchmark: str
    results: list[dict[str, Any]]
    machine: Any
    failure: str

    def medians(self) -> dict[str, float]:
        return {row["measure"]: row["median"] for row in self.results}


def outcome_of(process: "subprocess.CompletedProcess[str]") -> Outcome:
    report = json.loads(process.stdout or "{}")
    failure = process.stderr.strip().rpartition("\n")[2] if process.returncode != 0 else ""
    return Outcome(
        report.get("benchmark", ""), report.get("results", []), report.get("machine"), failure
    )


def run_bench(node: Node, *arguments: str, programs: Path = PROGRAMS) -> Outcome:
    with node.entered():
        command = [str(programs / "spate-bench"), "--json", *arguments]
        return outcome_of(subprocess.run(command, capture_output=True, text=True, timeout=3000))


def _tuned_router(lab: Lab, kind: str, size: int) -> Router:
    if kind.startswith("spate"):
        spate = (Spate if kind == "spate" else KernelSpate)(lab, "router", "1.1.1.1")
        # Every prefix is a /28, so sixteen share a /24.
        spate.overrides["limits"] = {
            "routes": size + 1000,
            "lsas": size + 1000,
            "split_blocks": size // 16 + 1000,
        }
        return spate
    if kind == "BIRD":
        bird = Bird(lab, "router", "1.1.1.1")
        bird.kernel_options = "scan time 3600;"
        return bird
    frr = Frr(lab, "router", "1.1.1.1")
    frr.ospf_options = [
        "timers throttle spf 0 50 1000",
        "timers lsa min-arrival 0",
        "write-multiplier 100",
    ]
    frr.zebra_arguments = ["--nl-bufsize", "100000000"]
    return frr


class Stand:
    def __init__(self, lab: Lab, kind: str, size: int) -> None:
        self.router = _tuned_router(lab, kind, size)
        self.tester = Node(lab, "tester")
        self.dead = 4 if isinstance(self.router, Spate) else PEER_DEAD_INTERVAL
        ospf = Ospf(network="point-to-point", hello=1, dead=self.dead, retransmit=5)
        for number, name in enumerate(("in", "out")):
            lab.link(name, self.router, f"10.0.{number}.1/24", self.tester, "", ospf)
            self.router.sysctl(f"ipv4/conf/{name}/send_redirects", 0)
        self.router.sysctl("ipv4/conf/all/send_redirects", 0)

    def measure(self, benchmark: str, *options: str) -> Outcome:
        pids = ",".join(str(process.pid) for process in self.router.processes)
        return run_bench(
            self.tester, benchmark, *LINKS, f"--pid={pids}", f"--dead={self.dead}", *options
        )


def measure_ceiling(lab: Lab, *options: str) -> Outcome:
    """The two links are the ends of one cable."""
    tester = Node(lab, "tester")
    tester.run("ip", "link", "add", "in", "up", "type", "veth", "peer", "name", "out")
    tester.run("ip", "link", "set", "out", "up")
    return run_bench(tester, "wire-ceiling", *LINKS, *options)
