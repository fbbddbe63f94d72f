"""Filters, ranges of externals and hidden prefixes, as FRR and BIRD see them."""

from typing import Any

from lab.bird import Bird
from lab.frr import Frr
from lab.network import Lab, wait_for, wait_for_all
from lab.router import Router
from lab.settings import Area, External, Ospf, Route
from lab.spate import Spate, settings
from lab.stream import Stream

Group = dict[str, Any]


class PolicySpate(Spate):
    """It has filters, further keys in its `ospf` group, and links whose prefix is hidden."""

    def __init__(self, lab: Lab, name: str, router_id: str) -> None:
        super().__init__(lab, name, router_id)
        self.filters: dict[str, list[Group]] = {}
        self.ospf: Group = {"min_ls_interval_ms": 1000}
        self.hidden: set[str] = set()

    def configuration(self) -> str:
        self.overrides["filters"] = [
            {"name": name, "rules": rules} for name, rules in self.filters.items()
        ]
        self.overrides["ospf"] = self.ospf
        text = super().configuration()
        for name in self.hidden:
            before, device, rest = text.partition(settings({"device": name}))
            text = before + device + rest.replace("ospf = {", "ospf = { hide_prefix = true;", 1)
        return text

    def policy(self, address: str) -> list[str]:
        rows = self.json(f"explain {address}")["policy"]
        return [f"{row['prefix']} {row['setting']}: {row['effect']}" for row in rows]


def reject(*prefixes: str) -> Group:
    return {"prefixes": list(prefixes), "action": "reject"}


def wait_for_routes(router: Router, inside: str, expected: dict[str, Route]) -> None:
    """`expected` is all of its routes whose prefix begins with `inside`."""

    def has_them() -> bool:
        routes = router.routes().items()
        assert {key: route for key, route in routes if key.startswith(inside)} == expected
        return True

    wait_for(has_them)


def test_a_border_router_filters_and_aggregates_under_traffic(lab: Lab) -> None:
    frr, bird = Frr(lab, "frr", "1.1.1.1"), Bird(lab, "bird", "3.3.3.3")
    spate = PolicySpate(lab, "spate", "2.2.2.2")
    direct = "point-to-point"
    lab.link("west", frr, "10.0.1.1/24", spate, "10.0.1.2/24", Ospf(network=direct, dead=10))
    lab.link("east", spate, "10.0.2.2/24", bird, "10.0.2.3/24", Ospf(1, direct, dead=10))
    left = lab.host("left", frr, "10.1.0")
    lab.host("unseen", frr, "10.1.1")
    lab.host("right", bird, "10.3.0", area=1)
    bird.areas[1] = Area("nssa")
    bird.externals = [External("172.17.1.0/24", 5), External("172.17.2.0/24", 8)]
    frr.externals = [External("192.168.1.0/24", tag=7), External("192.168.2.0/24")]
    spate.externals = [External("172.16.1.0/24", 3, type=1), External("172.16.2.0/24", 4, type=1)]
    nssa: Group = {"id": 1, "type": "nssa"}
    spate.ospf["areas"] = [nssa]
    for router in (frr, spate, bird):
        router.start()
    wait_for_all(
        lambda: "172.17.2.0/24" in frr.routes(),
        lambda: "10.1.1.0/24" in bird.routes(),
        lambda: "192.168.1.0/24" in spate.routes(),
        lambda: left.pings("10.3.0.2"),
    )
    stream = Stream(left, "10.3.0.2")

    customers = [f"100.{n // 256}.{n % 256}.0/24 le 28" for n in range(10000)]
    spate.filters = {
        "learned": [
            {"tag": 7, "action": "reject"},
            {"prefixes": [*customers, "10.3.0.0/24"], "set": {"preference": 90}},
            {},
        ],
        "inwards": [reject("10.1.1.0/24"), {}],
        "outwards": [{"prefixes": ["10.3.0.0/16 le 24"], "set": {"metric": 77}}, {}],
    }
    spate.ospf |= {"route_filter": "learned", "external_ranges": [{"prefix": "172.16.0.0/16"}]}
    nssa |= {"filter_in": "inwards", "filter_out": "outwards"}
    nssa["nssa_ranges"] = [{"prefix": "172.17.0.0/16", "tag": 9}]
    assert "filters[learned] added" in spate.reload()

    west, east = frozenset(["10.0.1.2"]), frozenset(["10.0.2.2"])
    wait_for_routes(frr, "172.16", {"172.16.0.0/16": Route("external-1", 14, west)})
    wait_for_routes(frr, "172.17", {"172.17.0.0/16": Route("external-2", 10, west, 9)})
    wait_for_routes(frr, "10.3", {"10.3.0.0/24": Route("inter-area", 87, west)})
    wait_for_routes(bird, "172.16", {"172.16.0.0/16": Route("external-1", 14, east)})
    wait_for_routes(bird, "10.1", {"10.1.0.0/24": Route("inter-area", 30, east)})
    assert spate.show("routes 192.168.1.1") == []
    assert spate.show("routes 192.168.2.1")[0]["type"] == "external-2"
    assert spate.show("routes 10.3.0.2")[0]["preference"] == 90
    [discard] = spate.show("routes 172.17.9.9")
    assert (discard["type"], discard["preference"]) == ("discard", 255)
    assert spate.json("verify")["ok"]

    rejection = 'rejected by rule 1 of filter "learned"'
    assert spate.policy("192.168.1.1") == [f"192.168.1.0/24 ospf.route_filter: {rejection}"]
    assert spate.json("explain 192.168.1.1")["other_candidates"][0]["reason"] == rejection
    assert 'filter "outwards", which sets metric 77' in spate.ask("explain 10.3.0.2").stdout

    # What `show config` prints is a file that changes nothing.
    assert len(spate.show("config")["filters"][0]["rules"][1]["prefixes"]) == len(customers) + 1
    spate.command(spate.ask("show config").stdout)
    assert spate.json("reload --dry-run") == []

    spate.filters["learned"][0]["tag"] = 8
    spate.filters["learned"][1]["prefixes"].remove("10.3.0.0/24")
    assert spate.reload() == {
        "filters[learned].rules[1].tag changed",
        "filters[learned].rules[2].prefixes[10.3.0.0/24] removed",
    }
    wait_for(lambda: spate.show("routes 192.168.1.1") != [])
    wait_for(lambda: spate.show("routes 10.3.0.2")[0]["preference"] == 110)
    assert spate.json("verify")["ok"]
    assert stream.lost() == []
    assert "Full ->" not in spate.log("spated")


def test_a_static_route_of_the_last_preference_wins_over_its_own_ranges_discard(lab: Lab) -> None:
    """Else it would be withdrawn, and take away the range that has displaced it, for ever."""
    spate = PolicySpate(lab, "spate", "2.2.2.2")
    lab.host("host", spate, "10.1.0")
    prefix = "172.16.0.0/16"
    spate.overrides["static_routes"] = [
        {"prefix": prefix, "via": "10.1.0.2", "preference": 255, "ospf": {}}
    ]
    spate.ospf["external_ranges"] = [{"prefix": prefix}]
    spate.start()

    def is_used_and_announced() -> bool:
        answer = spate.json("explain 172.16.0.1")
        assert "stands for 1 route" in [row["effect"] for row in answer["policy"]]
        assert answer["route"]["type"] == "static"
        return True

    wait_for(is_used_and_announced)


def test_hidden_links_carry_traffic_and_a_drain_by_the_file_holds(lab: Lab) -> None:
    frr, bird = Frr(lab, "frr", "1.1.1.1"), Bird(lab, "bird", "2.2.2.2")
    west, east = PolicySpate(lab, "a", "3.3.3.3"), PolicySpate(lab, "b", "4.4.4.4")
    direct = Ospf(network="point-to-point")
    lab.link("one", frr, "10.0.1.1/24", west, "10.0.1.2/24", direct)
    lab.link("lan", west, "10.8.1.1/24", east, "10.8.1.2/24", Ospf(dead=3))
    lab.link("wire", west, "10.8.2.1/24", east, "10.8.2.2/24", direct)
    lab.link("two", east, "10.0.2.1/24", bird, "10.0.2.2/24", direct)
    left = lab.host("left", frr, "10.1.0")
    lab.host("right", bird, "10.2.0")
    west.hidden = east.hidden = {"lan", "wire"}
    for router in (frr, west, east, bird):
        router.start()
    wait_for(lambda: left.pings("10.2.0.2"))
    wait_for(lambda: west.routes()["10.2.0.0/24"].via == {"10.8.1.2", "10.8.2.2"})
    for router in (west, east, frr, bird):
        # RFC 6860 2.2.2.2.1: a router that does not know it has a host route to the DR.
        allowed = set() if isinstance(router, Spate) else {"10.8.1.1/32", "10.8.1.2/32"}
        assert {prefix for prefix in router.routes() if prefix.startswith("10.8.")} <= allowed

    west.ospf["drained"] = True
    assert west.reload() == {"ospf.drained changed"}
    wait_for(lambda: frr.routes()["10.2.0.0/24"].cost > 65535)
    assert "ospf.drained" in west.ask("undrain").stderr
    assert west.show("status")["drained"]
    west.ospf["drained"] = False
    west.reload()
    wait_for(lambda: frr.routes()["10.2.0.0/24"].cost == 40)
