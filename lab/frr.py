"""FRR's daemons in a namespace: version 8 on Debian 12, and 10 on Debian 13."""

import json
import re
import time
from collections.abc import Sequence
from typing import Any

from lab.network import Port, wait_for
from lab.router import PEERS, Instance, Router, live_instances
from lab.settings import Area, External, Ospf, Route, dotted

LIBRARIES = f"LD_LIBRARY_PATH={PEERS}/usr/lib/x86_64-linux-gnu/frr"
DAEMONS = PEERS / "usr/lib/frr"
# Some sockets and the note of a graceful restart have fixed paths, which another FRR would share.
PRIVATELY = 'mount --bind . /run/frr && mount --bind . /var/lib && exec "$@"'
TYPES = {
    "N": "intra-area",
    "N IA": "inter-area",
    "D IA": "discard",
    "N E1": "external-1",
    "N E2": "external-2",
}


def _interface(port: Port, ospf: Ospf) -> list[str]:
    lines = [
        f"network {ospf.network.replace('nbma', 'non-broadcast')}",
        f"cost {ospf.cost}",
        f"priority {ospf.priority}",
        f"hello-interval {ospf.hello}",
        f"dead-interval {ospf.dead}",
        f"retransmit-interval {ospf.retransmit}",
    ]
    if ospf.passive:
        lines.append("passive")
    if ospf.bfd_ms:
        lines += ["bfd", f"bfd profile every{ospf.bfd_ms}"]
    if ospf.mtu_ignore:
        lines.append("mtu-ignore")
    if ospf.password:
        lines += ["authentication", f"authentication-key {ospf.password}"]
    if ospf.keys:
        lines.append("authentication message-digest")
        lines += [f"message-digest-key {key.id} md5 {key.secret}" for key in ospf.keys]
    return [
        f"interface {port.name}",
        *(f" ip ospf {line}" for line in lines),
        f" ip ospf area {dotted(ospf.area)}",
        "exit",
    ]


def _area(number: int, area: Area) -> list[str]:
    lines = [f"range {prefix}" for prefix in area.ranges]
    if area.type != "normal":
        lines.append(area.type + ("" if area.summaries else " no-summary"))
    lines += [
        f"virtual-link {peer} hello-interval 1 retransmit-interval 2 dead-interval 4"
        for peer in area.virtual_links
    ]
    return [f" area {dotted(number)} {line}" for line in lines]


def _static(route: External) -> str:
    return f"ip route {route.prefix} {route.via or 'blackhole'}"


def _route_map(number: int, route: External) -> list[str]:
    return [
        f"ip prefix-list p{number} permit {route.prefix}",
        f"route-map out permit {number}",
        f" match ip address prefix-list p{number}",
        f" set metric {route.metric}",
        f" set metric-type type-{route.type}",
        *([f" set tag {route.tag}"] if route.tag else []),
        "exit",
    ]


class Frr(Router):
    ospf_options: Sequence[str] = ()
    zebra_arguments: Sequence[str] = ()
    own_configuration = ""  # for ospfd, in place of what the lab would write

    def _ospfd_lines(self) -> list[str]:
        lines = [f"hostname {self.name}"]
        for number, route in enumerate(self.externals, 1):
            lines += _route_map(number, route)
        for port, ospf in self.ospf_ports():
            lines += _interface(port, ospf)
        lines += [
            "router ospf",
            f" ospf router-id {self.router_id}",
            " capability opaque",
            " router-info area",
            " log-adjacency-changes detail",
            " graceful-restart helper enable",
            *([" graceful-restart"] if self.restarts_gracefully else []),
            *(f" {option}" for option in self.ospf_options),
        ]
        for number, area in self.areas.items():
            lines += _area(number, area)
        lines += [
            f" neighbor {address} priority 1 poll-interval 2"
            for _, ospf in self.ospf_ports()
            if ospf.network == "nbma"
            for address in ospf.neighbors
        ]
        if self.externals:
            lines.append(" redistribute static route-map out")
        return lines

    def _write(self, name: str, lines: Sequence[str]) -> str:
        path = self.folder / name
        path.write_text("".join(f"{line}\n" for line in lines))
        return str(path)

    def _start_daemon(self, name: str, lines: Sequence[str], *arguments: str) -> None:
        folder = self.folder
        for stale in (f"{name}.vty", f"{name}.pid"):
            (folder / stale).unlink(missing_ok=True)
        self.spawn(
            name,
            *("unshare", "--mount", "sh", "-c", PRIVATELY, "-"),
            *("env", LIBRARIES, str(DAEMONS / name), "-u", "root", "-g", "root", "-P", "0"),
            *("--vty_socket", str(folder), "-z", f"{folder}/zserv", "-i", f"{folder}/{name}.pid"),
            *(("-f", self._write(f"{name}.conf", lines)) if lines else ()),
            *("--log", "stdout", *arguments),
        )
        wait_for((folder / f"{name}.vty").exists, 20)

    def _vtysh(self, *arguments: str) -> str:
        folder = str(self.folder)
        vtysh = [str(PEERS / "usr/bin/vtysh"), "--vty_socket", folder, "--config_dir", folder]
        return self.run("env", LIBRARIES, *vtysh, *arguments)

    def configure(self, *lines: str) -> None:
        """vtysh gives each line to the daemon that takes it."""
        self._vtysh("-f", self._write("change.conf", lines))

    def _start_statics(self) -> None:
        lines = [_static(route) for route in self.externals]
        if not (DAEMONS / "mgmtd").exists():
            self._start_daemon("staticd", lines)
            return
        # In FRR 10 staticd reads no file, and gets its routes from mgmtd.
        self._start_daemon("mgmtd", [])
        self._start_daemon("staticd", [])
        self.configure(*lines)

    def start(self) -> None:
        # An unpacked FRR has no PAM file of its own, so vtysh would ask for a password.
        self._write("vtysh.conf", ["username root nopassword"])
        # Otherwise FRR 10 keeps a static route whose link is down, by way of a default route.
        profile = ("--profile", "datacenter")
        self._start_daemon("zebra", [f"hostname {self.name}"], *profile, *self.zebra_arguments)
        wait_for((self.folder / "zserv").exists, 20)
        if self.externals:
            self._start_statics()
        if intervals := {ospf.bfd_ms for _, ospf in self.ospf_ports() if ospf.bfd_ms}:
            profiles = [
                f" profile every{ms}\n  receive-interval {ms}\n  transmit-interval {ms}\n exit"
                for ms in intervals
            ]
            self._start_daemon("bfdd", ["bfd", *profiles])
        self.resume()

    def stop_gracefully(self) -> None:
        self.ask("graceful-restart prepare ip ospf")
        time.sleep(1)  # it does not say when its grace-LSAs have left
        ospfd = self.processes.pop()
        ospfd.kill()
        ospfd.wait()

    def resume(self) -> None:
        self._start_daemon("ospfd", self.own_configuration.splitlines() or self._ospfd_lines())

    def ask(self, command: str) -> str:
        return self._vtysh("-d", "ospfd", "-c", command)

    def show(self, what: str) -> Any:
        return json.loads(self.ask(f"show ip ospf {what} json") or "{}")

    def withdraw(self, route: External) -> None:
        self.externals.remove(route)
        self.configure("no " + _static(route))

    def neighbors(self) -> list[tuple[str, str]]:
        return [
            (router_id, row["converged"])
            for router_id, rows in self.show("neighbor").get("neighbors", {}).items()
            for row in rows
        ]

    def routes(self) -> dict[str, Route]:
        return {
            prefix: Route(
                TYPES[row["routeType"].strip()],
                row.get("cost", 0),
                frozenset(
                    hop["ip"] for hop in row.get("nexthops", []) if hop.get("ip", "").strip()
                ),
                row.get("type2cost"),
            )
            for prefix, row in self.show("route").items()
            if "/" in prefix
        }

    def database(self) -> set[Instance]:
        sections = re.split(r"\n(?= {8,}\S.*(?:States|Opaque))", self.ask("show ip ospf database"))
        text = "\n".join(section for section in sections if "Opaque" not in section)
        return live_instances(re.findall(r"^([\d.]+) +([\d.]+) +(\d+) (0x\w+) (0x\w+)", text, re.M))

    def role(self, interface: str) -> str:
        row = self.show(f"interface {interface}").get("interfaces", {}).get(interface, {})
        return str(row.get("state", "Down")).replace("DROther", "DR Other")
