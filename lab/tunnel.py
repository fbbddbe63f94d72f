"""A link without Ethernet."""

import fcntl
import os
import select
import struct
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from lab.linux import ip
from lab.network import Node

TUNSETIFF, IFF_TUN_WITHOUT_HEADER = 0x400454CA, 0x1001


@contextmanager
def tunnel(name: str, *nodes: Node) -> Iterator[None]:
    """A tun in each of two namespaces, joined by a thread. They go at the end."""
    ends = []
    for node in nodes:
        with node.entered():
            ends.append(os.open("/dev/net/tun", os.O_RDWR))
        fcntl.ioctl(ends[-1], TUNSETIFF, struct.pack("16sH", name.encode(), IFF_TUN_WITHOUT_HEADER))
        ip(node, f"link set {name} mtu 1280 up")
    is_over = threading.Event()

    def carry() -> None:
        while not is_over.is_set():
            for end in select.select(ends, [], [], 0.1)[0]:
                os.write(sum(ends) - end, os.read(end, 2048))

    carrier = threading.Thread(target=carry)
    carrier.start()
    try:
        yield
    finally:
        is_over.set()
        carrier.join()
        for end in ends:
            os.close(end)
