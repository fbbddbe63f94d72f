"""Every kind of port: an adjacency and traffic, alone and in a chain, and after its loss."""

import signal
import socket
import struct
import time
from pathlib import Path

import pytest

from lab.bird import Bird
from lab.network import wait_for, wait_for_all
from lab.settings import Ospf
from lab.spate import Spate

OSPF = {
    "network": "point-to-point",
    "hello_interval": 1,
    "dead_interval": 4,
    "retransmit_interval": 2,
}
QUICK = Ospf(network="point-to-point")
MEMIF = "net_memif0,socket={},socket-abstract=no,role="
# The end that listens, and the end that dials.
SOCKETS = {
    "memif": (MEMIF + "server", MEMIF + "client"),
    "vhost": ("net_vhost0,iface={}", "net_virtio_user0,path={}"),
    "virtio-user": ("net_virtio_user0,path={},server=1", "net_vhost0,iface={},client=1"),
}


def routers(lab, count):
    made = [Spate(lab, f"r{n}", f"{n}.{n}.{n}.{n}") for n in range(1, count + 1)]
    for router in made:
        router.overrides["ospf"] = {"min_ls_interval_ms": 100, "min_ls_arrival_ms": 50}
    return made


def add_interface(router, name, device, address, **more):
    router.more_interfaces.append(
        {"name": name, "device": device, "address": address, "ospf": OSPF, **more}
    )


def join_by_socket(lab, kind, pair, subnet, **more):
    for number, (router, device) in enumerate(zip(pair, SOCKETS[kind]), 1):
        add_interface(
            router, kind, device.format(lab.folder / kind), f"{subnet}.{number}/24", **more
        )


def hosts_at(lab, first, last, mtu=1500):
    return lab.host("left", first, "10.1.0", mtu=mtu), lab.host("right", last, "10.2.0", mtu=mtu)


def carries(left, size=1472):
    wait_for(lambda: left.pings("10.2.0.2"))
    return left.pings_steadily("10.2.0.2", size)


def have_converged(pair):
    """Until then a ping may pass by the LSA that a router left behind, which it will replace."""
    first, second = pair
    return (
        first.is_full_with(second)
        and second.is_full_with(first)
        and all(
            "point-to-point" in [link["type"] for link in row["links"]]
            for row in first.show("database --type router")
        )
        and first.database() == second.database()
    )


def test_a_chain_of_every_kind(lab):
    chain = routers(lab, 5)
    bird = Bird(lab, "bird", "9.9.9.9")
    left, _ = hosts_at(lab, chain[0], bird)
    xdp, pcap = lab.link("veth", chain[0], "10.0.1.1/24", chain[1], "10.0.1.2/24", QUICK)
    xdp.settings["driver"] = "af_xdp"
    pcap.settings["device"] = "net_pcap0,rx_iface_in=veth,tx_iface=veth"
    join_by_socket(lab, "memif", chain[1:3], "10.0.2")
    join_by_socket(lab, "vhost", chain[2:4], "10.0.3")
    lab.link("packet", chain[3], "10.0.4.1/24", chain[4], "10.0.4.2/24", QUICK)
    add_interface(chain[4], "tap", "net_tap0,iface=tap", "10.0.5.1/24")
    for router in chain:
        router.start()
    lab.link("beyond", chain[4], "", bird, "10.0.5.2/24", QUICK)
    # DPDK gives the kernel's side its own address, which a bridge would keep for itself.
    chain[4].run("ip", "link", "set", "tap", "address", "02:00:00:00:05:fe")
    chain[4].bridge("bridge0", "tap", "beyond")
    bird.start()
    for near, far in zip(chain, [*chain[1:], bird]):
        wait_for_all(lambda: near.is_full_with(far), lambda: far.is_full_with(near))
    assert carries(left)
    assert left.trace("10.2.0.2")[1:-1] == [f"10.0.{n}.2" for n in range(1, 6)]


@pytest.mark.parametrize("kind", SOCKETS)
def test_the_other_end_comes_late_goes_and_returns(lab, kind):
    pair = routers(lab, 2)
    left, _ = hosts_at(lab, *pair, mtu=9000)
    join_by_socket(lab, kind, pair, "10.0.0", mtu=9000)
    pair[1].start()
    assert pair[1].show("interfaces")[-1]["link"] == "down"
    pair[0].start()
    assert carries(left, 8972)
    for going, staying in (pair, pair[::-1]):
        going.kill()
        wait_for(lambda: staying.show("interfaces")[-1]["link"] == "down")
        going.start()
        wait_for(lambda: have_converged(pair))
        assert carries(left, 8972)
    for router in pair:
        router.kill(signal.SIGTERM)
        assert router.daemon.returncode == 0


def test_it_stops_while_a_port_still_waits(lab):
    [router] = routers(lab, 1)
    join_by_socket(lab, "virtio-user", [router], "10.0.0")
    router.start()
    wait_for((lab.folder / "virtio-user").exists)
    router.kill(signal.SIGTERM)
    assert router.daemon.returncode == 0


@pytest.mark.parametrize("driver", ["af_packet", "af_xdp"])
def test_a_linux_interface_is_deleted_and_made_again(lab, driver):
    pair = routers(lab, 2)
    left, _ = hosts_at(lab, *pair)
    for again in (False, True):
        for port in lab.link("veth", pair[0], "10.0.0.1/24", pair[1], "10.0.0.2/24", QUICK):
            port.settings["driver"] = driver
        for router in [] if again else pair:
            router.start()
        assert carries(left)
        pair[0].run("ip", "link", "delete", "veth")
        wait_for(lambda: pair[0].neighbors() == [])


@pytest.mark.parametrize("driver", ["af_packet", "af_xdp"])
def test_an_idle_worker_sleeps_until_a_frame_comes(lab, driver):
    router = Spate(lab, "spate", "1.1.1.1")
    host = lab.host("lan", router, "10.1.0")
    router.port("lan").settings["driver"] = driver
    router.start()
    threads = Path(f"/proc/{router.daemon.pid}/task").iterdir()
    [worker] = [thread for thread in threads if "worker" in (thread / "comm").read_text()]

    def sleeps():
        status = (worker / "status").read_text()
        return int(status.split("\nvoluntary_ctxt_switches:")[1].split()[0])

    before = sleeps()
    time.sleep(1)
    assert sleeps() - before < 100  # naps would be over a thousand
    wait_for(lambda: host.pings("10.1.0.1"))


@pytest.mark.parametrize("driver", ["af_packet", "af_xdp"])
def test_vlans_share_a_device(lab, driver, capture):
    pair = routers(lab, 2)
    left, _ = hosts_at(lab, *pair)
    ports = lab.link("trunk", pair[0], "10.0.0.1/24", pair[1], "10.0.0.2/24")
    ports[0].settings["driver"] = driver
    for number, router in enumerate(pair, 1):
        for vlan in (10, 20):
            address = f"10.0.{vlan}.{number}/24"
            add_interface(
                router, f"v{vlan}", "trunk", address, vlan=vlan, **ports[number - 1].settings
            )
    seen = capture(ports[1])
    for router in pair:
        router.start()
    wait_for(
        lambda: len(pair[0].routes()["10.2.0.0/24"].via) == 2
        if "10.2.0.0/24" in pair[0].routes()
        else False
    )
    assert carries(left)
    assert left.pings("10.0.0.1")
    for vlan in (10, 20):
        assert seen.matching(
            f"vlan.id == {vlan} && vlan.priority == 6 && ip.src == 10.0.{vlan}.1 && ospf"
        )
    assert not seen.matching("ospf && !vlan")


def test_more_workers_than_cpus_share_flows_and_keep_their_order(lab):
    pair = routers(lab, 2)
    left, right = hosts_at(lab, *pair)
    join_by_socket(lab, "memif", pair, "10.0.0")
    pair[0].overrides["dataplane"] = {"worker_cpus": [0, 0, 0, 0]}
    for router in pair:
        router.start()
    assert carries(left)
    assert [row["queues"] for row in pair[0].show("interfaces")] == [4, 1]
    with right.entered():
        sink = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    with left.entered():
        flows = [socket.socket(socket.AF_INET, socket.SOCK_DGRAM) for _ in range(64)]
    sink.bind(("10.2.0.2", 9))
    sink.settimeout(20)
    expected = [0] * len(flows)
    for turn in range(20):
        for number, flow in enumerate(flows):
            for step in (0, 1):
                flow.sendto(struct.pack("II", number, 2 * turn + step), ("10.2.0.2", 9))
        for _ in range(2 * len(flows)):
            number, count = struct.unpack("II", sink.recv(8))
            assert count == expected[number]
            expected[number] += 1
    rows = [row for row in pair[0].show("workers") if row["interface"] == "left"]
    assert [row["rx_packets"] >= 40 for row in rows] == [True] * 4
