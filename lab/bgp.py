"""A BGP daemon in another node's namespace, as one stands beside spate."""

from collections.abc import Iterator
from contextlib import contextmanager

from lab.bird import Bird
from lab.frr import Frr
from lab.network import Lab, Node, wait_for
from lab.router import Router


class Beside(Router):
    kernel_has_addresses = False

    def __init__(self, lab: Lab, host: Node, configuration: str) -> None:
        self.host = host
        super().__init__(lab, f"bgp-{host.name}", "")
        self.own_configuration = configuration

    @contextmanager
    def entered(self) -> Iterator[None]:
        with self.host.entered():
            yield


class BirdBeside(Beside, Bird):
    pass


class FrrBeside(Beside, Frr):
    def start(self) -> None:
        self._write("vtysh.conf", ["username root nopassword"])
        self._start_daemon("zebra", [f"hostname {self.host.name}"])
        wait_for((self.folder / "zserv").exists, 20)
        self._start_daemon("bgpd", self.own_configuration.splitlines())
