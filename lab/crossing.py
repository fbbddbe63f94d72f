"""TCP between a bypass and a kernel interface, by iperf3: lab/sandbox python3 -m lab.crossing"""

import json
import os
from pathlib import Path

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


def main() -> None:
    print(f"load average before: {os.getloadavg()[0]:.1f}, on {os.cpu_count()} CPUs")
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
                print(
                    f"{way}, offloads of the kernel's link {offloads}: {rate:.2f} Gb/s, "
                    f"control lcore {share:.1%} busy"
                )


if __name__ == "__main__":
    main()
