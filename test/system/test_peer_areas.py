"""Areas, virtual links and externals, with FRR and with BIRD on either side."""

import pytest

from lab.bird import Bird
from lab.frr import Frr
from lab.network import wait_for, wait_for_all
from lab.settings import Area, External, Ospf, Route
from lab.spate import Spate

MIXES = {
    "spate-borders-frr": (Bird, Spate, Frr),
    "spate-borders-bird": (Frr, Spate, Bird),
    "frr-borders-spate": (Spate, Frr, Spate),
    "bird-borders-spate": (Spate, Bird, Spate),
}
every_mix = pytest.mark.parametrize("kinds", MIXES.values(), ids=MIXES)


def chain(lab, kinds, areas, network="point-to-point"):
    """Routers in a row. Link N is 10.0.N.0/24; the ends have the hosts 10.1.0.2 and 10.2.0.2."""
    routers = [kind(lab, f"r{n}", f"10.255.0.{n}") for n, kind in enumerate(kinds, 1)]
    for n, (a, b, area) in enumerate(zip(routers, routers[1:], areas[1:]), 1):
        lab.link(
            f"link{n}", a, f"10.0.{n}.1/24", b, f"10.0.{n}.2/24", Ospf(area=area, network=network)
        )
    left = lab.host("left", routers[0], "10.1.0", areas[0])
    lab.host("right", routers[-1], "10.2.0", areas[-1])
    return routers, left


def start(routers):
    for router in routers:
        router.start()


def wait_for_route(router, prefix, kind, cost, via, type2_cost=None):
    def has_it():
        assert router.routes().get(prefix) == Route(kind, cost, frozenset([via]), type2_cost)
        return True

    wait_for(has_it)


@every_mix
@pytest.mark.parametrize("summaries", [True, False], ids=["summaries", "closed"])
def test_stub_area(lab, kinds, summaries):
    (core, border, inner), left = chain(lab, kinds, [0, 0, 1, 1])
    core.externals = [External("172.16.0.0/16")]
    border.areas[1] = Area("stub", summaries, ranges=("10.2.0.0/16",))
    inner.areas[1] = Area("stub")
    start([core, border, inner])
    wait_for_route(inner, "0.0.0.0/0", "inter-area", 11, "10.0.2.1")
    wait_for_route(core, "10.2.0.0/16", "inter-area", 30, "10.0.1.2")
    wait_for_all(lambda: left.pings("10.2.0.2"), lambda: "172.16.0.0/16" in border.routes())
    wait_for(lambda: ("10.1.0.0/24" in inner.routes()) == summaries)
    wait_for(lambda: "10.2.0.0/24" not in core.routes())
    assert "172.16.0.0/16" not in inner.routes()


@every_mix
def test_nssa(lab, kinds):
    (core, border, inner), left = chain(lab, kinds, [0, 0, 1, 1])
    core.externals = [External("172.16.0.0/16")]
    inner.externals = [External("172.17.0.0/16", metric=5, type=1, tag=77, via="10.2.0.2")]
    border.areas[1] = inner.areas[1] = Area("nssa")
    start([core, border, inner])
    wait_for_route(border, "172.17.0.0/16", "external-1", 25, "10.0.2.2")
    metric = 20 if isinstance(border, Frr) else 5  # FRR 8.4 translates with its default metric
    wait_for_route(core, "172.17.0.0/16", "external-1", 30 + metric, "10.0.1.2")
    wait_for_all(lambda: "0.0.0.0/0" in inner.routes(), lambda: left.pings("10.2.0.2"))
    assert "172.16.0.0/16" not in inner.routes()

    spate = border if isinstance(border, Spate) else core
    [translated] = [
        row for row in spate.show("database") if (row["type"], row["id"]) == (5, "172.17.0.0")
    ]
    assert [translated[key] for key in ("router", "metric", "tag", "forwarding_address")] == [
        border.router_id,
        metric,
        77,
        "10.2.0.2",
    ]
    inner.port("right").set("down")
    wait_for(lambda: "172.17.0.0/16" not in core.routes())


@pytest.mark.parametrize(
    "kinds",
    [(Spate, Bird, Frr), (Spate, Frr, Bird), (Frr, Spate, Spate), (Bird, Spate, Spate)],
    ids=lambda kinds: "-".join(kind.__name__ for kind in kinds),
)
def test_virtual_link(lab, kinds):
    # BIRD finds the far end's address only on a broadcast network.
    (near, transit, far), left = chain(lab, kinds, [0, 1, 1, 2], "broadcast")
    near.areas[1] = Area(virtual_links=(far.router_id,))
    far.areas[1] = Area(virtual_links=(near.router_id,))
    start([near, transit, far])
    wait_for_all(lambda: near.is_full_with(far), lambda: far.is_full_with(near))
    wait_for_route(near, "10.2.0.0/24", "inter-area", 30, "10.0.1.2")
    wait_for_route(far, "10.1.0.0/24", "intra-area", 30, "10.0.2.1")
    wait_for(lambda: left.pings("10.2.0.2"))


@pytest.mark.parametrize("kind", [Frr, Bird])
def test_externals_both_ways_and_their_withdrawal(lab, kind):
    (spate, peer), _ = chain(lab, (Spate, kind), [0, 0, 0])
    spate.externals = [
        External("0.0.0.0/0", metric=3),
        External("172.16.0.0/12", 4, type=1),
        External("172.16.0.0/16", 5),
        External("172.16.0.0/24", 6, via="10.1.0.2"),
    ]
    theirs = [External("192.168.0.0/16", 7, type=1), External("192.168.5.0/24", 8, tag=42)]
    peer.externals = list(theirs)
    start([spate, peer])
    wait_for_route(peer, "0.0.0.0/0", "external-2", 10, "10.0.1.1", 3)
    wait_for_route(peer, "172.16.0.0/12", "external-1", 14, "10.0.1.1")
    wait_for_route(peer, "172.16.0.0/16", "external-2", 10, "10.0.1.1", 5)
    wait_for_route(peer, "172.16.0.0/24", "external-2", 10, "10.0.1.1", 6)
    wait_for_route(spate, "192.168.0.0/16", "external-1", 17, "10.0.1.2")
    wait_for_route(spate, "192.168.5.0/24", "external-2", 10, "10.0.1.2", 8)
    assert spate.show("routes 192.168.5.5")[0]["paths"][0]["tag"] == 42

    peer.withdraw(theirs[1])
    spate.port("left").set("down")
    wait_for(lambda: spate.show("routes 192.168.5.5")[0]["prefix"] == "192.168.0.0/16")
    wait_for(lambda: "172.16.0.0/24" not in peer.routes())
    assert "172.16.0.0/16" in peer.routes()
