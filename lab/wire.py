"""Packets and LSAs as bytes, written apart from the router's own encoders."""

import struct
from collections.abc import Iterable
from ipaddress import IPv4Address, IPv4Network
from pathlib import Path

MAX_AGE = 3600


def packed(address: str) -> bytes:
    return IPv4Address(address).packed


def checksum(data: bytes) -> bytes:
    total = sum(struct.unpack(f"!{(len(data) + 1) // 2}H", data + bytes(len(data) % 2)))
    return struct.pack("!H", ~(total % 0xFFFF or 0xFFFF) & 0xFFFF)


def ip_packet(
    source: str, destination: str, payload: bytes, protocol: int = 17, ttl: int = 64
) -> bytes:
    header = struct.pack("!BBHHHBBH", 0x45, 0, 20 + len(payload), 1, 0, ttl, protocol, 0)
    header += packed(source) + packed(destination)
    return header[:10] + checksum(header) + header[12:] + payload


def frame(to: str, sender: str, packet: bytes) -> bytes:
    return bytes.fromhex((to + sender).replace(":", "")) + b"\x08\x00" + packet


def arp_request(mac: str, sender: str, target: str) -> bytes:
    station = bytes.fromhex(mac.replace(":", ""))
    start = b"\xff" * 6 + station + bytes.fromhex("0806 0001 0800 0604 0001")
    return start + station + packed(sender) + bytes(6) + packed(target)


def write_pcap(path: Path, frames: Iterable[bytes]) -> None:
    path.write_bytes(
        struct.pack("<IHHIIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 1)
        + b"".join(struct.pack("<IIII", 0, 0, len(each), len(each)) + each for each in frames)
    )


def read_pcap(path: Path) -> list[bytes]:
    data, frames = path.read_bytes()[24:], []
    while data:
        end = 16 + struct.unpack_from("<I", data, 8)[0]
        frames.append(data[16:end])
        data = data[end:]
    return frames


def ospf_packet(kind: int, router_id: str, area: int, body: bytes) -> bytes:
    start = struct.pack("!BBH4sI", 2, kind, 24 + len(body), packed(router_id), area)
    return start + checksum(start + body) + bytes(10) + body


def lsa(kind: int, link_id: str, router: str, sequence: int, body: bytes, age: int = 1) -> bytes:
    """`sequence` counts from 1, which is the initial number."""
    data = (
        struct.pack(
            "!BB4s4sIHH",
            2,
            kind,
            packed(link_id),
            packed(router),
            0x80000000 + sequence,
            0,
            20 + len(body),
        )
        + body
    )
    plain = sum(data)
    weighted = sum((len(data) - at) * byte for at, byte in enumerate(data))
    high = ((len(data) - 15) * plain - weighted) % 255 or 255
    low = (-plain - high) % 255 or 255
    return struct.pack("!H", age) + data[:14] + bytes([high, low]) + data[16:]


def router_body(flags: int, links: Iterable[tuple[int, str, str, int]]) -> bytes:
    """Each link is a type, an ID, its data and a metric."""
    parts = [
        struct.pack("!4s4sBBH", packed(link_id), packed(data), kind, 0, metric)
        for kind, link_id, data, metric in links
    ]
    return struct.pack("!BBH", flags, 0, len(parts)) + b"".join(parts)


def summary_body(prefix: str, metric: int) -> bytes:
    return IPv4Network(prefix).netmask.packed + struct.pack("!I", metric)


def external_body(prefix: str, metric: int, type2: bool, forward: str = "0.0.0.0") -> bytes:
    return summary_body(prefix, metric | type2 << 31) + packed(forward) + bytes(4)
