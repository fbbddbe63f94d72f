"""An Internet table from a BGP daemon, and spate as a plain daemon on the kernel."""

import socket
import sys
import time
from contextlib import suppress
from dataclasses import replace

from bench import internet_table
from bench.results import Results, Target
from bench.stand import Stand
from lab.bgp import BirdBeside
from lab.bird import Bird
from lab.linux import ip, ip_batch, set_down
from lab.network import ROOT, Lab, Node, wait_for
from lab.router import Router
from lab.settings import Ospf
from lab.spate import KernelSpate, Spate

LINK = Ospf(network="point-to-point", dead=120)
PROBES = 128
PATIENCE_SECONDS = 300
ETH_P_IP = 0x0800
SESSION = """protocol bgp peer {{
    local {own} as 64500; neighbor {peer} as 64500; connect delay time 1; connect retry time 1;
    ipv4 {{ import {taken}; export {given}; }};
}}"""


class Network:
    """The router, and over two links a BIRD that is the BGP next hop and drops what it is sent."""

    def __init__(self, lab: Lab, router: Router, link: Ospf) -> None:
        self.router, self.core = router, Bird(lab, "core", "10.255.0.2")
        for number, name in enumerate(("near", "far"), 1):
            ends = (router, f"10.0.{number}.1/30", self.core, f"10.0.{number}.2/30")
            lab.link(name, *ends, replace(link, cost=10 * number))
        self.sender = lab.host("sender", router, "10.1.0")
        lab.link("self", self.core, "10.255.0.2/32", Node(lab, "stub"), "", Ospf(passive=True))
        ip(self.core, "route add blackhole default")

    def await_probes(self, link: str, addresses: list[str], cut: bool = False) -> float:
        """The seconds until a probe to each address has come over the link."""
        with self.core.entered():
            listener = socket.socket(socket.AF_PACKET, socket.SOCK_DGRAM)
            listener.bind((link, ETH_P_IP))
        with self.sender.entered():
            sender = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        listener.setblocking(False)
        missing = {socket.inet_aton(address): address for address in addresses}
        with listener, sender:
            began = set_down(self.core, "near") if cut else time.monotonic()
            while missing:
                elapsed = time.monotonic() - began
                assert elapsed < PATIENCE_SECONDS, f"{len(missing)} probes never came"
                for address in list(missing.values()):
                    sender.sendto(b"", (address, 9))
                time.sleep(max(0.0005, elapsed / 200))
                with suppress(BlockingIOError):
                    while missing:
                        missing.pop(listener.recv(64)[16:20], None)
            return time.monotonic() - began


def spate_with_tap(lab: Lab, size: int) -> Spate:
    spate = Spate(lab, "router", "10.1.0.1")
    spate.overrides |= {
        "host_interface": "spate0",
        "limits": {"routes": size + 1000, "split_blocks": 65536},
        "kernel": {"import": {}, "export": {}},
    }
    return spate


def await_calm(nodes: list[Node]) -> None:
    """Until their processes have used next to no CPU time for a second."""

    def ticks() -> int:
        paths = (f"/proc/{process.pid}/stat" for node in nodes for process in node.processes)
        return sum(sum(map(int, open(path).read().split()[13:15])) for path in paths)

    def is_calm() -> bool:
        before = ticks()
        time.sleep(1)
        return ticks() - before < 10

    wait_for(is_calm, PATIENCE_SECONDS)


def reroute(lab: Lab, kind: str, table: list[str]) -> float:
    router = spate_with_tap(lab, len(table)) if kind == "spate" else Bird(lab, "router", "10.1.0.1")
    network = Network(lab, router, LINK)
    routes = "".join(f"route {prefix} blackhole;\n" for prefix in table)
    network.core.more_configuration = (
        f"protocol static internet {{ ipv4; {routes} }}"
        + SESSION.format(
            own="10.255.0.2", peer="10.1.0.1", taken="none", given='where proto = "internet"'
        )
    )
    session = SESSION.format(own="10.1.0.1", peer="10.255.0.2", taken="all", given="none")
    network.core.start()
    if isinstance(router, Bird):
        router.kernel_options, router.more_configuration = "scan time 3600;", session
        router.start()
    else:
        router.start()
        wait_for(lambda: "10.255.0.2" in ip(router, "route show proto 89"))
        example = (ROOT / "config/bgp/bird.conf").read_text().split("protocol static")[0]
        BirdBeside(
            lab, router, example.replace("learn;", "learn; scan time 3600;") + session
        ).start()
    addresses = [
        internet_table.host_in(prefix) for prefix in table[:: -max(len(table) // PROBES, 1)]
    ]
    network.await_probes("near", addresses)
    await_calm(lab.nodes)
    time.sleep(6)  # MinLSInterval
    return network.await_probes("far", addresses, cut=True)


def take_in(lab: Lab, table: list[str], results: Results) -> None:
    spate = spate_with_tap(lab, len(table))
    spate.overrides["metrics"] = "127.0.0.1:9589"
    network = Network(lab, spate, replace(LINK, dead=4, bfd_ms=100))
    network.core.start()
    spate.start()
    wait_for(lambda: [row["detection_ms"] for row in spate.show("bfd")] == [300, 300])
    wait_for(lambda: "10.255.0.2" in ip(spate, "route show proto 89"))
    wanted = spate.show("status")["routes"] + len(table)
    written = ip_batch(spate, (f"route add {prefix} via 10.255.0.2 dev spate0" for prefix in table))
    ended = time.monotonic()
    while spate.show("status")["routes"] < wanted:
        assert time.monotonic() < ended + PATIENCE_SECONDS, "the table never came in"
    lag = time.monotonic() - ended
    counts = dict(line.split() for line in spate.metrics().splitlines() if line.count(" ") == 1)
    size = len(table)
    results.add("ip -batch", "table written", size, written, "s")
    results.add("spate", "table taken in", size, written + lag, "s")
    lost = int(counts["spate_adjacencies_lost_total"]) + int(counts["spate_bfd_failures_total"])
    results.add("spate", "sessions lost meanwhile", size, lost, "times")
    results.add(
        "spate", "news lost meanwhile", size, int(counts["spate_kernel_news_lost_total"]), "times"
    )
    results.add(
        "spate",
        "longest stall meanwhile",
        size,
        1000 * float(counts["spate_longest_stall_seconds"]),
        "ms",
    )


def plain_daemon_megabytes(lab: Lab) -> float:
    """With default limits, and its neighbour's routes in the kernel."""
    spate = KernelSpate(lab, "router", "10.1.0.1")
    spate.overrides["limits"] = None
    Network(lab, spate, LINK).core.start()
    spate.start()
    wait_for(lambda: "10.255.0.2" in ip(spate, "route show proto 89"))
    return spate.memory_kb("VmRSS") * 1024 / 1e6


def measure(results: Results, size: int, repeats: int, seed: int) -> None:
    table = internet_table.grown(size, seed) if internet_table.PATH.exists() else []
    if not table:
        print(f"{internet_table.PATH} is absent, so BGP's routes are left out", file=sys.stderr)
    for _ in range(repeats):
        for kind in ("spate", "BIRD") if table else ():
            print(f"{kind}: the link to the BGP next hop falls", file=sys.stderr)
            with Lab() as lab:
                results.add(kind, "BGP's routes rerouted", size, reroute(lab, kind, table), "s")
        if table:
            with Lab() as lab:
                take_in(lab, table, results)
        with Lab() as lab:
            results.add(
                "spate on Linux", "resident, empty", size, plain_daemon_megabytes(lab), "MB"
            )
        for kind in ("spate on Linux", "BIRD"):
            print(f"{kind}: wire-flood of {size:,}", file=sys.stderr)
            with Lab() as lab:
                stand = Stand(lab, kind, size)
                stand.router.start()
                results.take(
                    kind,
                    stand.measure("wire-flood", f"--size={size}", "--timeout=120"),
                    "wire-flood",
                )


def targets(results: Results, size: int) -> list[Target]:
    def ratio(first: tuple[str, str], second: tuple[str, str]) -> float:
        return results.median(*first, size) / results.median(*second, size)

    reached = [
        (
            "rerouted in the kernel, times as fast",
            ratio(("BIRD", "rerouted"), ("spate on Linux", "rerouted")),
            100.0,
        ),
        ("a plain daemon, MB", results.median("spate on Linux", "resident, empty", size), -40),
    ]
    if internet_table.PATH.exists():
        moved = "BGP's routes rerouted"
        reached += [
            (f"{moved}, times as fast", ratio(("BIRD", moved), ("spate", moved)), 200),
            (
                "time to take the table in, to that of writing it",
                ratio(("spate", "table taken in"), ("ip -batch", "table written")),
                -1.05,
            ),
            (
                "sessions lost meanwhile",
                max(results.samples["spate", "sessions lost meanwhile", size]),
                0,
            ),
        ]
    return reached
