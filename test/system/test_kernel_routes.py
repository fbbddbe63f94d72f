"""kernel.import and kernel.export, while Linux and other programs change under them."""

import signal
from dataclasses import replace

from lab.bird import Bird
from lab.linux import (
    between_hosts,
    frozen,
    gateways,
    ip,
    ip_batch,
    kernel_routes,
    problems,
    reaches,
    restart,
    stop,
)
from lab.network import Node, wait_for
from lab.settings import External, Ospf
from lab.spate import KernelSpate
from lab.stream import Stream

DIRECT = Ospf(network="point-to-point")
QUICK = {"min_ls_interval_ms": 1000}


def imported(spate):
    return {row["prefix"]: row for row in spate.show("routes --type kernel")}


def hops(spate, prefix):
    row = imported(spate).get(prefix)
    return row and {(hop["via"], hop["interface"]) for hop in row["next_hops"]}


def reasons(spate, address):
    return " ".join(row["reason"] for row in spate.json(f"explain {address}")["other_candidates"])


def kernel_count(spate):
    return sum(row["count"] for row in spate.show("routes summary --type kernel"))


def hosts(count, first=20):
    return [f"{first}.{i >> 16}.{i >> 8 & 255}.{i & 255}/32" for i in range(count)]


def importing(lab, **more):
    spate, left, right = between_hosts(lab)
    spate.overrides |= {"host_interface": "spate0", "kernel": {"import": {}, "export": {}}} | more
    spate.start()
    return spate, left, right


def test_every_form_of_route_is_imported_and_follows_linux(lab):
    floating = {"prefix": "9.9.9.0/24", "via": "10.2.0.2"}
    spate, left, right = importing(lab, static_routes=[floating])
    guest = Node(lab, "guest")
    lab.link("guest", spate, "", guest, "")
    spate.ports.pop()
    ip(right, "address add 20.1.0.1/32 dev lo")
    wait_for(lambda: "9.9.9.0/24" in kernel_routes(spate))
    ip_batch(
        spate,
        [
            "route add 20.1.0.0/16 via 9.9.9.9 dev spate0",
            "route add 20.2.0.0/16 nexthop via 10.1.0.2 dev spate0 nexthop via 10.2.0.2 dev spate0",
            "nexthop add id 1 via 10.1.0.2 dev spate0",
            "nexthop add id 2 via 10.2.0.2 dev spate0",
            "nexthop add id 3 group 1/2",
            "route add 20.3.0.0/16 nhid 3 proto bgp",
            "route add blackhole 20.4.0.0/16",
            "route add unreachable 20.5.0.0/16",
            "route add 20.6.0.0/16 dev guest",
            "route add 20.7.0.0/16 via 8.8.8.8 dev spate0 onlink",
            "route add 20.8.0.0/16 via 20.8.0.1 dev spate0 onlink",
            "route add 20.9.0.0/16 via 10.1.0.2 dev spate0 metric 50",
            "route add 20.9.0.0/16 via 10.2.0.2 dev spate0 metric 40",
            "route add 20.10.0.0/16 via 10.1.0.2 dev spate0 table 7",
        ],
    )
    both = {("10.1.0.2", "left"), ("10.2.0.2", "right")}
    wait_for(lambda: hops(spate, "20.9.0.0/16") == {("10.2.0.2", "right")})
    reaches(left, "20.1.0.1")
    routes = imported(spate)
    assert set(routes) == {f"20.{number}.0.0/16" for number in (1, 2, 3, 4, 5, 6, 9)}
    assert routes["20.1.0.0/16"]["gateways"] == [{"via": "9.9.9.9", "interface": "spate0"}]
    assert hops(spate, "20.2.0.0/16") == hops(spate, "20.3.0.0/16") == both
    assert routes["20.3.0.0/16"]["protocol"] == "bgp"
    assert spate.json("explain 20.4.0.1")["packets"] == "dropped in silence"
    assert spate.json("explain 20.5.0.1")["packets"] == "refused as unreachable"
    assert (routes["20.6.0.0/16"]["foreign"], routes["20.6.0.0/16"]["installed"]) == (True, False)
    assert "only Linux has" in reasons(spate, "20.6.0.1")
    assert "unresolvable" in reasons(spate, "20.7.0.1")
    assert "circular" in reasons(spate, "20.8.0.1")
    assert spate.json("verify")["ok"]

    ip(spate, "route prepend 20.9.0.0/16 via 10.1.0.9 dev spate0 metric 40")
    wait_for(lambda: hops(spate, "20.9.0.0/16") == {("10.1.0.9", "left")})
    ip(spate, "route replace 20.9.0.0/16 via 10.1.0.8 dev spate0 metric 40")
    wait_for(lambda: hops(spate, "20.9.0.0/16") == {("10.1.0.8", "left")})
    ip(spate, "route delete 20.9.0.0/16 via 10.1.0.8")
    wait_for(lambda: hops(spate, "20.9.0.0/16") == {("10.2.0.2", "right")})
    ip(spate, "nexthop replace id 3 group 1")
    wait_for(lambda: hops(spate, "20.3.0.0/16") == {("10.1.0.2", "left")})

    # Linux says nothing of the routes that go with an object or a link.
    with frozen(spate):
        ip_batch(spate, ["nexthop delete id 3", "link set guest down", "link set guest up"])
    wait_for(lambda: "20.3.0.0/16" not in imported(spate))
    wait_for(lambda: reasons(spate, "20.6.0.1") + reasons(spate, "20.3.0.1") == "")
    assert "20.6.0.0/16" not in imported(spate)

    stream = Stream(left, "20.1.0.1")
    rules = [{"prefixes": ["20.4.0.0/16"], "action": "reject"}, {"set": {"preference": 9}}]
    spate.overrides["filters"] = [{"name": "in", "rules": rules}]
    spate.overrides["kernel"]["import"]["filter"] = "in"
    spate.reload()
    assert "20.4.0.0/16" not in imported(spate)
    assert imported(spate)["20.1.0.0/16"]["preference"] == 9
    assert {
        "prefix": "20.4.0.0/16",
        "setting": "kernel.import",
        "effect": 'rejected by rule 1 of filter "in"',
    } in spate.json("explain 20.4.0.1")["policy"]
    assert spate.json("verify")["ok"]
    wait_for(lambda: left.log("stream").count("ttl=") > 100)
    assert stream.lost() == []

    floating["via"] = "10.1.0.2"
    spate.reload()
    assert hops(spate, "20.1.0.0/16") == {("10.1.0.2", "left")}
    spate.overrides["kernel"]["import"] = {"table": 7}
    spate.reload()
    wait_for(lambda: set(imported(spate)) == {"20.10.0.0/16"})
    del spate.overrides["kernel"]
    spate.reload()
    wait_for(lambda: (imported(spate), kernel_routes(spate)) == ({}, {}))

    # With the export off, the protocol is free for another router.
    wait_for(lambda: spate.json("verify")["ok"])
    ip(spate, "route add blackhole 30.0.0.0/8 proto 89")
    assert spate.json("verify")["ok"]
    assert set(kernel_routes(spate)) == {"30.0.0.0/8"}
    spate.overrides["kernel"] = {"export": {}}
    spate.reload()
    wait_for(lambda: set(kernel_routes(spate)) == {"9.9.9.0/24"})


def test_lost_news_is_repaired_and_what_is_taken_in_has_a_limit(lab):
    limits = {"routes": 20000, "lsas": 1000, "kernel_routes": 1000}
    spate, _, _ = importing(lab, limits=limits, metrics="127.0.0.1:9589")
    ip_batch(spate, [f"route add {prefix} via 10.1.0.2" for prefix in hosts(1200)])
    wait_for(lambda: ("kernel.import", "kernel routes are left out") in problems(spate))
    assert kernel_count(spate) == 1000
    ip_batch(spate, [f"route delete {prefix}" for prefix in hosts(300)])
    wait_for(lambda: (kernel_count(spate), problems(spate)) == (900, set()))
    # What is left out comes in as soon as it all fits, and is no problem once it has gone.
    more = hosts(110, first=21)
    for leaving in (more[:10], more[-10:]):
        ip_batch(spate, [f"route add {prefix} via 10.1.0.2" for prefix in more])
        wait_for(lambda: problems(spate) != set())
        ip_batch(spate, [f"route delete {prefix}" for prefix in leaving])
        wait_for(lambda: (kernel_count(spate), problems(spate)) == (1000, set()), 20)
        ip(spate, "route flush root 21.0.0.0/8")

    # Linux reports each of an object's routes whenever the object changes.
    moves = [f"nexthop replace id 1 via 10.1.0.{2 + i % 2} dev spate0" for i in range(500)]
    losses = "\nspate_kernel_news_lost_total 0\n"
    with frozen(spate):
        ip_batch(
            spate, moves[:1] + [f"route replace {p} nhid 1" for p in hosts(1100)[300:]] + moves
        )
        ip_batch(spate, [f"route delete {prefix}" for prefix in hosts(1100)[300:]])
        ip(spate, "route replace 30.0.0.0/8 via 10.2.0.2")
    wait_for(lambda: kernel_count(spate) == 101)
    assert losses not in spate.metrics()
    assert hops(spate, "30.0.0.0/8") == {("10.2.0.2", "right")}
    assert spate.json("verify")["ok"]


def with_links(lab, **overrides):
    """Two kernel interfaces, with hosts at 10.1.0.2 and 10.2.0.2. It is not yet started."""
    spate = KernelSpate(lab, "spate", "1.1.1.1")
    lab.host("left", spate, "10.1.0")
    lab.host("right", spate, "10.2.0")
    spate.overrides |= overrides
    return spate


def test_an_object_that_comes_during_a_dump_is_used(lab):
    spate = with_links(lab, kernel={"import": {}}, limits={"routes": 50000, "lsas": 1000})
    ip_batch(spate, [f"route add {prefix} via 10.1.0.2 table 7" for prefix in hosts(20000)])
    spate.start()
    spate.overrides["kernel"]["import"]["table"] = 7
    spate.command()
    spate.daemon.send_signal(signal.SIGHUP)
    # Without a pause between the looks, so as to catch the dump half done.
    assert any(spate.show("routes 20.0.0.0/32") for _ in range(5000))
    with frozen(spate):
        ip(spate, "nexthop add id 1 via 10.2.0.2 dev right")
        ip(spate, "route add 99.0.0.0/8 nhid 1 table 7")
    wait_for(lambda: spate.show("routes 99.0.0.0/8"), 20)


def test_a_group_loses_a_member_with_its_link_before_any_route_uses_it(lab):
    spate = with_links(lab, kernel={"import": {}})
    guest = Node(lab, "guest")
    lab.link("guest", spate, "", guest, "")
    spate.ports.pop()
    spate.start()
    made = ["id 1 via 10.1.0.2 dev left", "id 2 dev guest", "id 3 group 1/2"]
    ip_batch(spate, [f"nexthop add {words}" for words in made])
    ip_batch(spate, ["link set guest down", "nexthop add id 2 via 10.2.0.2 dev right"])
    ip(spate, "route add 20.0.0.0/8 nhid 3")
    wait_for(lambda: hops(spate, "20.0.0.0/8") == {("10.1.0.2", "left")}, 20)


def test_another_programs_object_is_neither_used_nor_removed(lab):
    route = {"prefix": "20.0.0.0/8", "via": "10.1.0.2"}
    spate = with_links(lab, static_routes=[route])
    spate.start()
    first = wait_for(lambda: kernel_routes(spate))["20.0.0.0/8"]["nhid"]
    stop(spate)
    ip(spate, f"nexthop add id {first} via 10.2.0.9 dev right protocol static")
    spate.start()
    assert gateways(wait_for(lambda: kernel_routes(spate))["20.0.0.0/8"]) == {"10.1.0.2"}

    ip(spate, f"nexthop add id {first + 2} via 10.2.0.9 dev right protocol static")
    theirs = ip(spate, "nexthop show protocol 4")
    route["via"] = "10.1.0.3"
    spate.reload()
    wait_for(lambda: all_via(spate, {"10.1.0.3"}, count=1), 20)
    stop(spate)
    assert ip(spate, "nexthop show") == theirs


def test_a_route_that_was_put_in_front_of_ours_unheard_is_not_replaced(lab):
    spate = with_links(lab, static_routes=[{"prefix": "20.0.0.0/8", "via": "10.1.0.2"}])
    spate.start()
    wait_for(lambda: kernel_routes(spate))
    spate.kill(signal.SIGKILL)
    ip(spate, "route prepend 20.0.0.0/8 via 10.2.0.2 metric 10 proto static")
    spate.start()
    wait_for(lambda: ("kernel.export", "kernel refuses routes") in problems(spate), 20)
    assert gateways(kernel_routes(spate, "proto static")["20.0.0.0/8"]) == {"10.2.0.2"}
    ip(spate, "route delete 20.0.0.0/8 proto static")
    wait_for(lambda: (all_via(spate, {"10.1.0.2"}, count=1), problems(spate)) == (True, set()))


def test_a_new_protocol_leaves_no_gap_and_brings_none_of_ours_back(lab):
    routes = [{"prefix": prefix, "via": "10.1.0.2"} for prefix in hosts(5000)]
    spate = with_links(lab, static_routes=routes, kernel={"import": {}, "export": {}})
    spate.start()
    wait_for(lambda: len(kernel_routes(spate)) == 5000)
    wait_for(lambda: spate.json("verify")["ok"])
    spate.overrides["kernel"]["export"]["protocol"] = 90
    spate.reload()
    for _ in range(1000):
        is_done = kernel_routes(spate) == {}
        assert problems(spate) == set()
        assert len(kernel_routes(spate, "root 20.0.0.0/8")) == 5000
        if is_done:
            break
    assert is_done
    spate.overrides["static_routes"] = []
    spate.reload()
    wait_for(lambda: kernel_routes(spate, "proto 90") == {})
    assert imported(spate) == {}
    ip(spate, "route add 30.0.0.0/8 via 10.1.0.2 proto 89")
    wait_for(lambda: set(imported(spate)) == {"30.0.0.0/8"}, 20)


def two_paths(lab, count):
    """BIRD has `count` externals, and a host at 20.0.0.1."""
    spate, bird = KernelSpate(lab, "spate", "1.1.1.1"), Bird(lab, "bird", "2.2.2.2")
    lab.link("near", spate, "10.0.1.1/30", bird, "10.0.1.2/30", DIRECT)
    lab.link("far", spate, "10.0.2.1/30", bird, "10.0.2.2/30", replace(DIRECT, cost=20))
    lab.host("beyond", bird, "10.9.0")
    ip(bird, "address add 20.0.0.1/32 dev lo")
    bird.externals = [External(prefix, tag=7) for prefix in hosts(count)]
    bird.start()
    spate.overrides["ospf"] = dict(QUICK)
    spate.start()
    wait_for(lambda: len(kernel_routes(spate)) == count + 1)
    wait_for(lambda: [state for _, state in spate.neighbors()] == ["Full", "Full"])
    wait_for(lambda: all_via(spate, {"10.0.1.2"}))
    return spate, bird


def all_via(spate, wanted, selector="proto 89", count=101):
    routes = [row for row in kernel_routes(spate, selector).values() if gateways(row)]
    return len(routes) == count and all(gateways(row) == wanted for row in routes)


def objects(spate):
    return ip(spate, "nexthop show protocol 89").splitlines()


def test_exported_routes_share_objects_and_are_put_back(lab):
    spate, bird = two_paths(lab, 100)
    shared = kernel_routes(spate)["20.0.0.5"]["nhid"]
    assert {row["nhid"] for dst, row in kernel_routes(spate).items() if dst.startswith("20.")} == {
        shared
    }
    spate.port("far").ospf = DIRECT
    spate.reload()
    wait_for(lambda: all_via(spate, {"10.0.1.2", "10.0.2.2"}))
    assert kernel_routes(spate)["20.0.0.5"]["nhid"] == shared

    spate.port("far").ospf = replace(DIRECT, cost=20)
    spate.reload()
    wait_for(lambda: all_via(spate, {"10.0.1.2"}))
    bird.port("near").set("down")
    wait_for(lambda: all_via(spate, {"10.0.2.2"}, count=101))
    bird.port("near").set("up")
    wait_for(lambda: all_via(spate, {"10.0.1.2"}))
    wait_for(lambda: len(objects(spate)) == 2)

    for harm in (
        ["route delete 20.0.0.4 proto 89"],
        ["nexthop flush protocol 89"],
        ["route replace 20.0.0.5/32 via 10.0.2.2 proto 89 metric 10"],
        ["route add 30.0.0.0/8 via 10.0.2.2 proto 89", "route add 20.0.0.6 via 10.0.2.2 proto 89"],
        ["link set near down", "link set near up"],
    ):
        with frozen(spate):
            for command in harm:
                ip(spate, command)
        wait_for(lambda: all_via(spate, {"10.0.1.2"}), what=harm[0])
        wait_for(lambda: len(ip(spate, "route show proto 89").splitlines()) == 101)
    wait_for(lambda: spate.json("verify")["ok"])

    ip(spate, "route replace 20.0.0.5/32 via 10.0.2.2 proto static metric 10")
    wait_for(lambda: ("kernel.export", "kernel refuses routes") in problems(spate))
    assert "20.0.0.5/32" in spate.ask("verify").stdout
    assert gateways(kernel_routes(spate, "proto static")["20.0.0.5"]) == {"10.0.2.2"}
    ip(spate, "route delete 20.0.0.5/32 proto static")
    wait_for(lambda: (all_via(spate, {"10.0.1.2"}), problems(spate)) == (True, set()))


def test_exported_routes_follow_the_settings_and_the_life_of_the_process(lab):
    spate, bird = two_paths(lab, 100)
    ip(spate, "route add 20.0.0.7/32 via 10.0.2.2 proto static metric 5")
    ip(spate, "route add 30.0.0.0/8 via 10.0.2.2 proto ospf")
    theirs = ip(spate, "route show proto static") + ip(spate, "route show proto ospf")

    stream = Stream(spate, "20.0.0.1")
    pinger = spate.processes.pop()
    restart(spate)
    export = {"cost_as_metric": True, "source": "10.0.2.1"}
    spate.overrides["kernel"] = {"export": export}
    spate.reload()
    wait_for(
        lambda: {(row["metric"], row.get("prefsrc")) for row in kernel_routes(spate).values()}
        == {(10, "10.0.2.1"), (20, "10.0.2.1")}
    )
    spate.port("near").ospf = replace(DIRECT, cost=15)
    spate.reload()
    wait_for(lambda: {row["metric"] for row in kernel_routes(spate).values()} == {15, 25})
    wait_for(lambda: len(objects(spate)) == 2)
    assert len(ip(spate, "route show proto 89").splitlines()) == 101
    assert pinger.poll() is None
    assert stream.lost() == []

    spate.overrides["filters"] = [{"name": "out", "rules": [{"tag": 7, "action": "reject"}, {}]}]
    export |= {"table": 4242, "filter": "out"}
    spate.reload()
    wait_for(
        lambda: set(kernel_routes(spate, "table 4242"))
        == {"10.9.0.0/24", "10.0.1.0/30", "10.0.2.0/30"}
    )
    wait_for(lambda: kernel_routes(spate) == {})
    bird.externals[3] = External("20.0.0.3/32", tag=8)
    bird.reload()
    wait_for(lambda: "20.0.0.3" in kernel_routes(spate, "table 4242"))

    spate.kill(signal.SIGKILL)
    bird.kill()
    assert kernel_routes(spate, "table 4242") != {}
    spate.start()
    wait_for(lambda: set(kernel_routes(spate, "table 4242")) == {"10.0.1.0/30", "10.0.2.0/30"})
    wait_for(lambda: objects(spate) == [])
    spate.kill(signal.SIGKILL)
    del spate.overrides["kernel"], spate.overrides["filters"]
    bird.start()
    spate.start()
    assert kernel_routes(spate, "table 4242") == {}
    wait_for(lambda: len(kernel_routes(spate)) == 101)
    stop(spate)
    assert (kernel_routes(spate), objects(spate)) == ({}, [])
    assert ip(spate, "route show proto static") + ip(spate, "route show proto ospf") == theirs
