"""One TCP stream between a bypass and a kernel interface, by iperf3."""

import json
import sys
from pathlib import Path

from bench.results import Results, Target
from lab.linux import between_hosts, reaches
from lab.network import Lab, Node, wait_for
from lab.spate import Spate

SECONDS = 4


def control_lcore_seconds(spate: Spate) -> float:
    pid = spate.daemon.pid
    return int(Path(f"/proc/{pid}/task/{pid}/schedstat").read_text().split()[0]) / 1e9


def gigabits(client: Node, server: Node, address: str) -> float:
    server.spawn("iperf3", "iperf3", "--server", "--one-off", "--bind", address)
    wait_for(lambda: ":5201" in server.run("ss", "-ltn"))
    report = json.loads(client.run("iperf3", "--json", "--time", str(SECONDS), "-c", address))
    server.kill()
    return float(report["end"]["sum_received"]["bits_per_second"]) / 1e9


def measure(results: Results) -> None:
    print("TCP across the tap", file=sys.stderr)
    with Lab() as lab:
        spate, left, right = between_hosts(lab)
        spate.leave_to_linux(spate.port("right"))
        spate.overrides["host_interface"] = "spate0"
        spate.start()
        reaches(left, "10.2.0.2")
        for offloads in ("off", "on"):
            for node in (spate, right):
                node.run("ethtool", "-K", "right", "tx", offloads)
            for way, client, server, address in (
                ("bypass to kernel", left, right, "10.2.0.2"),
                ("kernel to bypass", right, left, "10.1.0.2"),
            ):
                before = control_lcore_seconds(spate)
                rate = gigabits(client, server, address)
                share = (control_lcore_seconds(spate) - before) / SECONDS
                subject = f"{way}, offloads {offloads}"
                results.add(subject, "TCP across the tap", 1, rate, "Gb/s")
                results.add(subject, "control lcore meanwhile", 1, 100 * share, "% busy")


def targets(results: Results) -> list[Target]:
    rates = [row["median"] for row in results.rows() if row["measure"] == "TCP across the tap"]
    return [("TCP across the tap, the slowest case, Gb/s", min(rates), 1)]
