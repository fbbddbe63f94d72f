"""TCP between two namespaces."""

import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from lab.network import Node


@dataclass
class Connection:
    near: socket.socket
    far: socket.socket

    def exchange(self, size: int = 1 << 20) -> None:
        """Sends so many bytes each way, and checks them."""
        data = (bytes(range(251)) * (size // 251 + 1))[:size]
        for sender, receiver in ((self.near, self.far), (self.far, self.near)):
            sending = threading.Thread(target=sender.sendall, args=[data])
            sending.start()
            assert receiver.makefile("rb").read(size) == data
            sending.join()


@contextmanager
def connected(client: Node, server: Node, address: str) -> Iterator[Connection]:
    with server.entered():
        listener = socket.create_server((address, 0))
    with client.entered():
        near = socket.create_connection(listener.getsockname(), timeout=20)
    with listener, near, listener.accept()[0] as far:
        far.settimeout(20)
        yield Connection(near, far)


def talk(client: Node, server: Node, address: str, size: int = 1 << 20) -> str:
    """Sends so many bytes each way, and returns the client's address as the server saw it."""
    with connected(client, server, address) as connection:
        connection.exchange(size)
        return str(connection.far.getpeername()[0])
