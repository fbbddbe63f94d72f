"""OSPF and BFD on interfaces that Linux keeps, while Linux changes them."""

from dataclasses import replace

from lab.bird import Bird
from lab.frr import Frr
from lab.linux import frozen, interface, ip, ip_batch, problems, reaches, restart, stop
from lab.network import Node, Port, wait_for, wait_for_all
from lab.settings import Area, External, Key, Ospf
from lab.spate import KernelSpate
from lab.tcp import talk
from lab.tunnel import tunnel

DIRECT = Ospf(network="point-to-point")
BRISK = {"hello_interval": 1, "dead_interval": 4, "retransmit_interval": 2}
HASTY = {"min_ls_interval_ms": 1100}
LOOPBACK = {"name": "lo", "device": "lo", "driver": "kernel", "ospf": {}}


def pattern(name, device, **ospf):
    return {"name": name, "device": device, "driver": "kernel", "ospf": BRISK | ospf}


def names(spate):
    return {row["name"] for row in spate.show("interfaces")}


def test_between_frr_and_bird_with_every_command(lab):
    """FRR is behind a bridge, with keys. BIRD is behind a tunnel with a peer address."""
    spate, frr = KernelSpate(lab, "spate", "10.255.0.1"), Frr(lab, "frr", "2.2.2.2")
    bird = Bird(lab, "bird", "3.3.3.3")
    lan = Ospf(bfd_ms=300, keys=(Key(1, "md5", "secret"),))
    port, _ = lab.link("lan", spate, "", frr, "10.0.1.2/24", lan)
    spate.bridge("bridge0", "lan")
    port.settings["device"] = "bridge0"
    ip(spate, "address add 10.0.1.1/24 dev bridge0")
    ip(spate, "address add 10.255.0.1/32 dev lo")
    west, east = lab.host("west", frr, "10.1.0"), lab.host("east", bird, "10.2.0")
    spate.more_interfaces = [LOOPBACK, pattern("vpn", "tun*", bfd={"interval_ms": 300})]
    spate.overrides |= {"router_id": None, "limits": None, "metrics": "127.0.0.1:9589"}
    spate.overrides["ospf"] = HASTY
    bird.ports.append(Port(bird, "tun0", "10.9.0.2/32", replace(DIRECT, bfd_ms=300), 1280))
    spate.start()
    frr.start()
    assert spate.show("status")["router_id"] == "10.255.0.1"
    assert names(spate) == {"lan", "lo"}

    with tunnel("tun0", spate, bird):
        wait_for(lambda: problems(spate) == {("tun0", "address is absent")})
        ip(spate, "address add 10.9.0.1 peer 10.9.0.2 dev tun0")
        ip(bird, "address add 10.9.0.2 peer 10.9.0.1 dev tun0")
        bird.start()
        wait_for(lambda: [row["state"] for row in spate.show("bfd")] == ["Up", "Up"])
        reaches(west, "10.2.0.2")
        assert talk(west, east, "10.2.0.2", 100_000) == "10.1.0.2"
        row = interface(spate, "tun0")
        assert (row["network"], row["mtu"], row["mac"]) == ("point-to-point", 1280, None)
        assert row["rx_bytes"] > 100_000
        assert problems(spate) == set()
        ask_everything(spate)

        # The router-LSA outgrows both MTUs. The ID stays, though a higher address has come.
        services = [f"10.255.1.{number}/32" for number in range(1, 151)]
        ip_batch(spate, [f"address add {address} dev lo" for address in services])
        wait_for(lambda: set(services) <= set(frr.routes()) & set(bird.routes()))
        assert spate.reload() == set()
        restart(spate)
        assert spate.show("status")["router_id"] == "10.255.0.1"
        assert "routes restored, 2 adjacencies awaited" in spate.log("spated")
        assert "10.2.0.0/24" in spate.routes()
        ip(spate, "address delete 10.255.0.1/32 dev lo")
        wait_for(lambda: "10.255.0.1/32" not in frr.routes())
        assert set(services) <= set(frr.routes())
        assert "Full ->" not in spate.log("spated")

    wait_for_all(lambda: names(spate) == {"lan", "lo"}, lambda: "10.2.0.0/24" not in frr.routes())
    frr.run("nft", "add table f; add chain f o { type filter hook output priority 0; }")
    frr.run("nft", "add rule f o udp dport 3784 drop")
    wait_for(lambda: "(it fell silent)" in spate.log("spated").split("tun0: link down")[-1])
    stop(spate)


def ask_everything(spate):
    for what in ("routes", "ospf-routes", "database", "events", "drops", "neighbors"):
        assert spate.show(what)
    for what in ("workers", "policers", "arp"):
        assert spate.show(what) == []
        assert "Linux" in spate.ask(f"show {what}").stdout
    for command, hint in (("trace", "tcpdump"), ("capture", "tcpdump"), ("clear arp", "ip neigh")):
        assert hint in spate.ask(command).stderr
    assert spate.show("status")["workers"] == 0
    assert spate.json("verify")["ok"]
    assert "left to Linux" in spate.ask("explain 10.2.0.2").stdout
    assert spate.json("ping 10.2.0.2 --count 1 --source 10.255.0.1 --size 3000")[0]["ttl"] == 63
    assert "fragmentation" in spate.ask("ping 10.2.0.2 -c1 --size 1400 --dont-fragment").stdout
    assert "no route" in spate.ask("ping 192.0.2.1 --count 1").stdout
    assert [row["from"] for row in spate.json("traceroute 10.1.0.2")] == ["10.0.1.2", "10.1.0.2"]
    assert 'spate_interface_up{interface="tun0"} 1' in spate.metrics()
    spate.json("clear counters")
    assert interface(spate, "tun0")["rx_bytes"] < 100_000

    (spate.folder / "shown.conf").write_text(
        spate.ask("show config").stdout.replace("(secret)", "secret")
    )
    spate.run(str(spate.programs / "spated"), "--check", "--config", f"{spate.folder}/shown.conf")


def test_many_interfaces_come_go_and_change(lab):
    near, far = KernelSpate(lab, "near", "1.1.1.1"), KernelSpate(lab, "far", "2.2.2.2")
    count = 60  # three times net.ipv4.igmp_max_memberships
    for router in (near, far):
        router.more_interfaces = [pattern("links", "v*", network="point-to-point")]
        router.overrides["ospf"] = HASTY
        router.sysctl("ipv4/ip_forward", 1)
        router.start()

    def full(router):
        return {row["interface"] for row in router.show("neighbors") if row["state"] == "Full"}

    def make(numbers):
        pairs = [f"v{n} index {n + 10} type veth peer v{n} index {n + 2000}" for n in numbers]
        ip_batch(near, [f"link add {pair} netns {far.namespace}" for pair in pairs])
        for side, router in enumerate((near, far)):
            ip_batch(router, [f"address add 10.0.{n}.{side}/31 dev v{n}" for n in numbers])
            ip_batch(router, [f"link set v{n} up" for n in numbers])

    everything = {f"v{number}" for number in range(count)}
    make(range(count))
    wait_for(lambda: full(near) == everything)
    assert problems(near) == set()

    near.json("interface v0 down")
    ip_batch(near, ["link delete v1", "link set v2 down", "link set v2 name other up"])
    ip_batch(near, ["link set v3 down", "link set v3 name v3b up", "link set v4 mtu 500"])
    ip_batch(near, ["address add 10.1.0.1/24 dev v5", "address flush dev v6"])
    near.sysctl("ipv4/conf/v7/forwarding", 0)
    near.sysctl("ipv4/conf/v8/rp_filter", 1)
    near.run("nft", "add table f; add chain f o { type filter hook output priority 0; }")
    near.run("nft", "add rule f o oifname v9 drop")
    wait_for_all(
        lambda: names(near) == everything - {"v1", "v2", "v3"} | {"v3b"},
        lambda: full(near) == everything - {"v0", "v1", "v2", "v3", "v4", "v6", "v9"} | {"v3b"},
        lambda: "10.1.0.0/24" in far.routes(),
        lambda: problems(near)
        >= {
            ("v4", "device MTU too small"),
            ("v6", "address is absent"),
            ("v7", "kernel does not forward"),
            ("v8", "rp_filter drops packets"),
            ("v9", "Linux does not send"),
        },
    )
    assert interface(near, "v5")["addresses"] == ["10.0.5.0/31", "10.1.0.1/24"]
    assert "on v5: Full ->" not in near.log("spated")
    assert near.show("drops")["socket_refused"] > 0

    # The news finds netlink's buffer full, and an interface returns under its old number.
    with frozen(near):
        ip_batch(near, ["link set lo mtu 9000", "link set lo mtu 9001"] * 2000)
        ip_batch(near, ["link delete v10", "link delete v11", "address delete 10.1.0.1/24 dev v5"])
        make([1, 10])
    wait_for_all(
        lambda: "v11" not in names(near),
        lambda: {"v1", "v10"} <= full(far),
        lambda: "10.1.0.0/24" not in far.routes(),
    )
    assert "news of Linux's interfaces was lost" in near.log("spated")
    assert not interface(near, "v0")["enabled"]
    wait_for(lambda: near.ask("verify").returncode == 0)


def test_a_virtual_link_and_a_flood_over_a_slow_link(lab):
    """Linux has none of the routes that the virtual link needs. The link carries 8 Mb/s."""
    spate, middle = KernelSpate(lab, "spate", "1.1.1.1"), Frr(lab, "middle", "2.2.2.2")
    far, sink = KernelSpate(lab, "far", "3.3.3.3"), KernelSpate(lab, "sink", "4.4.4.4")
    lab.link("west", spate, "10.0.1.1/24", middle, "10.0.1.2/24", replace(DIRECT, area=1))
    lab.link("east", middle, "10.0.2.1/24", far, "10.0.2.2/24", replace(DIRECT, area=1))
    lab.link("core", spate, "10.0.3.1/24", sink, "10.0.3.2/24", replace(DIRECT, bfd_ms=500))
    lab.host("behind", far, "10.2.0", area=2)
    spate.areas[1] = Area(virtual_links=("3.3.3.3",))
    far.areas[1] = Area(virtual_links=("1.1.1.1",))
    spate.overrides["kernel"] = {"export": {"table": 42}}
    for router in (spate, middle, far, sink):
        router.start()
    wait_for_all(lambda: spate.is_full_with(far), lambda: "10.2.0.0/24" in sink.routes())

    middle.kill()
    stop(far)
    wait_for(lambda: spate.neighbors() == [("4.4.4.4", "Full")])
    spate.run(*"tc qdisc add dev core root tbf rate 8mbit burst 8k limit 1m".split())
    spate.externals = [External(f"20.{n >> 8}.{n & 255}.0/24") for n in range(15000)]
    spate.reload()
    wait_for(lambda: sink.show("status")["routes"] > 15000)
    assert "Full ->" not in sink.log("spated")
    assert sink.show("drops")["rx_missed"] == 0
    assert spate.show("drops")["socket_refused"] == 0


def test_it_starts_small_and_says_what_it_lacks(lab):
    spate = KernelSpate(lab, "spate", "1.1.1.1")
    spate.more_interfaces = [LOOPBACK, {"name": "wan", "device": "wire", "driver": "kernel"}]
    spate.overrides |= {"router_id": None, "limits": None}
    assert "set router_id" in spate.attempt(*spate.command()).stderr

    del spate.overrides["router_id"]
    spate.start()
    if "checked" not in spate.programs.parts:
        assert spate.memory_kb("VmRSS") < 40_000
    wait_for(lambda: problems(spate) == {("wan", "device is absent")})
    spate.json("interface wan down")
    lab.link("wire", spate, "10.0.0.1/24", Node(lab, "host"), "10.0.0.2/24")
    wait_for(lambda: interface(spate, "wan")["address"] == "10.0.0.1/24")
    assert not interface(spate, "wan")["enabled"]

    spate.more_interfaces.pop()
    del spate.port("wire").settings["driver"]
    spate.command()
    assert 'add host_interface = "spate0"' in spate.ask("reload").stderr
    spate.overrides["host_interface"] = "spate0"
    spate.command()
    assert "the first bypass interface needs a restart" in spate.ask("reload").stderr
    ip(spate, "address flush dev wire")
    restart(spate)
    assert spate.show("status")["workers"] == 1
    reaches(spate, "10.0.0.2")
