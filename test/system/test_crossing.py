"""Bypass and kernel interfaces in one router, and several addresses on an interface."""

import json
import socket
from fnmatch import fnmatch
from functools import partial

from lab.bird import Bird
from lab.frr import Frr
from lab.linux import between_hosts, interface, ip, link, problems, reaches, restart, stop
from lab.network import Node, wait_for, wait_for_all
from lab.settings import External, Ospf
from lab.spate import Spate
from lab.tcp import connected, talk

DIRECT = Ospf(network="point-to-point")


def ping(node, *arguments):
    return node.attempt("ping", "-n", "-c1", "-W2", *arguments).stdout


def crossed(spate):
    rows = [row for row in spate.show("workers") if row["interface"] == "spate0"]
    return sum(row["rx_packets"] + row["tx_packets"] for row in rows)


def punted(spate):
    ours = ("bfd", "hello", "ospf", "host")
    return sum(row["passed"] for row in spate.show("policers") if row["class"] not in ours)


def test_traffic_crosses_as_one_hop(lab):
    spate = Spate(lab, "spate", "1.1.1.1")
    fast, slow = lab.host("fast", spate, "10.1.0"), lab.host("slow", spate, "10.2.0", mtu=1400)
    narrow = lab.host("narrow", spate, "10.3.0", mtu=1300)
    spate.leave_to_linux(spate.port("slow"))
    spate.more_interfaces = [{"name": "rest", "device": "*", "driver": "kernel"}]
    spate.overrides["host_interface"] = "spate0"
    spate.start()
    assert {row["name"] for row in spate.show("interfaces")} == {"fast", "slow", "narrow", "lo"}
    reaches(fast, "10.2.0.2")
    reaches(narrow, "10.2.0.2")
    assert problems(spate) == set()

    assert fast.trace("10.2.0.2") == ["10.1.0.1", "10.2.0.2"]
    assert slow.trace("10.1.0.2") == ["10.2.0.1", "10.1.0.2"]
    assert "ttl=63" in ping(fast, "-t2", "10.2.0.2")
    assert "ttl=63" in ping(slow, "-t2", "-R", "10.1.0.2")
    assert slow.pings("10.3.0.2", "-Mdont", "-s1372")
    assert "mtu = 1400" in ping(fast, "-Mdo", "-s1472", "10.2.0.2")
    assert "mtu = 1300" in ping(slow, "-Mdo", "-s1372", "10.3.0.2")
    for host in (fast, slow):
        assert "Net Unreachable" in ping(host, "192.0.2.1")
        assert talk(host, spate, "10.1.0.1", 10_000)
        assert talk(host, spate, "10.2.0.1", 10_000)
    for address in ("10.1.0.2", "10.2.0.2"):
        assert [row["from"] for row in spate.json(f"traceroute {address}")] == [address]

    before = crossed(spate), punted(spate)
    assert talk(fast, slow, "10.2.0.2", 4 << 20) == "10.1.0.2"
    # Linux now hands the tap unfinished checksums and joined segments.
    slow.run("ethtool", "-K", "slow", "tx", "on")
    assert talk(fast, slow, "10.2.0.2", 4 << 20) == "10.1.0.2"
    assert slow.trace("10.1.0.2") == ["10.2.0.1", "10.1.0.2"]
    assert "TcpInCsumErrors 0" in " ".join(fast.run("nstat", "-asz", "TcpInCsumErrors").split())
    assert crossed(spate) - before[0] > 5000
    assert punted(spate) - before[1] < 50

    # Hosts ask for larger segments than their links carry, so joined ones must draw the errors.
    for host, gateway in ((slow, "10.2.0.1"), (narrow, "10.3.0.1")):
        ip(host, f"route replace default via {gateway} advmss 1460")
    for client, server, address, mtu in (
        (fast, slow, "10.2.0.2", 1400),
        (slow, narrow, "10.3.0.2", 1300),
    ):
        ip(client, "route flush cache")
        talk(client, server, address, 300_000)
        assert f"mtu {mtu}" in ip(client, f"route get {address}")

    # Linux has lost its route, and hands the packet back.
    ip(spate, "route delete 10.2.0.0/24")
    before = crossed(spate)
    answer = ping(fast, "10.2.0.2")
    assert "Net Unreachable" in answer
    assert "Redirect" not in answer
    assert crossed(spate) - before < 10
    ip(spate, "route replace 10.2.0.0/24 dev slow")

    spate.run("nft", "add table f; add chain f c { type filter hook forward priority 0; }")
    spate.run("nft", "add chain f n { type nat hook postrouting priority 100; }")
    spate.run("nft", "add rule f n oifname slow masquerade; add rule f c icmp type 8 reject")
    assert talk(fast, slow, "10.2.0.2", 100_000) == "10.2.0.1"
    assert "Port Unreachable" in ping(slow, "10.1.0.2")
    assert fast.pings("10.3.0.2")
    spate.run("nft", "delete table f")

    ip(spate, "route add 198.51.100.0/24 via 10.1.0.2 dev spate0 table 7")
    index = link(spate, "spate0")["ifindex"]
    with connected(fast, spate, "10.1.0.1") as session:
        spate.ports.remove(spate.port("narrow"))
        spate.more_interfaces = []
        spate.command()
        restart(spate)
        session.exchange()
    assert link(spate, "spate0")["ifindex"] == index
    assert "198.51.100.0/24" in ip(spate, "route show table 7")
    assert "10.3.0.1" not in ip(spate, "address")
    assert talk(slow, fast, "10.1.0.2") == "10.2.0.2"
    stop(spate)
    assert "spate0" not in ip(spate, "link")


def test_a_tunnel_s_packets_further_peers_and_a_way_around_a_fallen_link(lab):
    spate, fast, slow = between_hosts(lab)
    spate.leave_to_linux(spate.port("right"))
    _, far_end = lab.link("lan", spate, "10.5.0.1/24", Node(lab, "switch"), "")
    spate.externals = [External("10.4.0.0/15", via="10.2.0.2")]
    spate.overrides["host_interface"] = "spate0"
    spate.start()
    reaches(fast, "10.2.0.2")

    with spate.entered():
        receiver = socket.socket(socket.AF_INET, socket.SOCK_RAW, socket.IPPROTO_GRE)
    with fast.entered():
        sender = socket.socket(socket.AF_INET, socket.SOCK_RAW, socket.IPPROTO_GRE)
    before = punted(spate)
    with receiver, sender:
        receiver.settimeout(20)
        for size in range(100, 3000, 29):
            sender.sendto(bytes(size), ("10.1.0.1", 0))
            assert receiver.recv(4000)[20:] == bytes(size)
    assert punted(spate) - before < 50

    for peer in ("10.9.0.2", "10.9.0.3"):
        ip(slow, f"address add {peer} dev right")
        ip(spate, f"address add 10.9.0.1 peer {peer} dev right")
        reaches(fast, peer)
    assert spate.reload() == set()
    ip(spate, "address delete 10.9.0.1 peer 10.9.0.2 dev right")
    wait_for(lambda: "10.9.0.2/32" not in spate.ask("show routes").stdout)
    assert fast.pings("10.9.0.3")

    ip(slow, "address add 10.5.0.2 dev right")
    far_end.set("down")
    reaches(fast, "10.5.0.2")
    far_end.set("up")
    wait_for(lambda: "dev spate0" in ip(spate, "route show 10.5.0.0/24"))
    assert "put back" not in spate.log("spated")


def test_equal_paths_of_both_kinds_and_a_move_between_them(lab):
    """Two links lead to BIRD. FRR is behind a kernel interface, and a host behind a bypass one."""
    spate, frr = Spate(lab, "spate", "1.1.1.1"), Frr(lab, "frr", "2.2.2.2")
    bird = Bird(lab, "bird", "3.3.3.3")
    ports = [
        lab.link(f"wire{n}", spate, f"10.0.{n}.1/24", peer, f"10.0.{n}.2/24", DIRECT)[0]
        for n, peer in enumerate((bird, bird, frr))
    ]
    near, far = lab.host("near", spate, "10.1.0"), lab.host("far", bird, "10.2.0")
    behind = lab.host("behind", frr, "10.3.0")
    spate.leave_to_linux(ports[1])
    spate.leave_to_linux(ports[2])
    spate.overrides |= {"host_interface": "spate0", "ospf": {"min_ls_interval_ms": 1100}}
    for router in (spate, frr, bird):
        router.start()

    def has_both_paths():
        return len(spate.show("routes 10.2.0.2")[0]["next_hops"]) == 2

    def all_reach():
        wait_for(lambda: spate.show("routes 10.2.0.2"))
        for host, address in ((near, "10.2.0.2"), (behind, "10.2.0.2"), (near, "10.3.0.2")):
            reaches(host, address)
        wait_for(lambda: spate.ask("verify").returncode == 0)

    all_reach()
    wait_for(has_both_paths)
    assert spate.json("explain 10.2.0.2")["packets"] == "sent to 10.0.0.2 on wire0"
    wait_for(lambda: "dev wire1" in ip(spate, "route get 10.2.0.2"))
    assert "spate0" not in ip(spate, "route show 10.2.0.0/24")
    assert near.trace("10.3.0.2") == ["10.1.0.1", "10.0.2.2", "10.3.0.2"]

    for name in ("wire0", "wire1"):
        bird.port(name).set("down")
        wait_for(lambda: interface(spate, name)["link"] == "down")
        all_reach()
        bird.port(name).set("up")
        wait_for(lambda: spate.neighbors().count(("3.3.3.3", "Full")) == 2)

    spate.leave_to_linux(ports[0])
    ip(spate, "address flush dev wire2")
    del ports[2].settings["driver"]
    assert {"interfaces[wire0] reset", "interfaces[wire2] reset"} <= spate.reload()
    assert [interface(spate, port.name)["kernel"] for port in ports] == [True, True, False]
    wait_for(lambda: [state for _, state in spate.neighbors()] == ["Full"] * 3)
    all_reach()
    assert talk(behind, far, "10.2.0.2") == "10.3.0.2"
    wait_for(lambda: problems(spate) == set())


def test_several_addresses_on_an_interface(lab):
    spate, left, right = between_hosts(lab)
    port = spate.port("right")
    port.settings |= {"address": None, "addresses": ["10.2.0.1/24", "10.7.0.1/24"]}
    spate.overrides["host_interface"] = "spate0"
    ip(right, "address flush dev right")
    ip(right, "address add 10.7.0.2/24 dev right")
    ip(right, "route add default via 10.7.0.1")
    spate.start()
    assert interface(spate, "right")["addresses"] == ["10.2.0.1/24", "10.7.0.1/24"]
    reaches(left, "10.7.0.2")
    assert right.trace("10.1.0.2") == ["10.7.0.1", "10.1.0.2"]
    assert "10.2.0.1" not in ip(right, "neighbor")
    assert talk(spate, right, "10.7.0.2", 1000) == "10.7.0.1"
    assert not left.pings("10.7.0.255", "-W0.2")
    assert spate.show("drops")["broadcast"] == 1
    assert "10.7.0.0/24" in spate.routes()

    with connected(right, spate, "10.7.0.1") as session:
        port.settings["addresses"].insert(1, "10.7.0.9/24")
        spate.reload()
        assert right.pings("10.7.0.9")
        session.exchange(1000)
    port.settings["addresses"].remove("10.7.0.1/24")
    spate.reload()
    ip(right, "route replace default via 10.7.0.9")
    assert talk(left, right, "10.7.0.2", 1000) == "10.1.0.2"
    assert talk(right, spate, "10.7.0.9", 1000) == "10.7.0.2"
    assert not right.pings("10.7.0.1", "-W0.2")
    assert "link down" not in spate.log("spated")
    assert spate.json("verify")["ok"]

    # The tap's rules outlast a restart too.
    rules = ip(spate, "rule")
    restart(spate)
    assert "from 10.7.0.9" in rules
    assert ip(spate, "rule") == rules


def test_overlapping_subnets_and_unnumbered_point_to_multipoint(lab, shared):
    """Two of FRR's test networks, with the routes that FRR expects."""
    expectations = []
    for number, path in enumerate(sorted((shared / "suites/ospfv2").rglob("frr-*.json"))):
        if "overlapping_prefix" not in path.name and "unnumbered_point_to_multi" not in path.name:
            continue
        suite, routers = json.loads(path.read_text()), {}
        for name, settings in suite["routers"].items():
            routers[name] = Spate(lab, f"s{number}{name}", settings["router_id"])
            routers[name].overrides = settings | {"ospf": {"min_ls_interval_ms": 1100}}
            for entry in settings["interfaces"]:
                entry["device"] = entry["name"]
                if "ospf" in entry:
                    entry["ospf"] |= {"hello_interval": 1, "dead_interval": 4}
        for place, ends in enumerate(suite["links"]):
            switch = lab.switch(f"s{number}l{place}")
            for name, device in (end.split(":") for end in ends):
                lab.plug(switch, routers[name], "").set("down")
                ip(routers[name], f"link set {switch.name} name {device} up")
        for router in routers.values():
            router.start()
        for name, tables in suite["steps"][0]["expect"].items():
            expectations += [(routers[name], *item) for item in tables["routes"].items()]
    assert len(expectations) == 13

    def holds(router, prefix, words):
        route = router.routes().get(prefix)
        return route and fnmatch(f"{route.type} {route.cost} via", words)

    wait_for_all(*(partial(holds, *expectation) for expectation in expectations))
    unnumbered = expectations[-1][0]
    wait_for(lambda: unnumbered.ask("ping 10.0.10.1 --count 1").returncode == 0)
