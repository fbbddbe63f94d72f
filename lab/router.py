"""What spate, FRR and BIRD have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence

from lab.network import ROOT, Lab, Node, Port
from lab.settings import Area, External, Ospf, Route

PEERS = ROOT / "build/peers"
# An LSA's ID, its router, its sequence number and its checksum.
Instance = tuple[str, str, int, int]


def live_instances(rows: Iterable[Sequence[str]]) -> set[Instance]:
    """From an ID, a router, an age, and the last two in hexadecimal."""
    return {
        (link_id, router, int(sequence, 16), int(checksum, 16))
        for link_id, router, age, sequence, checksum in rows
        if int(age) < 3600
    }


class Router(Node, ABC):
    restarts_gracefully = False

    def __init__(self, lab: Lab, name: str, router_id: str) -> None:
        super().__init__(lab, name)
        self.router_id = router_id
        self.areas: dict[int, Area] = {}
        self.externals: list[External] = []
        if self.kernel_has_addresses:
            self.sysctl("ipv4/ip_forward", 1)

    def ospf_ports(self) -> list[tuple[Port, Ospf]]:
        return [(port, port.ospf) for port in self.ports if port.ospf is not None]

    def all_areas(self) -> dict[int, Area]:
        areas = {ospf.area: Area() for _, ospf in self.ospf_ports()} | self.areas
        if any(area.virtual_links for area in areas.values()):
            areas.setdefault(0, Area())
        return areas

    @abstractmethod
    def start(self) -> None:
        """Returns when the router answers questions."""

    @abstractmethod
    def neighbors(self) -> list[tuple[str, str]]:
        """Each one's router ID and state."""

    @abstractmethod
    def routes(self) -> dict[str, Route]:
        """OSPF's routes by prefix. A connected network has an empty `via`."""

    @abstractmethod
    def database(self) -> set[Instance]:
        """The live LSAs that are not opaque."""

    @abstractmethod
    def role(self, interface: str) -> str:
        """The interface's state: "DR", "Backup", "DR Other" or another."""

    def is_full_with(self, *others: "Router") -> bool:
        neighbors = self.neighbors()
        return all((other.router_id, "Full") in neighbors for other in others)
