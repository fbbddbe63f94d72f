"""spated against l3fwd and testpmd, from a pcap port that replays frames into null ports.

All forward at once on one CPU, which the kernel gives to each in turn for a few milliseconds. So
whatever slows the machine slows them alike. A rate is frames for each second of CPU time.
"""

import signal
import subprocess
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from lab import dpdk_peers
from lab.network import Lab, Node
from lab.spate import Spate

SECONDS = 1.5
# Those of spate-bench's small table, and the address that its frames are sent to.
PREFIXES = [f"198.18.{number}.0/24" for number in range(16)]
MAC = "02:00:00:00:00:01"
UNPACKED_PEER = "l3fwd, own buffers"


@dataclass
class Runner:
    process: "subprocess.Popen[bytes]"
    frames_sent: Callable[[], int]

    def progress(self) -> tuple[int, int]:
        """Frames, and nanoseconds of CPU time in all threads."""
        clock = ~self.process.pid << 3 | 2  # what clock_getcpuclockid() would give
        return self.frames_sent(), time.clock_gettime_ns(clock)


def _sinks(count: int) -> list[str]:
    return [f"net_null{port},no-rx=1" for port in range(1, 1 + count)]


def _ready_spate(spate: Spate, frames: Path, sinks: list[str], routes: dict[str, int]) -> Runner:
    """Started, and then stopped until the race."""
    source = f"net_pcap0,rx_pcap={frames},infinite_rx=1"
    spate.more_interfaces = [{"name": "in", "device": source, "address": "10.0.0.1/24", "mac": MAC}]
    for port, sink in enumerate(sinks, 1):
        arp = [{"address": f"10.0.{port}.2", "mac": f"02:00:00:00:0{port}:02"}]
        spate.more_interfaces.append(
            {"name": f"out{port}", "device": sink, "address": f"10.0.{port}.1/24", "arp": arp}
        )
    spate.overrides["static_routes"] = [
        {"prefix": prefix, "via": f"10.0.{port}.2"} for prefix, port in routes.items()
    ]
    spate.start()
    spate.daemon.send_signal(signal.SIGSTOP)
    return Runner(spate.daemon, lambda: sum(row["tx_packets"] for row in spate.show("interfaces")))


def _race(runners: dict[str, Runner]) -> dict[str, float]:
    for runner in runners.values():
        runner.process.send_signal(signal.SIGCONT)
    before = {name: runner.progress() for name, runner in runners.items()}
    time.sleep(SECONDS)
    after = {name: runner.progress() for name, runner in runners.items()}
    return {
        name: 1000 * (after[name][0] - before[name][0]) / (after[name][1] - before[name][1])
        for name in runners
    }


def run(frames: Path, outputs: int) -> dict[str, float]:
    """Mpps by name, of fresh processes. The routes are shared out among the outputs."""
    sinks = _sinks(outputs)
    routes = {prefix: 1 + number % outputs for number, prefix in enumerate(PREFIXES)}
    l3fwd = partial(dpdk_peers.l3fwd_command, source=frames, sinks=sinks, routes=routes)
    peers: dict[str, Callable[[Node], list[str]]] = {
        "l3fwd, rte_lpm": partial(l3fwd, lookup="lpm"),
        "l3fwd, rte_fib": partial(l3fwd, lookup="fib"),
    }
    if outputs == 1:
        peers[UNPACKED_PEER] = peers["l3fwd, rte_lpm"]
        peers["testpmd io"] = partial(dpdk_peers.testpmd_command, source=frames, sink=sinks[0])
    with Lab() as lab, ExitStack() as stack:
        # Each is stopped while the next starts, which is quicker on a free CPU.
        runners = {"spate": _ready_spate(Spate(lab, "spate", "1.1.1.1"), frames, sinks, routes)}
        for name, command in peers.items():
            node = Node(lab, f"peer{len(runners)}")
            process = stack.enter_context(
                dpdk_peers.running(node, command(node), packed=name != UNPACKED_PEER)
            )
            process.send_signal(signal.SIGSTOP)
            runners[name] = Runner(process, partial(dpdk_peers.frames_sent, node, outputs))
        rates = _race(runners)
    return rates


def between_builds(frames: Path, builds: list[Path]) -> list[float]:
    """Mpps to one port, of the spated in each folder of programs."""
    runners = {}
    with Lab() as lab:
        for number, programs in enumerate(builds):
            spate = Spate(lab, f"spate{number}", "1.1.1.1")
            spate.programs = programs
            runners[spate.name] = _ready_spate(spate, frames, _sinks(1), dict.fromkeys(PREFIXES, 1))
        return list(_race(runners).values())
