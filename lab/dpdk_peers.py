"""DPDK's own programs: l3fwd as the peer, testpmd as the limit and as a source of load."""

import json
import os
import re
import shutil
import socket
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from lab.network import Node, wait_for
from lab.router import PEERS
from lab.spate import PROGRAMS

TESTPMD = PEERS / "usr/bin/dpdk-testpmd"


def build_l3fwd() -> Path:
    """In a scratch copy, for this very CPU. No virtual device has the offload that it asks for.

    It gets bursts of 64 as spate has, which are never worse for it than its own 32.
    """
    folder = PEERS / "scratch/l3fwd"
    if not (folder / "build/l3fwd").exists():
        for name in ("l3fwd", "common"):
            source = PEERS / "usr/share/dpdk/examples" / name
            shutil.copytree(source, folder.parent / name, dirs_exist_ok=True)
        main = folder / "main.c"
        main.write_text(main.read_text().replace("RTE_ETH_RX_OFFLOAD_CHECKSUM", "0"))
        header = folder / "l3fwd.h"
        header.write_text(re.sub(r"(define MAX_PKT_BURST +)32", r"\g<1>64", header.read_text()))
        command = ["make", "-s", "-C", str(folder), "LDFLAGS=-march=native"]
        subprocess.run(command, check=True, capture_output=True, timeout=600)
    return folder / "build/l3fwd"


def _eal(node: Node, source: Path, sinks: list[str], lcores: int) -> list[str]:
    """The last lcore forwards, on the CPU that spate's worker takes."""
    cpus = (sorted(os.sched_getaffinity(0)) * 2)[2 - lcores : 2]
    return [
        "--lcores=" + ",".join(f"{lcore}@{cpu}" for lcore, cpu in enumerate(cpus)),
        *("--no-huge", "--no-pci", "-m1024", "-n1", f"--file-prefix={node.namespace}"),
        f"--vdev=net_pcap0,rx_pcap={source},infinite_rx=1",
        *(f"--vdev={sink}" for sink in sinks),
        "--",
    ]


def testpmd_command(node: Node, source: Path, sink: str) -> list[str]:
    options = ["--forward-mode=io", "--burst=64", "--mbcache=512", "--total-num-mbufs=16384"]
    return [
        str(TESTPMD),
        *_eal(node, source, [sink], 2),
        *options,
        "--no-flush-rx",
        "--stats-period=600",
    ]


def l3fwd_command(
    node: Node, source: Path, sinks: list[str], routes: dict[str, int], lookup: str
) -> list[str]:
    """Each route names a port. The sinks are numbered from 1."""
    ports = range(1 + len(sinks))
    rules = node.folder / "v4.cfg", node.folder / "v6.cfg"
    rules[0].write_text("".join(f"R{prefix} {port}\n" for prefix, port in routes.items()))
    rules[1].write_text("R2001:db8:0:0:0:0:0:0/64 1\n")
    return [
        str(build_l3fwd()),
        *_eal(node, source, sinks, 1),
        *(f"-p{2 ** len(ports) - 1:x}", "-P", "--parse-ptype", f"--lookup={lookup}"),
        "--config=" + ",".join(f"({port},0,0)" for port in ports),
        *(f"--rule_ipv4={rules[0]}", f"--rule_ipv6={rules[1]}"),
    ]


def frames_sent(node: Node, sinks: int = 1) -> int:
    """By the ports after the first, as DPDK's telemetry tells it."""
    with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as telemetry:
        assert telemetry.connect_ex(f"/run/dpdk/{node.namespace}/dpdk_telemetry.v2") == 0
        telemetry.settimeout(20)
        telemetry.recv(1024)
        sent = 0
        for port in range(1, 1 + sinks):
            telemetry.send(f"/ethdev/stats,{port}".encode())
            sent += (json.loads(telemetry.recv(65536))["/ethdev/stats"] or {}).get("opackets", 0)
        return sent


@contextmanager
def running(
    node: Node, command: list[str], packed: bool = True
) -> Iterator["subprocess.Popen[bytes]"]:
    preload = PROGRAMS.parent / "bench/libpacked-pools.so" if packed else ""
    process = node.spawn("dpdk", "env", f"LD_PRELOAD={preload}", *command)
    try:
        wait_for(lambda: process.poll() is not None or frames_sent(node) > 0)
        assert process.poll() is None, node.log("dpdk")
        yield process
    finally:
        process.kill()
        process.wait()
        node.processes.remove(process)
