"""A real Internet table, grown to today's size."""

import gzip
import random
from ipaddress import IPv4Address, IPv4Network

from lab.network import ROOT

PATH = ROOT.parent / "shared/tables/routeviews-2015-11-01.txt.gz"
# The lab's own networks, and those that no host may have.
RESERVED_OCTETS = {0, 10, 127, *range(224, 256)}


def grown(size: int, seed: int) -> list[str]:
    """Each new prefix lies near a real one and has its length. A smaller size is a sample."""
    with gzip.open(PATH, "rt") as file:
        words = [line.split()[0] for line in file if line[0] != ";" and ":" not in line]
    pairs = (
        (int(IPv4Address(address)), int(length))
        for address, length in (word.split("/") for word in words)
    )
    real = [pair for pair in pairs if pair[0] >> 24 not in RESERVED_OCTETS]
    chance = random.Random(seed)
    table = set(chance.sample(real, min(size, len(real))))
    while len(table) < size:
        address, length = chance.choice(real)
        address += chance.randint(-16, 16) << (32 - length)
        if 0 <= address < 1 << 32 and address >> 24 not in RESERVED_OCTETS:
            table.add((address, length))
    return [f"{IPv4Address(address)}/{length}" for address, length in sorted(table)]


def host_in(prefix: str) -> str:
    network = IPv4Network(prefix)
    return str(network[network.num_addresses // 2])
