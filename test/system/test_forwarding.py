"""IP as Linux hosts on either side see it."""

import pytest

from lab.network import Node, wait_for
from lab.spate import Spate


@pytest.fixture
def left(lab):
    router = Spate(lab, "spate", "1.1.1.1")
    left = lab.host("left", router, "10.1.0")
    left.router, left.right = router, Node(lab, "right")
    lab.link("right", router, "10.2.0.1/24", left.right, "10.2.0.2/24", mtu=1000)
    left.right.run("ip", "route", "add", "default", "via", "10.2.0.1")
    router.more_interfaces = [{"name": "lo", "address": "10.255.0.1/32"}]
    router.overrides = {"static_routes": [{"prefix": "192.0.2.0/24", "blackhole": True}]}
    router.start()
    return left


def ping_output(host, *arguments):
    return host.attempt("ping", "-n", "-c1", "-W6", *arguments).stdout


def test_the_first_packet_is_not_lost_and_every_own_address_answers(left):
    assert left.pings("10.2.0.2")
    for address in ("10.1.0.1", "10.2.0.1", "10.255.0.1"):
        assert left.pings(address)
        assert left.pings(address, "-s", "40000")
    assert left.trace("10.2.0.2") == ["10.1.0.1", "10.2.0.2"]
    assert left.trace("10.255.0.1") == ["10.255.0.1"]


def test_fragments_and_options(left):
    assert left.pings("10.2.0.2", "-M", "dont", "-s", "5000")
    assert "10.2.0.1" in ping_output(left, "-R", "10.2.0.2").split("RR:")[1]
    assert "mtu = 1000" in ping_output(left, "-M", "do", "-s", "1200", "10.2.0.2")


def test_errors_name_their_cause(left):
    assert "Destination Net Unreachable" in ping_output(left, "10.9.9.9")
    assert "Destination Host Unreachable" in ping_output(left, "10.2.0.77")
    assert "From" not in left.attempt("ping", "-c1", "-W1", "192.0.2.1").stdout
    drops = left.router.show("drops")
    assert (drops["no_route"], drops["arp_unresolved"], drops["blackhole"]) == (1, 1, 1)


def test_a_link_takes_its_routes_with_it(left):
    left.right.port("right").set("down")
    wait_for(lambda: left.router.show("routes 10.2.0.2") == [])
    assert "Destination Net Unreachable" in ping_output(left, "10.2.0.2")
    left.right.port("right").set("up")
    left.right.run("ip", "route", "add", "default", "via", "10.2.0.1")
    wait_for(lambda: left.pings("10.2.0.2"))
