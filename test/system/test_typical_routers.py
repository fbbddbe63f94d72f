"""The examples in config/, as they stand, each beside FRR or BIRD with traffic."""

from contextlib import ExitStack

import pytest

from lab.bgp import BirdBeside
from lab.bird import Bird
from lab.frr import Frr
from lab.linux import gateways, ip, kernel_routes, reaches
from lab.network import Node, Port, wait_for
from lab.settings import External, Ospf
from lab.spate import KernelSpate
from lab.tcp import talk
from lab.tunnel import tunnel

DIRECT = Ospf(network="point-to-point", hello=10, dead=40)
SPEAKER = """
    router id 192.0.2.{own}; protocol device {{ }} {more}
    protocol bgp {{
        local 192.0.2.{own} as 6450{own}; neighbor 192.0.2.{peer} as 6450{peer};
        connect delay time 1; ipv4 {{ import all; export {given}; }};
    }}"""


@pytest.fixture
def tunnels():
    with ExitStack() as stack:
        yield stack


def test_a_community_gateway_offers_a_default_while_bgp_has_one(lab, tunnels):
    gateway, node = KernelSpate(lab, "gateway", "10.255.0.1"), Bird(lab, "node", "10.255.0.2")
    provider = Bird(lab, "provider", "192.0.2.2")
    lab.link("eth0", gateway, "192.0.2.1/30", provider, "192.0.2.2/30")
    ip(provider, "address add 203.0.113.1/32 dev lo")
    ip(gateway, "address add 10.255.0.1/32 dev lo")
    ip(gateway, "route add default via 192.0.2.2")
    user = lab.host("user", node, "10.9.0")
    node.externals = [External("192.168.7.0/24"), External("10.7.0.0/16")]
    example = gateway.example("community-gateway.conf")
    for line in example.splitlines():
        if line.startswith("#   "):
            gateway.run("sh", "-c", line[4:])
    gateway.start(example)

    tunnels.enter_context(tunnel("wg0", gateway, node))
    ip(gateway, "address add 10.255.0.1 peer 10.255.0.2 dev wg0")
    ip(node, "address add 10.255.0.2 peer 10.255.0.1 dev wg0")
    node.ports.append(Port(node, "wg0", "10.255.0.2/32", DIRECT, 1280))
    node.start()
    reaches(user, "10.255.0.1")
    wait_for(lambda: "10.7.0.0/16" in kernel_routes(gateway, "table 42"))
    assert "192.168.7.0/24" not in kernel_routes(gateway, "table 42")
    assert kernel_routes(gateway) == {}
    assert "0.0.0.0/0" not in node.routes()

    provider.own_configuration = SPEAKER.format(
        own=2, peer=1, given="all", more="protocol static all4 { ipv4; route 0.0.0.0/0 blackhole; }"
    )
    provider.start()
    kernel = "protocol kernel { kernel table 42; ipv4 { export all; }; }"
    BirdBeside(lab, gateway, SPEAKER.format(own=1, peer=2, given="none", more=kernel)).start()
    reaches(user, "203.0.113.1")
    assert node.routes()["0.0.0.0/0"].type == "external-1"
    assert talk(user, provider, "203.0.113.1", 100000) == "192.0.2.1"
    provider.ask("disable all4")
    wait_for(lambda: "0.0.0.0/0" not in node.routes())

    tunnels.close()
    wait_for(lambda: [row["name"] for row in gateway.show("interfaces")] == ["lo"])
    wait_for(lambda: kernel_routes(gateway, "table 42") == {})


def test_a_hosting_node_announces_each_guest_while_it_is_there(lab):
    node, frr = KernelSpate(lab, "node", "10.255.0.1"), Frr(lab, "frr", "10.255.0.2")
    ip(node, "address add 10.255.0.1/32 dev lo")
    for number in (0, 1):
        ends = (node, f"10.0.{number}.1/30", frr, f"10.0.{number}.2/30")
        lab.link(
            f"eth{number}", *ends, Ospf(network="point-to-point", hello=10, dead=40, bfd_ms=1000)
        )
    client = lab.host("client", frr, "10.9.0")
    ip(node, "route add 192.168.0.0/24 dev lo")
    frr.start()
    node.start(node.example("hosting-node.conf"))

    guest = Node(lab, "guest")
    lab.link("guest7", node, "169.254.0.1/32", guest, "203.0.113.7/32")
    ip(guest, "route add default via 169.254.0.1 dev guest7 onlink")
    ip(node, "route add 203.0.113.7/32 dev guest7")
    reaches(client, "203.0.113.7")
    wait_for(lambda: frr.routes()["203.0.113.7/32"].via == {"10.0.0.1", "10.0.1.1"})
    wait_for(lambda: gateways(kernel_routes(node)["10.9.0.0/24"]) == {"10.0.0.2", "10.0.1.2"})
    assert "192.168.0.0/24" not in frr.routes()

    frr.port("eth0").set("down")
    wait_for(lambda: gateways(kernel_routes(node)["10.9.0.0/24"]) == {"10.0.1.2"})
    reaches(client, "203.0.113.7")
    guest.port("guest7").set("down")
    wait_for(lambda: "203.0.113.7/32" not in frr.routes())
    guest.port("guest7").set("up")
    wait_for(lambda: "203.0.113.7/32" in frr.routes())
    ip(node, "link delete guest7")
    wait_for(lambda: "203.0.113.7/32" not in frr.routes())


def test_an_anycast_address_is_announced_while_it_is_on_the_loopback(lab):
    server, bird = KernelSpate(lab, "server", "10.0.0.53"), Bird(lab, "bird", "10.255.0.2")
    lab.link(
        "eth0", server, "10.0.0.53/24", bird, "10.0.0.1/24", Ospf(hello=1, dead=4, bfd_ms=1000)
    )
    client = lab.host("client", bird, "10.9.0")
    bird.externals = [External("0.0.0.0/0")]
    bird.start()
    # Only so that BIRD need not wait 40 s to elect itself.
    server.start(
        server.example("anycast-server.conf").replace(
            "priority = 0;", "priority = 0; hello_interval = 1; dead_interval = 4;"
        )
    )
    wait_for(lambda: set(kernel_routes(server)) == {"default"})
    assert "198.51.100.53/32" not in bird.routes()

    ip(server, "address add 198.51.100.53/32 dev lo")
    reaches(client, "198.51.100.53")
    assert talk(client, server, "198.51.100.53", 100000) == "10.9.0.2"
    ip(server, "address delete 198.51.100.53/32 dev lo")
    wait_for(lambda: "198.51.100.53/32" not in bird.routes())
    assert server.show("status")["router_id"] == "10.0.0.53"
    assert bird.log("bird").count("from Full") == 0
