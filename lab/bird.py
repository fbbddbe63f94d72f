"""BIRD 2 in a namespace."""

import re

from lab.network import Port, wait_for
from lab.router import PEERS, Instance, Router, live_instances
from lab.settings import Area, External, Ospf, Route, dotted

NETWORKS = {
    "broadcast": "broadcast",
    "point-to-point": "ptp",
    "nbma": "nbma",
    "point-to-multipoint": "ptmp",
}
ALGORITHMS = {
    "md5": "keyed md5",
    "hmac-sha-1": "hmac sha1",
    "hmac-sha-256": "hmac sha256",
    "hmac-sha-384": "hmac sha384",
    "hmac-sha-512": "hmac sha512",
}
TYPES = {"I": "intra-area", "IA": "inter-area", "E1": "external-1", "E2": "external-2"}


def _interface(port: Port, ospf: Ospf) -> str:
    lines = [
        f"type {NETWORKS[ospf.network]}",
        f"cost {ospf.cost}",
        f"priority {ospf.priority}",
        f"hello {ospf.hello}",
        f"dead {ospf.dead}",
        f"wait {ospf.dead}",
        "poll 2",
        f"retransmit {ospf.retransmit}",
        f"stub {'yes' if ospf.passive else 'no'}",
        "rx buffer large",
    ]
    if ospf.bfd_ms:
        lines.append("bfd yes")
    if ospf.neighbors:
        lines.append("neighbors { " + " ".join(f"{ip} eligible;" for ip in ospf.neighbors) + " }")
    if ospf.password:
        lines += ["authentication simple", f'password "{ospf.password}"']
    if ospf.keys:
        lines.append("authentication cryptographic")
        lines += [
            f'password "{key.secret}" {{ id {key.id}; ' f"algorithm {ALGORITHMS[key.algorithm]}; }}"
            for key in ospf.keys
        ]
    return f'interface "{port.name}" {{ {"; ".join(lines)}; }};\n'


def _external(route: External) -> str:
    way = f"via {route.via}" if route.via else "blackhole"
    return (
        f"route {route.prefix} {way} {{ ospf_metric{route.type} = {route.metric}; "
        f"ospf_tag = {route.tag}; }};\n"
    )


class Bird(Router):
    kernel_options = ""
    more_configuration = ""  # after what the lab writes
    own_configuration = ""  # in place of what the lab would write

    def _area(self, number: int, area: Area) -> str:
        text = ""
        if area.type != "normal":
            text += f"{area.type}; summary {'yes' if area.summaries else 'no'};\n"
            text += "default cost 1;\n" if len(self.all_areas()) > 1 else ""
        if area.type == "nssa":
            text += "default nssa yes;\n"
        text += "networks { " + " ".join(f"{prefix};" for prefix in area.ranges) + " };\n"
        for peer in area.virtual_links:
            text += f"virtual link {peer} {{ hello 1; dead 4; retransmit 2; }};\n"
        text += "".join(
            _interface(port, ospf) for port, ospf in self.ospf_ports() if ospf.area == number
        )
        return f"area {dotted(number)} {{\n{text}}};\n"

    def _write_configuration(self) -> None:
        exported = "where source = RTS_STATIC" if self.externals else "none"
        bfd = "".join(
            f'interface "{port.name}" {{ interval {ospf.bfd_ms} ms; multiplier 3; }};'
            for port, ospf in self.ospf_ports()
            if ospf.bfd_ms
        )
        (self.folder / "bird.conf").write_text(
            self.own_configuration
            or f"""
            router id {self.router_id};
            log stderr all;
            protocol device {{ }}
            protocol kernel {{
                merge paths; {self.kernel_options}
                ipv4 {{ export where source != RTS_STATIC; }};
            }}
            protocol static {{ ipv4; {"".join(_external(route) for route in self.externals)} }}
            {f"protocol bfd {{ {bfd} }}" if bfd else ""}
            protocol ospf v2 o {{
                graceful restart {"on" if self.restarts_gracefully else "aware"};
                merge external yes;
                ecmp yes limit 64;
                ipv4 {{ import all; export {exported}; }};
                {"".join(self._area(*item) for item in self.all_areas().items())}
            }}
            {self.more_configuration}"""
        )

    def ask(self, command: str) -> str:
        return self.run(
            str(PEERS / "usr/sbin/birdc"), "-s", str(self.folder / "bird.sock"), command
        )

    def stop_gracefully(self) -> None:
        self.ask("graceful restart")
        self.processes.pop().wait(timeout=20)

    def resume(self) -> None:
        self.start("-R")

    def start(self, *options: str) -> None:
        self._write_configuration()
        # It overruns the usual stack at 87,000 routes.
        command = ["prlimit", "--stack=unlimited", str(PEERS / "usr/sbin/bird")]
        self.spawn("bird", *command, "-f", "-c", "bird.conf", "-s", "bird.sock", *options)
        wait_for(lambda: self.ask("show status"), 20)

    def reload(self) -> None:
        self._write_configuration()
        self.ask("configure")

    def withdraw(self, route: External) -> None:
        self.externals.remove(route)
        self.reload()

    def neighbors(self) -> list[tuple[str, str]]:
        return re.findall(r"^([\d.]+)\s+\d+\s+([\w-]+)/", self.ask("show ospf neighbors"), re.M)

    def routes(self) -> dict[str, Route]:
        pattern = r"^([\d./]+)\s+\w+ \[.*?\] \*? ?(\w+) \(\d+/(\d+)(?:/(\d+))?\).*\n((?:\s+.*\n)*)"
        return {
            prefix: Route(
                TYPES[kind],
                int(cost),
                frozenset(re.findall(r"via ([\d.]+)", hops)),
                int(type2_cost) if type2_cost else None,
            )
            for prefix, kind, cost, type2_cost, hops in re.findall(
                pattern, self.ask("show route protocol o"), re.M
            )
        }

    def database(self) -> set[Instance]:
        pattern = r"^ 000[1-7] +(\S+) +(\S+) +(\w+) +(\d+) +(\w+)"
        rows = re.findall(pattern, self.ask("show ospf lsadb"), re.M)
        return live_instances((row[0], row[1], row[3], row[2], row[4]) for row in rows)

    def role(self, interface: str) -> str:
        state = re.findall(r"State: (\w+)", self.ask(f'show ospf interface "{interface}"'))
        return str(state[0]).replace("DROther", "DR Other") if state else "Down"
