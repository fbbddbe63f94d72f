"""spated in a namespace."""

import json
import os
import shlex
import signal
import subprocess
from http.client import HTTPConnection
from pathlib import Path
from typing import Any

from lab.network import ROOT, Lab, Port, wait_for
from lab.router import Instance, Router, live_instances
from lab.settings import Area, External, Ospf, Route

PROGRAMS = ROOT / os.environ.get("SPATE_BUILD", "build") / "app"


def libconfig(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + settings(value) + " }"
    if isinstance(value, list):
        return "( " + ",\n".join(libconfig(item) for item in value) + " )"
    return json.dumps(value, ensure_ascii=False)


def settings(group: dict[str, Any]) -> str:
    return " ".join(
        f"{key} = {libconfig(value)};" for key, value in group.items() if value is not None
    )


def _ospf(ospf: Ospf, peer: list[str]) -> dict[str, Any]:
    return {
        "area": ospf.area,
        "network": ospf.network,
        "cost": ospf.cost,
        "priority": ospf.priority,
        "passive": ospf.passive,
        "hello_interval": ospf.hello,
        "dead_interval": ospf.dead,
        "retransmit_interval": ospf.retransmit,
        "poll_interval": 2,
        "mtu_ignore": ospf.mtu_ignore,
        "password": ospf.password,
        "neighbors": [{"address": address} for address in [*ospf.neighbors, *peer]],
        "bfd": ospf.bfd_ms and {"interval_ms": ospf.bfd_ms},
        "keys": [vars(key) for key in ospf.keys],
    }


def _interface(port: Port) -> dict[str, Any]:
    if port.settings.get("driver") == "kernel":
        ospf = port.ospf and _ospf(port.ospf, [])
        return {"name": port.name, "device": port.name, "ospf": ospf, **port.settings}
    address, *peer = port.address.split(" peer ")
    return {
        "name": port.name,
        "device": port.name,
        "address": address,
        "mtu": port.mtu,
        "ospf": port.ospf and _ospf(port.ospf, peer),
        **port.settings,
    }


def _area(number: int, area: Area) -> dict[str, Any]:
    return {
        "id": number,
        "type": area.type,
        "summaries": area.summaries,
        "ranges": [{"prefix": prefix} for prefix in area.ranges],
        "virtual_links": [
            {"router_id": peer, "hello_interval": 1, "dead_interval": 4, "retransmit_interval": 2}
            for peer in area.virtual_links
        ],
    }


def _external(route: External) -> dict[str, Any]:
    return {
        "prefix": route.prefix,
        "via": route.via,
        "blackhole": route.via is None,
        "ospf": {"metric": route.metric, "type": route.type, "tag": route.tag},
    }


class Spate(Router):
    kernel_has_addresses = False

    def __init__(self, lab: Lab, name: str, router_id: str) -> None:
        super().__init__(lab, name, router_id)
        self.socket = str(self.folder / "control.sock")
        self.more_interfaces: list[dict[str, Any]] = []
        self.overrides: dict[str, Any] = {}
        self.programs = PROGRAMS

    def leave_to_linux(self, port: Port) -> None:
        """Makes it a kernel interface, which has its address in Linux."""
        port.settings["driver"] = "kernel"
        self.sysctl("ipv4/ip_forward", 1)
        if port.address:
            self.run("ip", "address", "add", *port.address.split(), "dev", port.name)

    def configuration(self) -> str:
        return settings(
            {
                "router_id": self.router_id,
                "hostname": self.name,
                "control_socket": self.socket,
                "state_dir": str(self.folder / "state"),
                "limits": {"routes": 20000, "lsas": 20000},
                "interfaces": [_interface(port) for port in self.ports] + self.more_interfaces,
                "static_routes": [_external(route) for route in self.externals],
                "ospf": {"areas": [_area(*item) for item in self.areas.items()]},
            }
            | self.overrides
        )

    def example(self, name: str) -> str:
        """A file of config/ as it stands, with this router's own socket and folder."""
        own = {"control_socket": self.socket, "state_dir": str(self.folder / "state")}
        return (ROOT / "config" / name).read_text() + settings(own)

    def command(self, configuration: str | None = None) -> list[str]:
        path = self.folder / "spate.conf"
        path.write_text(configuration or self.configuration())
        return [str(self.programs / "spated"), "--config", str(path)]

    def start(self, configuration: str | None = None) -> None:
        self.daemon = self.spawn("spated", *self.command(configuration))
        wait_for(lambda: self.daemon.poll() is not None or self.ask("show status").returncode == 0)
        assert self.daemon.poll() is None, self.log("spated")

    def end(self) -> None:
        """Only a daemon that exits by itself writes down what it has covered."""
        self.kill(signal.SIGTERM if "coverage" in PROGRAMS.parts else signal.SIGKILL)

    def spatectl(self, command: str) -> list[str]:
        return [str(self.programs / "spatectl"), "--socket", self.socket, *shlex.split(command)]

    def ask(self, command: str) -> "subprocess.CompletedProcess[str]":
        return subprocess.run(
            self.spatectl(command),
            capture_output=True,
            text=True,
            timeout=60,
        )

    def json(self, command: str) -> Any:
        result = self.ask(f"--json {command}")
        assert result.returncode == 0, result.stdout + result.stderr
        return json.loads(result.stdout)

    def show(self, what: str) -> Any:
        return self.json(f"show {what}")

    def reload(self, options: str = "") -> set[str]:
        """Writes the configuration as it is now. Returns each change as "SETTING CHANGE"."""
        self.command()
        return {f"{row['setting']} {row['change']}" for row in self.json(f"reload {options}")}

    def neighbors(self) -> list[tuple[str, str]]:
        return [(row["router_id"], row["state"]) for row in self.show("neighbors")]

    def routes(self) -> dict[str, Route]:
        return {
            row["destination"]: Route(
                row["type"],
                row["cost"],
                frozenset(hop["via"] for hop in row["next_hops"] if hop["via"]),
                row["type2_cost"],
            )
            for row in self.show("ospf-routes")
            if row["kind"] == "network"
        }

    def database(self) -> set[Instance]:
        fields = ("id", "router", "age", "sequence", "checksum")
        rows = (row for row in self.show("database") if row["type"] < 9)
        return live_instances([row[field] for field in fields] for row in rows)

    def metrics(self) -> str:
        with self.entered():
            connection = HTTPConnection(self.overrides["metrics"], timeout=20)
            connection.request("GET", "/metrics")
        response = connection.getresponse()
        if response.status != 200:
            raise RuntimeError(f"{self.name}: /metrics answers {response.status}")
        return response.read().decode()

    def memory_kb(self, field: str) -> int:
        status = Path(f"/proc/{self.daemon.pid}/status").read_text()
        return int(status.split(f"{field}:")[1].split()[0])

    def role(self, interface: str) -> str:
        return str(
            next(row["state"] for row in self.show("interfaces") if row["name"] == interface)
        )


class KernelSpate(Spate):
    """Every port is a kernel interface."""

    def adopt(self, name: str, address: str, ospf: Ospf | None, mtu: int) -> Port:
        port = super().adopt(name, address, ospf, mtu)
        self.leave_to_linux(port)
        return port
