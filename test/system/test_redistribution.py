"""Connected, static and kernel routes on their way into OSPF, and the default route."""

import json
import random
import signal
import time
from dataclasses import replace
from ipaddress import IPv4Network

from lab.bird import Bird
from lab.linux import frozen, ip, ip_batch, reaches
from lab.network import Node, wait_for
from lab.settings import External, Ospf
from lab.spate import KernelSpate, Spate
from lab.stream import Stream

DIRECT = Ospf(network="point-to-point")


def announced(spate):
    """Its live externals, each as its metric, type and tag."""
    return {
        row["prefix"]: (row["metric"], row["metric_type"], row["tag"])
        for row in spate.show("database --self --type external --detail")
        if row["age"] < 3600
    }


def externals(peer):
    return {
        prefix: route.type2_cost
        for prefix, route in peer.routes().items()
        if route.type.startswith("external")
    }


def test_sources_and_filters_follow_links_and_reloads(lab):
    spate, bird = Spate(lab, "spate", "1.1.1.1"), Bird(lab, "bird", "2.2.2.2")
    lab.link("wire", spate, "10.0.0.1/30", bird, "10.0.0.2/30", DIRECT)
    office, spare = lab.host("office", spate, "10.1.0"), lab.host("spare", spate, "10.3.0")
    client = lab.host("client", bird, "10.2.0")
    spate.port("office").ospf = spate.port("spare").ospf = None
    for host in (office, spare):
        ip(host, "address add 20.1.0.1/32 dev lo")
    rules = [{"tag": 5, "set": {"metric": 50}}, {"prefixes": ["20.0.0.0/8 le 16"]}]
    ospf = {
        "min_ls_interval_ms": 1100,
        "redistribute": [{"from": "connected", "metric": 7}, {"from": "static", "filter": "out"}],
        "default_route": {"metric": 3},
    }
    spate.overrides |= {
        "filters": [{"name": "out", "rules": rules}],
        "ospf": ospf,
        "static_routes": [
            {"prefix": "20.1.0.0/16", "via": "10.1.0.2"},
            {"prefix": "20.1.0.0/16", "via": "10.3.0.2"},
            {"prefix": "20.2.0.0/24", "via": "10.1.0.2"},
            {"prefix": "30.0.0.0/8", "blackhole": True, "tag": 5},
            {"prefix": "20.3.0.0/16", "via": "10.3.0.2", "preference": 250},
            {"prefix": "0.0.0.0/0", "via": "10.1.0.2"},
        ],
    }
    spate.start()
    bird.start()
    wanted = {
        "10.1.0.0/24": 7,
        "10.3.0.0/24": 7,
        "20.1.0.0/16": 20,
        "30.0.0.0/8": 50,
        "20.3.0.0/16": 20,
        "0.0.0.0/0": 3,
    }
    wait_for(lambda: externals(bird) == wanted)
    assert announced(spate)["30.0.0.0/8"] == (50, 2, 5)
    assert len(spate.show("routes 20.1.0.0/16")[0]["next_hops"]) == 2
    effects = [
        row["effect"]
        for row in spate.json("explain 20.2.0.1")["policy"]
        if row["prefix"] == "20.2.0.0/24"
    ]
    assert len(effects) == 1
    assert 'filter "out"' in effects[0]
    assert spate.reload("--dry-run") == set()

    stream = Stream(client, "20.1.0.1")
    rules[1]["prefixes"] = ["20.0.0.0/8 le 24"]
    spate.reload()
    wait_for(lambda: externals(bird) == wanted | {"20.2.0.0/24": 20})
    bird.externals = [External("20.3.0.0/16")]
    bird.reload()
    wait_for(lambda: "20.3.0.0/16" not in announced(spate))
    assert spate.show("routes 20.3.0.0/16")[0]["type"] == "external-2"
    bird.withdraw(bird.externals[0])
    wait_for(lambda: "20.3.0.0/16" in announced(spate))
    wait_for(lambda: client.log("stream").count("ttl=") > 100)
    assert stream.lost() == []

    office.port("office").set("down")
    wait_for(
        lambda: set(externals(bird)) == {"10.3.0.0/24", "20.1.0.0/16", "30.0.0.0/8", "20.3.0.0/16"}
    )
    reaches(client, "20.1.0.1")
    ospf |= {"redistribute": [], "default_route": {"always": True}}
    spate.reload()
    wait_for(lambda: externals(bird) == {"0.0.0.0/0": 20})
    assert spate.show("routes 0.0.0.0/0") == []


def test_two_routers_that_prefer_each_others_route_settle_on_one(lab):
    pair = [KernelSpate(lab, f"spate{number}", f"1.1.1.{number}") for number in (1, 2)]
    lab.link("wire", pair[0], "10.0.0.1/30", pair[1], "10.0.0.2/30", DIRECT)
    floating = {"prefix": "20.0.0.0/8", "blackhole": True, "preference": 250, "ospf": {}}
    for spate in pair:
        spate.overrides |= {
            "static_routes": [floating],
            "ospf": {"min_ls_interval_ms": 200, "min_ls_arrival_ms": 100},
        }
        spate.start()

    def stays_settled():
        samples = set()
        for _ in range(8):
            samples.add(tuple(len(announced(spate)) for spate in pair))
            time.sleep(0.2)
        return samples in ({(0, 1)}, {(1, 0)})

    wait_for(stays_settled)
    assert sorted(spate.show("routes 20.0.0.0/8")[0]["type"] for spate in pair) == [
        "external-2",
        "static",
    ]


def test_lsas_follow_a_moved_gateway_and_leave_with_their_routes(lab):
    spate = KernelSpate(lab, "spate", "1.1.1.1")
    lab.host("lan", spate, "10.1.0")
    spate.port("lan").ospf = Ospf()
    ospf = {"min_ls_interval_ms": 0, "min_ls_arrival_ms": 0, "redistribute": [{"from": "kernel"}]}
    spate.overrides |= {"kernel": {"import": {}}, "ospf": ospf}
    spate.start()

    def forwarding_addresses():
        rows = spate.show("database --self --type external --detail")
        return [row["forwarding_address"] for row in rows]

    ip_batch(spate, ["nexthop add id 1 via 10.1.0.2 dev lan", "route add 20.0.0.0/8 nhid 1"])
    wait_for(lambda: forwarding_addresses() == ["10.1.0.2"], 20)
    ip(spate, "nexthop replace id 1 via 10.1.0.3 dev lan")
    wait_for(lambda: forwarding_addresses() == ["10.1.0.3"], 20)

    # Routes that Linux loses just as the reload ends their redistribution.
    many = [f"30.0.{number >> 8}.{number & 255}" for number in range(10000)]
    ip_batch(spate, [f"route add blackhole {address}" for address in many])
    wait_for(lambda: spate.show("database --self --type external --id " + many[-1]))
    ospf["redistribute"] = []
    spate.command()
    with frozen(spate):
        ip_batch(spate, [f"route delete {address}" for address in reversed(many)])
        spate.daemon.send_signal(signal.SIGHUP)
    wait_for(lambda: announced(spate) == {}, 20)


def test_a_filter_follows_a_route_among_links_that_only_linux_has(lab):
    spate, far = KernelSpate(lab, "spate", "1.1.1.1"), Node(lab, "far")
    for name in ("inside", "outside"):
        lab.link(name, spate, "", far, "")
    spate.ports.clear()
    lab.host("lan", spate, "10.1.0")
    spate.overrides |= {
        "kernel": {"import": {}},
        "filters": [{"name": "out", "rules": [{"interface": "inside"}]}],
        "ospf": {
            "min_ls_interval_ms": 0,
            "min_ls_arrival_ms": 0,
            "redistribute": [{"from": "kernel", "filter": "out"}],
        },
    }
    ip_batch(spate, ["nexthop add id 1 dev inside", "route add 20.0.0.0/8 nhid 1"])
    spate.start()
    wait_for(lambda: set(announced(spate)) == {"20.0.0.0/8"}, 20)
    ip(spate, "nexthop replace id 1 dev outside")
    wait_for(lambda: announced(spate) == {}, 20)


PREFIXES = [f"20.{number}.0.0/{length}" for number in range(4) for length in (16, 20, 24)]
PROTOCOLS = ["static", "bgp", "boot"]


def random_command(chance):
    link = chance.randrange(3)
    hop = f"via 10.{link}.0.{chance.randint(2, 3)} dev link{link}"
    way = chance.choice([hop, hop, f"dev link{link}", f"nhid {chance.randint(1, 4)}"])
    route = f"{chance.choice(PREFIXES)} metric {chance.randrange(3)}"
    return chance.choice(
        [
            f"route {verb} {route} proto {chance.choice(PROTOCOLS)} {way}"
            for verb in ("add", "replace", "append", "prepend") * 3
        ]
        + [f"route delete {route}"] * 3
        + [f"route add blackhole {route}", f"nexthop delete id {chance.randint(1, 4)}"]
        + [f"nexthop replace id {chance.randint(1, 3)} {hop}", "nexthop replace id 4 group 1/2"] * 2
        + [f"link set link{link} down", f"link set link{link} up", f"link set link{link} up"]
    )


def random_rules(chance):
    def rule(**more):
        conditions = [
            ("prefixes", [f"20.{chance.randrange(4)}.0.0/16 le {chance.choice((20, 24))}"]),
            ("protocol", chance.choice(PROTOCOLS)),
            ("interface", f"link{chance.randrange(3)}"),
        ]
        return dict(chance.sample(conditions, chance.randint(1, 2))) | more

    return [
        rule(action="reject"),
        rule(set={"metric": 1}),
        rule(set={"metric": 2}),
        rule(action="reject"),
        {},
    ]


def metric_by(rules, route):
    """The reference. None if the route is rejected."""
    links = {hop.get("dev") for hop in route.get("nexthops", [route])}
    network = IPv4Network(route["dst"])

    def is_inside(pattern):
        outer, longest = pattern.split(" le ")
        return network.subnet_of(IPv4Network(outer)) and network.prefixlen <= int(longest)

    for rule in rules:
        if (
            any(map(is_inside, rule.get("prefixes", ["0.0.0.0/0 le 32"])))
            and rule.get("protocol") in (None, route.get("protocol", "boot"))
            and ("interface" not in rule or rule["interface"] in links)
        ):
            return None if rule.get("action") == "reject" else rule.get("set", {}).get("metric", 20)


def test_random_changes_in_linux_and_random_filters_give_the_routes_of_a_reference(lab):
    spate, far = KernelSpate(lab, "spate", "1.1.1.1"), Node(lab, "far")
    for number in range(3):
        lab.link(f"link{number}", spate, f"10.{number}.0.1/24", far, "")
    lab.host("lan", spate, "10.9.0")
    del spate.ports[2]  # so that one link is foreign
    ospf = {
        "min_ls_interval_ms": 0,
        "min_ls_arrival_ms": 0,
        "redistribute": [{"from": "kernel", "filter": "out"}],
    }
    spate.overrides |= {
        "kernel": {"import": {}},
        "ospf": ospf,
        "filters": [{"name": "out", "rules": []}],
    }
    spate.start()
    chance, sizes = random.Random(1), []
    for _ in range(12):
        rules = spate.overrides["filters"][0]["rules"] = random_rules(chance)
        spate.reload()
        (spate.folder / "batch").write_text(
            "".join(f"{random_command(chance)}\n" for _ in range(60))
        )
        spate.attempt("ip", "-force", "-batch", str(spate.folder / "batch"))

        def agrees():
            first = {}
            for route in json.loads(ip(spate, "-json route show")):
                if route["dst"].startswith(("20.", "10.2.")):
                    first.setdefault(route["dst"], route)
            wanted = {prefix: metric_by(rules, route) for prefix, route in first.items()}
            found = {prefix: fields[0] for prefix, fields in announced(spate).items()}
            assert found == {prefix: metric for prefix, metric in wanted.items() if metric}
            sizes.append(len(found))
            return True

        wait_for(agrees, 20)
        wait_for(lambda: spate.json("verify")["ok"])
    assert max(sizes) > 5


def test_a_restart_keeps_the_choice_that_preferences_have_made(lab):
    spate, bird = Spate(lab, "spate", "1.1.1.1"), Bird(lab, "bird", "2.2.2.2")
    lab.link("wire", spate, "10.0.0.1/30", bird, "10.0.0.2/30", replace(DIRECT, dead=60))
    bird.externals = [External("20.1.0.0/16"), External("20.2.0.0/16")]
    rules = [
        {"prefixes": ["20.1.0.0/16"], "set": {"preference": 90}},
        {"set": {"preference": 250}},
    ]
    spate.overrides |= {
        "filters": [{"name": "in", "rules": rules}],
        "ospf": {"route_filter": "in"},
        "static_routes": [
            {"prefix": "20.1.0.0/16", "blackhole": True, "preference": 100},
            {"prefix": "20.2.0.0/16", "blackhole": True, "preference": 200},
        ],
    }
    spate.start()
    bird.start()

    def fates():
        return [spate.json(f"explain 20.{number}.0.1")["packets"] for number in (1, 2)]

    wanted = ["sent to 10.0.0.2 on wire", "dropped in silence"]
    wait_for(lambda: fates() == wanted)
    bird.kill()  # so that the restart lasts
    spate.json("restart")
    wait_for(lambda: spate.log("spated").count("is running as") == 2)
    assert spate.show("status")["restarting"]
    assert fates() == wanted
