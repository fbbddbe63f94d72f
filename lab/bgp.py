"""A BGP daemon in another node's namespace, as one stands beside spate."""

from contextlib import AbstractContextManager

from lab.bird import Bird
from lab.frr import Frr
from lab.network import Lab, Node, wait_for


class BirdBeside(Bird):
    kernel_has_addresses = False

    def __init__(self, lab: Lab, host: Node, configuration: str) -> None:
        self.host = host
        super().__init__(lab, f"bird-{host.name}", "")
        self.own_configuration = configuration

    def entered(self) -> AbstractContextManager[None]:
        return self.host.entered()


class FrrBeside(Frr):
    kernel_has_addresses = False

    def __init__(self, lab: Lab, host: Node, configuration: str) -> None:
        self.host = host
        super().__init__(lab, f"frr-{host.name}", "")
        self.own_configuration = configuration

    def entered(self) -> AbstractContextManager[None]:
        return self.host.entered()

    def start(self) -> None:
        self._write("vtysh.conf", ["username root nopassword"])
        self._start_daemon("zebra", [f"hostname {self.host.name}"])
        wait_for((self.folder / "zserv").exists, 20)
        self._start_daemon("bgpd", self.own_configuration.splitlines())
