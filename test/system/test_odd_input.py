"""Damaged packets and unusual LSAs on the wire."""

import random
import struct

import pytest

from lab import wire
from lab.network import Node, wait_for
from lab.settings import Ospf
from lab.speaker import UPDATE, Speaker
from lab.spate import Spate

WEST, EAST = "10.255.1.1", "10.255.1.2"


@pytest.fixture
def middle(lab):
    router, speakers = Spate(lab, "spate", "10.255.0.1"), []
    ports = [
        lab.link(
            f"link{n}",
            router,
            f"10.0.{n}.1/24",
            Node(lab, f"n{n}"),
            f"10.0.{n}.2/24",
            Ospf(network="point-to-point"),
        )[1]
        for n in range(2)
    ]
    router.start()
    speakers += [Speaker(port, router_id) for port, router_id in zip(ports, (WEST, EAST))]
    wait_for(lambda: router.neighbors() == [(WEST, "Full"), (EAST, "Full")])
    yield router, *speakers
    for speaker in speakers:
        speaker.close()


def test_the_largest_lsa_and_opaque_ones_pass_through(middle):
    router, west, east = middle
    stubs = [(3, f"10.{100 + n // 256}.{n % 256}.0", "255.255.255.0", 1) for n in range(5400)]
    large = wire.lsa(
        1, WEST, WEST, 1, wire.router_body(0, [(1, "10.255.0.1", "10.0.0.2", 1), *stubs])
    )
    name = b"west\x1b[2J"
    link, area, everywhere = (
        wire.lsa(kind, "4.0.0.0", WEST, 1, struct.pack("!HH", 7, len(name)) + name)
        for kind in (9, 10, 11)
    )
    west.flood([link, area, everywhere, large])
    for lsa in (area, everywhere, large):
        wait_for(lambda: east.heard.get(lsa[3:12], b"")[2:] == lsa[2:])
    assert link[3:12] not in east.heard
    wait_for(lambda: router.show("status")["routes"] == 5402)
    assert {row["type"] for row in router.show("database") if row["router"] == WEST} == {
        1,
        9,
        10,
        11,
    }
    assert router.show("neighbors")[0]["hostname"] == "west?[2J"


def test_damaged_packets_are_counted_and_dropped(middle):
    router, west, _ = middle
    rolls = random.Random(1)
    lsa = wire.lsa(5, "172.16.0.0", WEST, 1, wire.external_body("172.16.0.0/16", 1, True))
    good = wire.ospf_packet(UPDATE, WEST, 0, struct.pack("!I", 1) + lsa)

    def dropped():
        return sum(
            count for name, count in router.show("drops").items() if name.startswith("ospf_")
        )

    before = dropped()
    for _ in range(300):
        damaged = bytearray(good)
        damaged[rolls.choice([*range(16), *range(24, len(good))])] ^= 1 << rolls.randrange(8)
        west.send_raw(rolls.choice([bytes(damaged), good[: rolls.randrange(1, len(good))]]))
    wait_for(lambda: dropped() >= before + 300)
    assert not [row for row in router.show("database") if row["type"] == 5]
    assert "Full ->" not in router.log("spated")
    west.send_raw(good)
    wait_for(lambda: [row for row in router.show("database") if row["type"] == 5])
