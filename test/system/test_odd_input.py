"""Damaged packets and unusual LSAs on the wire."""

import random
import struct
import time

import pytest

from lab import wire
from lab.bird import Bird
from lab.network import Node, wait_for
from lab.settings import External, Ospf
from lab.spate import Spate
from lab.speaker import UPDATE, Speaker
from lab.stream import Stream

WEST, EAST = "10.255.1.1", "10.255.1.2"


def ospf_drops(router):
    return sum(count for name, count in router.show("drops").items() if name.startswith("ospf_"))


def spoiled(rolls, data):
    data = bytearray(data)
    for _ in range(rolls.randint(1, 3)):
        data[rolls.randrange(len(data))] = rolls.randrange(256)
    return bytes(data[: rolls.choice([len(data), rolls.randint(1, len(data))])])


def damaged_packet(rolls):
    """Spoiled in the LSA, in the packet or on the wire, with the checksums around it right."""
    kind = rolls.choice([1, 2, 3, 4, 5, 7, 10])
    body = spoiled(rolls, wire.router_body(0, [(3, "172.16.0.0", "255.255.0.0", 1)]))
    lsa = wire.lsa(kind, WEST, WEST, rolls.randrange(1, 1000), body)
    update = struct.pack("!I", 1) + lsa
    return rolls.choice(
        [
            wire.ospf_packet(UPDATE, WEST, 0, update),
            wire.ospf_packet(rolls.choice([1, 4, 4, 5, 6]), WEST, 0, spoiled(rolls, update)),
            spoiled(rolls, wire.ospf_packet(UPDATE, WEST, 0, update)),
        ]
    )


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

    before = ospf_drops(router)
    for _ in range(300):
        damaged = bytearray(good)
        damaged[rolls.choice([*range(16), *range(24, len(good))])] ^= 1 << rolls.randrange(8)
        west.send_raw(rolls.choice([bytes(damaged), good[: rolls.randrange(1, len(good))]]))
    wait_for(lambda: ospf_drops(router) >= before + 300)
    assert not [row for row in router.show("database") if row["type"] == 5]
    assert "Full ->" not in router.log("spated")
    west.send_raw(good)
    wait_for(lambda: [row for row in router.show("database") if row["type"] == 5])


def test_a_stream_of_damage_from_one_neighbor_touches_nothing_else(lab):
    spate, bird, noisy = (
        Spate(lab, "spate", "10.255.0.1"),
        Bird(lab, "bird", "2.2.2.2"),
        Node(lab, "noisy"),
    )
    direct = Ospf(network="point-to-point")
    _, port = lab.link("noise", spate, "10.0.0.1/24", noisy, "10.0.0.2/24", direct)
    lab.link("wire", spate, "10.0.1.1/24", bird, "10.0.1.2/24", direct)
    left, _ = lab.host("left", spate, "10.1.0"), lab.host("right", bird, "10.2.0")
    spate.start()
    bird.start()
    speaker, rolls = Speaker(port, WEST), random.Random(1)
    wait_for(lambda: (WEST, "Full") in spate.neighbors())
    stream = Stream(left, "10.2.0.2")
    bird.externals = [External("192.0.2.0/24")]
    for batch in range(100):
        for _ in range(300):
            speaker.send_raw(damaged_packet(rolls))
        if batch == 20:
            bird.reload()
        assert spate.is_full_with(bird)
        time.sleep(0.02)
    wait_for(lambda: spate.show("routes 192.0.2.1"))
    speaker.close()
    assert stream.lost() == []
    assert "on wire: Full ->" not in spate.log("spated")
    assert ospf_drops(spate) > 15000
    assert spate.json("verify")["ok"]
