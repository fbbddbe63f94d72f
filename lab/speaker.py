"""Just enough of an OSPF neighbour to feed any database to a real router."""

import socket
import struct
import threading
import time

from lab import wire
from lab.network import Port

ALL_SPF_ROUTERS = "224.0.0.5"
HELLO, DESCRIPTION, REQUEST, UPDATE, ACK = range(1, 6)
INIT, MORE, MASTER = 4, 2, 1


class Speaker:
    """On one point-to-point link of the backbone. Its ID must be the higher, so it is master."""

    def __init__(self, port: Port, router_id: str) -> None:
        self.router_id = router_id
        self.heard: dict[bytes, bytes] = {}  # the router's LSAs, by type, ID and origin
        self._peer = b""
        self._sequence = 1000
        self._flags: int | None = INIT | MORE | MASTER  # of the description that is outstanding
        self._unacknowledged: dict[bytes, bytes] = {}
        self._lock = threading.Lock()
        self._is_running = True
        with port.node.entered():
            self._socket = socket.socket(socket.AF_INET, socket.SOCK_RAW, 89)
        self._socket.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, wire.packed(port.ip))
        self._socket.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_LOOP, 0)
        self._socket.setsockopt(
            socket.IPPROTO_IP,
            socket.IP_ADD_MEMBERSHIP,
            wire.packed(ALL_SPF_ROUTERS) + wire.packed(port.ip),
        )
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, port.name.encode())
        self._socket.settimeout(0.1)
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._is_running = False
        self._thread.join()
        self._socket.close()

    def send_raw(self, packet: bytes) -> None:
        self._socket.sendto(packet, (ALL_SPF_ROUTERS, 0))

    def _send(self, kind: int, body: bytes) -> None:
        self.send_raw(wire.ospf_packet(kind, self.router_id, 0, body))

    def flood(self, lsas: list[bytes]) -> None:
        """They are repeated until acknowledged."""
        with self._lock:
            for lsa in lsas:
                self._unacknowledged[lsa[3:12]] = lsa
                self._send(UPDATE, struct.pack("!I", 1) + lsa)

    def is_acknowledged(self) -> bool:
        return not self._unacknowledged

    def _describe(self) -> None:
        if self._peer and self._flags is not None:
            self._send(DESCRIPTION, struct.pack("!HBBI", 1500, 0x42, self._flags, self._sequence))

    def _tick(self) -> None:
        self._send(HELLO, struct.pack("!IHBBI8x", 0, 1, 2, 1, 4) + self._peer)
        self._describe()
        for lsa in self._unacknowledged.values():
            self._send(UPDATE, struct.pack("!I", 1) + lsa)

    def _take_description(self, body: bytes) -> None:
        flags, sequence = struct.unpack_from("!BI", body, 3)
        if flags & INIT:
            self._flags = INIT | MORE | MASTER
        elif sequence == self._sequence:
            self._sequence += 1
            self._flags = MASTER if flags & MORE or self._flags != MASTER else None
        self._describe()

    def _take_update(self, lsas: bytes) -> None:
        while lsas:
            length = struct.unpack_from("!H", lsas, 18)[0]
            self.heard[lsas[3:12]] = lsas[:length]
            self._send(ACK, lsas[:20])
            lsas = lsas[length:]

    def _take(self, packet: bytes) -> None:
        body = packet[24 : struct.unpack_from("!H", packet, 2)[0]]
        if packet[1] == HELLO and not self._peer:
            self._peer = packet[4:8]
            self._tick()
        elif packet[1] == DESCRIPTION:
            self._take_description(body)
        elif packet[1] == UPDATE:
            self._take_update(body[4:])
        elif packet[1] == ACK:
            for header in (body[at : at + 20] for at in range(0, len(body), 20)):
                if self._unacknowledged.get(header[3:12], b"")[12:18] == header[12:18]:
                    del self._unacknowledged[header[3:12]]

    def _serve(self) -> None:
        next_tick = 0.0
        while self._is_running:
            if time.monotonic() >= next_tick:
                next_tick = time.monotonic() + 0.9
                with self._lock:
                    self._tick()
            try:
                datagram = self._socket.recv(65535)
            except TimeoutError:
                continue
            with self._lock:
                self._take(datagram[(datagram[0] & 15) * 4 :])
