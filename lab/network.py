"""Namespaces, the links between them, and the processes in them."""

import ctypes
import itertools
import os
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from lab.settings import Ospf

ROOT = Path(__file__).resolve().parents[1]
CLONE_NEWNET = 0x40000000
T = TypeVar("T")


def wait_for(condition: Callable[[], T], seconds: float = 60, what: str = "") -> T:
    """Polls until the condition gives something true. A failed assertion in it counts as false."""
    deadline = time.monotonic() + seconds
    while True:
        try:
            result = condition()
            assert result, f"timed out: {what or condition.__name__}"
            return result
        except AssertionError:
            if time.monotonic() > deadline:
                raise
        time.sleep(0.2)


def wait_for_all(*conditions: Callable[[], object], seconds: float = 60) -> None:
    """Polls until all hold in one pass. A failure names the first that did not."""

    def all_hold() -> bool:
        for number, condition in enumerate(conditions, 1):
            assert condition(), f"timed out: condition {number} of {len(conditions)}"
        return True

    wait_for(all_hold, seconds)


@dataclass
class Port:
    node: "Node"
    name: str
    address: str
    ospf: Ospf | None
    mtu: int
    settings: dict[str, object] = field(default_factory=dict)  # more keys for spate

    @property
    def ip(self) -> str:
        return self.address.split("/")[0]

    def set(self, state: str) -> None:
        self.node.run("ip", "link", "set", self.name, state)


class Node:
    """One network namespace. As it stands, a host."""

    kernel_has_addresses = True

    def __init__(self, lab: "Lab", name: str) -> None:
        self.name = name
        self.namespace = f"{lab.folder.name}-{name}"
        self.folder = lab.folder / name
        self.ports: list[Port] = []
        self.processes: list[subprocess.Popen[bytes]] = []
        self.folder.mkdir()
        subprocess.run(["ip", "netns", "add", self.namespace], check=True)
        lab.nodes.append(self)
        self.run("ip", "link", "set", "lo", "up")
        self.sysctl("ipv6/conf/default/disable_ipv6", 1)
        for scope in ("all", "default"):
            self.sysctl(f"ipv4/conf/{scope}/rp_filter", 0)
        self.sysctl("ipv4/icmp_ratelimit", 0)

    @contextmanager
    def entered(self) -> Iterator[None]:
        """Sockets and processes that are made meanwhile belong to the namespace."""
        setns = ctypes.CDLL(None).setns
        with open("/proc/thread-self/ns/net") as home, open(f"/run/netns/{self.namespace}") as ours:
            if setns(ours.fileno(), CLONE_NEWNET) != 0:
                raise OSError(f"cannot enter {self.namespace}")
            try:
                yield
            finally:
                setns(home.fileno(), CLONE_NEWNET)

    def sysctl(self, name: str, value: int) -> None:
        with self.entered():
            path = Path("/proc/sys/net") / name
            if path.exists():
                path.write_text(str(value))

    def attempt(self, *command: str) -> "subprocess.CompletedProcess[str]":
        with self.entered():
            return subprocess.run(command, capture_output=True, text=True, timeout=90)

    def run(self, *command: str) -> str:
        result = self.attempt(*command)
        assert result.returncode == 0, f"{self.name}: {command}: {result.stdout}{result.stderr}"
        return result.stdout

    def spawn(self, log: str, *command: str) -> "subprocess.Popen[bytes]":
        with self.entered(), open(self.folder / f"{log}.log", "ab") as output:
            process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=output, stderr=output, cwd=self.folder
            )
        self.processes.append(process)
        return process

    def log(self, name: str) -> str:
        return (self.folder / f"{name}.log").read_text(errors="replace")

    def kill(self, how: signal.Signals = signal.SIGKILL) -> None:
        for process in self.processes:
            process.send_signal(how)
        for process in self.processes:
            process.wait(timeout=20)
        self.processes.clear()

    def end(self) -> None:
        self.kill()

    def adopt(self, name: str, address: str, ospf: Ospf | None, mtu: int) -> Port:
        """Sets up one end of a veth pair. An address may read "A/32 peer B"."""
        # A veth leaves checksums and segmentation to hardware that is not there.
        self.run("ethtool", "-K", name, "tx", "off")
        if address and self.kernel_has_addresses:
            self.run("ip", "address", "add", *address.split(), "dev", name)
        self.run("ip", "link", "set", name, "mtu", str(mtu), "up")
        self.ports.append(Port(self, name, address, ospf, mtu))
        return self.ports[-1]

    def bridge(self, name: str, *members: str) -> None:
        self.sysctl("bridge/bridge-nf-call-iptables", 0)
        self.run("ip", "link", "add", name, "up", "type", "bridge", "mcast_snooping", "0")
        for member in members:
            self.run("ip", "link", "set", member, "master", name, "up")

    def port(self, name: str) -> Port:
        return next(port for port in self.ports if port.name == name)

    def pings(self, address: str, *options: str) -> bool:
        return self.attempt("ping", "-n", "-c1", "-W2", *options, address).returncode == 0

    def pings_steadily(self, address: str, size: int) -> bool:
        """Whether 50 unfragmented pings are answered. An ICMP error ends the attempt.

        With a deadline, ping sends until it has its answers, so after a stall it may count more.
        """
        report = self.run("ping", "-n", "-c50", "-w30", "-i0.01", "-Mdo", f"-s{size}", address)
        return int(report.split(" received")[0].split()[-1]) >= 50

    def trace(self, address: str) -> list[str]:
        lines = self.run("traceroute", "-n", "-q1", "-N1", "-w2", "-m8", address).splitlines()
        return [line.split()[1] for line in lines[1:]]


class Lab:
    def __init__(self) -> None:
        if os.environ.get("SPATE_SANDBOX") != "inside":
            raise RuntimeError("labs are built only inside lab/sandbox; use ./run")
        self.folder = Path(tempfile.mkdtemp(prefix="lab"))
        self.nodes: list[Node] = []
        self._indices = itertools.count(100)

    def __enter__(self) -> "Lab":
        return self

    def __exit__(self, *_: object) -> None:
        for node in self.nodes:
            node.end()
            subprocess.run(["ip", "netns", "delete", node.namespace], check=True)
        shutil.rmtree(self.folder)

    def _pair(self, a: Node, a_name: str, b: Node, b_name: str) -> None:
        # The kernel reports carrier changes late if both ends have the same index.
        subprocess.run(
            [
                "ip",
                "link",
                "add",
                a_name,
                "index",
                str(next(self._indices)),
                "netns",
                a.namespace,
                "type",
                "veth",
                "peer",
                "name",
                b_name,
                "index",
                str(next(self._indices)),
                "netns",
                b.namespace,
            ],
            check=True,
        )

    def link(
        self,
        name: str,
        a: Node,
        a_address: str,
        b: Node,
        b_address: str,
        ospf: Ospf | None = None,
        mtu: int = 1500,
    ) -> tuple[Port, Port]:
        self._pair(a, name, b, name)
        return a.adopt(name, a_address, ospf, mtu), b.adopt(name, b_address, ospf, mtu)

    def switch(self, name: str) -> Node:
        switch = Node(self, name)
        switch.bridge("bridge0")
        return switch

    def plug(self, switch: Node, node: Node, address: str, ospf: Ospf | None = None) -> Port:
        """The node's interface takes the switch's name, and the switch's the node's."""
        self._pair(switch, f"to-{node.name}", node, switch.name)
        switch.run("ip", "link", "set", f"to-{node.name}", "master", "bridge0", "up")
        return node.adopt(switch.name, address, ospf, 1500)

    def host(self, name: str, router: Node, subnet: str, area: int = 0, mtu: int = 1500) -> Node:
        """A host at SUBNET.2 behind a passive interface at SUBNET.1."""
        host = Node(self, name)
        ospf = Ospf(passive=True, area=area)
        self.link(name, router, f"{subnet}.1/24", host, f"{subnet}.2/24", ospf, mtu)
        host.run("ip", "route", "add", "default", "via", f"{subnet}.1")
        return host

    def logs(self) -> str:
        return "\n".join(
            f"--- {path.relative_to(self.folder)}\n" + path.read_text(errors="replace")[-4000:]
            for path in sorted(self.folder.glob("*/*.log"))
        )
