"""Every kind of network and key, with FRR and with BIRD."""

import time
from dataclasses import replace

import pytest

from lab.bird import Bird
from lab.frr import Frr
from lab.network import wait_for, wait_for_all
from lab.settings import Key, Ospf
from lab.spate import Spate

both_peers = pytest.mark.parametrize("kind", [Frr, Bird])
DIRECT = Ospf(network="point-to-point")


class Pair:
    """spate and a peer with several links between them, so that one run covers them all."""

    def __init__(self, lab, kind):
        self.lab, self.names = lab, []
        self.spate, self.peer = Spate(lab, "spate", "10.255.0.2"), kind(lab, "peer", "10.255.0.1")
        self.left = lab.host("left", self.spate, "10.101.0")
        self.right = lab.host("right", self.peer, "10.102.0")

    def link(self, name, ours, theirs=None, addresses=None, mtu=1500):
        subnet = f"10.0.{len(self.names)}"
        own, other = addresses or (f"{subnet}.1/24", f"{subnet}.2/24")
        ports = self.lab.link(name, self.spate, own, self.peer, other, ours, mtu)
        ports[1].ospf = theirs or ours
        self.names.append(name)
        return ports

    def start(self):
        self.spate.start()
        self.peer.start()

    def full_links(self):
        return {row["interface"] for row in self.spate.show("neighbors") if row["state"] == "Full"}

    def wait_for_traffic(self):
        def all_full():
            assert self.full_links() == set(self.names)
            assert self.peer.neighbors().count((self.spate.router_id, "Full")) == len(self.names)
            return True

        wait_for(all_full)
        wait_for(lambda: self.left.pings("10.102.0.2"))


@both_peers
@pytest.mark.parametrize("network", ["broadcast", "point-to-point", "nbma", "point-to-multipoint"])
def test_network_types(lab, capture, kind, network):
    pair = Pair(lab, kind)
    listed = network in ("nbma", "point-to-multipoint")
    ports = pair.link(
        "wire",
        Ospf(network=network, neighbors=("10.0.0.2",) * listed),
        Ospf(network=network, neighbors=("10.0.0.1",) * listed),
    )
    seen = capture(ports[1])
    pair.start()
    pair.wait_for_traffic()
    assert (
        pair.spate.routes()["10.102.0.0/24"].cost == pair.peer.routes()["10.101.0.0/24"].cost == 20
    )
    assert seen.check_well_formed("10.0.0.1") == seen.KINDS


@both_peers
@pytest.mark.parametrize(
    "addresses",
    [
        ("10.0.0.0/31", "10.0.0.1/31"),
        ("10.255.0.2/32", "10.255.0.1/32 peer 10.255.0.2"),
        ("10.7.0.1/32 peer 10.9.0.1", "10.9.0.1/32 peer 10.7.0.1"),
    ],
    ids=["31", "unnumbered", "peer"],
)
def test_links_without_a_usual_subnet(lab, kind, addresses):
    pair = Pair(lab, kind)
    pair.link("wire", DIRECT, addresses=addresses)
    pair.start()
    pair.wait_for_traffic()
    assert pair.spate.routes()["10.102.0.0/24"].via == {addresses[1].split("/")[0]}


@both_peers
def test_jumbo_frames_and_mtu_mismatch(lab, kind):
    pair = Pair(lab, kind)
    pair.link("jumbo", DIRECT, mtu=9000)
    for name, ospf in (("ignored", replace(DIRECT, mtu_ignore=True)), ("refused", DIRECT)):
        pair.link(name, ospf, DIRECT, mtu=2000)[0].mtu = 1500
    pair.start()
    [problem] = wait_for(lambda: pair.spate.show("problems"))
    assert [problem[key] for key in ("interface", "reason", "ours", "theirs")] == [
        "refused",
        "MTU differs",
        "1500",
        "2000",
    ]
    # BIRD cannot be told to overlook an MTU that is smaller than its own.
    wait_for(lambda: pair.full_links() == ({"jumbo", "ignored"} if kind is Frr else {"jumbo"}))
    assert pair.peer.pings("10.0.0.1", "-M", "do", "-s", "8972")


@both_peers
def test_every_kind_of_key_and_wrong_ones(lab, kind):
    pair = Pair(lab, kind)
    algorithms = (
        ["md5"]
        if kind is Frr
        else ["md5", "hmac-sha-1", "hmac-sha-256", "hmac-sha-384", "hmac-sha-512"]
    )
    pair.link("password", replace(DIRECT, password="open"))
    for algorithm in algorithms:
        pair.link(algorithm, replace(DIRECT, keys=(Key(7, algorithm, "sesame"),)))
    if kind is Bird:
        pair.link(
            "long", replace(DIRECT, keys=(Key(1, "hmac-sha-1", "longer than the digest is"),))
        )
    old, new = Key(1, "md5", "old"), Key(2, "md5", "new")
    pair.link("rollover", replace(DIRECT, keys=(old, new)), replace(DIRECT, keys=(new,)))
    right = list(pair.names)
    pair.link("bad-password", replace(DIRECT, password="open"), replace(DIRECT, password="shut"))
    pair.link(
        "bad-secret", replace(DIRECT, keys=(old,)), replace(DIRECT, keys=(Key(1, "md5", "x"),))
    )
    pair.link("bad-id", replace(DIRECT, keys=(old,)), replace(DIRECT, keys=(new,)))
    pair.link("bad-type", replace(DIRECT, keys=(old,)), DIRECT)
    pair.names = right
    pair.start()
    pair.wait_for_traffic()
    assert {row["interface"] for row in pair.spate.show("neighbors")} == set(right)
    assert {row["interface"]: row["reason"] for row in pair.spate.show("problems")} == {
        "bad-password": "authentication key differs",
        "bad-secret": "authentication key differs",
        "bad-id": "authentication key ID differs",
        "bad-type": "authentication type differs",
    }


@both_peers
def test_the_sequence_number_survives_a_crash(lab, kind):
    """The peer would ignore lower numbers for its dead interval, which outlasts the test."""
    pair = Pair(lab, kind)
    pair.link("wire", replace(DIRECT, dead=600, keys=(Key(1, "md5", "sesame"),)))
    state = pair.spate.folder / "state/auth-sequence"
    state.parent.mkdir()
    state.write_text(f"spate-auth-sequence 1 {int(time.time()) + 10_000_000}\n")
    pair.start()
    pair.wait_for_traffic()
    pair.spate.kill()
    pair.spate.start()
    pair.wait_for_traffic()


@both_peers
def test_router_lsas_larger_than_the_mtu_both_ways(lab, kind):
    pair = Pair(lab, kind)
    pair.link("wire", DIRECT)
    pair.spate.more_interfaces = [
        {"name": f"lo{n}", "address": f"10.50.0.{n}/32", "ospf": {}} for n in range(1, 201)
    ]
    for n in range(1, 201):
        pair.peer.run("ip", "address", "add", f"10.60.{n}.1/24", "dev", "right")
    pair.start()
    wait_for_all(
        lambda: "10.50.0.200/32" in pair.peer.routes(),
        lambda: "10.60.200.0/24" in pair.spate.routes(),
    )
    assert min(row["length"] for row in pair.spate.show("database") if row["type"] == 1) > 2400
