"""Looking at what Linux and spated make of an interface."""

import fcntl
import json
import signal
import socket
import struct
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from lab.network import Lab, Node, wait_for
from lab.spate import Spate

SIOCSIFFLAGS = 0x8914


def ip(node: Node, command: str) -> str:
    return node.run("ip", *command.split())


def link(node: Node, name: str) -> Any:
    return json.loads(ip(node, f"-json -details link show dev {name}"))[0]


def problems(spate: Spate) -> set[tuple[str, str]]:
    return {(row["interface"], row["reason"]) for row in spate.show("problems")}


def interface(spate: Spate, name: str) -> Any:
    return next(row for row in spate.show("interfaces") if row["name"] == name)


def reaches(host: Node, address: str) -> None:
    wait_for(lambda: host.pings(address, "-W0.3"), what=f"{host.name} pings {address}")


def between_hosts(lab: Lab, driver: str = "af_packet") -> tuple[Spate, Node, Node]:
    """The router, not yet started, and hosts at 10.1.0.2 and, behind the driver, 10.2.0.2."""
    spate = Spate(lab, "spate", "1.1.1.1")
    left, right = lab.host("left", spate, "10.1.0"), lab.host("right", spate, "10.2.0")
    spate.port("right").settings["driver"] = driver
    return spate, left, right


def restart(spate: Spate) -> None:
    runs = spate.log("spated").count("is running as")
    spate.json("restart")
    wait_for(lambda: spate.log("spated").count("is running as") > runs)
    wait_for(lambda: not spate.show("status")["restarting"])


def stop(spate: Spate) -> None:
    spate.kill(signal.SIGTERM)
    assert spate.daemon.returncode == 0, f"{spate.name} ended with {spate.daemon.returncode}"


@contextmanager
def frozen(spate: Spate) -> Iterator[None]:
    """A signal stops the threads one by one, so this waits for the last."""
    threads = Path(f"/proc/{spate.daemon.pid}/task")
    spate.daemon.send_signal(signal.SIGSTOP)
    try:
        wait_for(lambda: all(") T " in path.read_text() for path in threads.glob("*/stat")))
        yield
    finally:
        spate.daemon.send_signal(signal.SIGCONT)


def kernel_routes(node: Node, selector: str = "proto 89") -> dict[str, Any]:
    """As iproute2 lists them, by prefix. A table that does not exist has none."""
    result = node.attempt("ip", "-json", "route", "show", *selector.split())
    return {row["dst"]: row for row in json.loads(result.stdout)} if result.returncode == 0 else {}


def gateways(route: Any) -> set[str]:
    return {hop["gateway"] for hop in route.get("nexthops", [route]) if "gateway" in hop}


def ip_batch(node: Node, lines: Iterable[str]) -> float:
    """Returns the seconds that iproute2 took."""
    path = node.folder / "batch"
    path.write_text("".join(f"{line}\n" for line in lines))
    began = time.monotonic()
    node.run("ip", "-batch", str(path))
    return time.monotonic() - began


def set_down(node: Node, name: str) -> float:
    """Without starting a program. Returns the monotonic time just before."""
    with node.entered(), socket.socket() as handle:
        began = time.monotonic()
        fcntl.ioctl(handle, SIOCSIFFLAGS, struct.pack("16sH22x", name.encode(), 0))
    return began
