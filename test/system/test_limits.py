"""Each limit on the real daemon, which has a cap on its memory, and every wait one on its time."""

import resource
import socket
import struct
import subprocess

import pytest

from lab import wire
from lab.bird import Bird
from lab.network import Node, wait_for, wait_for_all
from lab.settings import External, Ospf
from lab.spate import PROGRAMS, Spate

MAC = "02:00:00:00:00:01"
HEADROOM_KB = 48 << 10


def cap_memory(spate):
    limit = (spate.memory_kb("VmData") + HEADROOM_KB) << 10
    resource.prlimit(spate.daemon.pid, resource.RLIMIT_DATA, (limit, limit))


def address(number):
    return f"10.{1 + (number >> 16)}.{number >> 8 & 255}.{number & 255}"


def hello(number, interval=10):
    body = struct.pack("!4sHBBI8x", wire.packed("255.0.0.0"), interval, 2, 0, 40)
    packet = wire.ospf_packet(1, address(number), 0, body)
    return wire.ip_packet(address(number), "224.0.0.5", packet, protocol=89, ttl=1)


def first_fragment(number):
    packet = bytearray(wire.ip_packet(address(number), "10.0.0.1", bytes(1000)))
    packet[6], packet[10:12] = 0x20, bytes(2)
    packet[10:12] = wire.checksum(packet[:20])
    return packet


def arp_request(number):
    return wire.arp_request("02:00:00:00:00:09", address(number), "10.0.0.1")


def framed(make):
    return lambda number: wire.frame(MAC, "02:00:00:00:00:09", make(number))


@pytest.mark.parametrize(
    "make, counter, listing, limit",
    [
        (framed(hello), "ospf_neighbor_limit", "neighbors", 1000),
        (framed(lambda number: hello(number, 11)), "ospf_problem_limit", "problems", 256),
        (framed(first_fragment), "reassembly_full", None, 64),
        (arp_request, "arp_table_full", "arp", 49152),
    ],
    ids=["neighbors", "problems", "fragments", "arp"],
)
def test_a_flood_from_many_senders_meets_its_limit(lab, make, counter, listing, limit):
    spate, crowd = Spate(lab, "spate", "1.1.1.1"), Node(lab, "crowd")
    port, _ = lab.link("wire", spate, "10.0.0.1/8", crowd, "", Ospf(hello=10, dead=40))
    port.settings["mac"] = MAC
    spate.overrides["dataplane"] = {"police": {"arp": 1000000}}
    host = lab.host("lan", spate, "192.168.0")
    spate.start()
    cap_memory(spate)
    with crowd.entered(), socket.socket(socket.AF_PACKET, socket.SOCK_RAW) as sender:
        sender.bind(("wire", 0))
        for first in range(0, 1_000_000, 500):
            for number in range(first, first + 500):
                sender.send(make(number))
            if spate.show("drops")[counter] > 0:
                break
    assert spate.show("drops")[counter] > 0
    assert host.pings("192.168.0.1")
    assert listing is None or limit - 1 <= len(spate.show(listing)) <= limit + 1


def test_twenty_times_the_lsas_and_more_than_the_routes(lab):
    spate, bird = Spate(lab, "spate", "1.1.1.1"), Bird(lab, "bird", "2.2.2.2")
    late = Spate(lab, "late", "3.3.3.3")
    direct = Ospf(network="point-to-point", dead=40)
    lab.link("wire", spate, "10.0.0.1/24", bird, "10.0.0.2/24", direct)
    lab.link("on", late, "10.0.1.1/24", bird, "10.0.1.2/24", direct)
    left, _ = lab.host("left", spate, "10.1.0"), lab.host("right", bird, "10.2.0")
    spate.overrides["limits"] = {"lsas": 200, "routes": 150}
    spate.start()
    cap_memory(spate)
    bird.start()
    wait_for(lambda: left.pings("10.2.0.2"))
    bird.externals = [External(f"20.{n // 256}.{n % 256}.0/24") for n in range(4000)]
    bird.reload()
    wait_for_all(
        lambda: spate.show("drops")["ospf_lsa_limit"] >= 1000,
        lambda: spate.show("drops")["route_limit"],
    )
    late.start()
    wait_for(lambda: spate.show("database --router 3.3.3.3 --type router"))
    status = spate.show("status")
    assert status["overloaded"]
    assert status["lsas"] <= 210
    assert status["routes_waiting"] > 0
    assert left.pings("10.2.0.2")
    del bird.externals[50:]
    bird.reload()
    wait_for(lambda: not spate.show("status")["overloaded"], 120)
    wait_for(lambda: len(spate.show("database --type external")) == 50, 100)
    assert spate.json("verify")["ok"]
    assert "Full ->" not in spate.log("spated")


def test_a_client_past_the_limit_takes_the_place_of_the_idlest(lab):
    spate = Spate(lab, "spate", "1.1.1.1")
    lab.host("lan", spate, "10.1.0")
    spate.start()
    cap_memory(spate)
    clients = [socket.socket(socket.AF_UNIX) for _ in range(300)]
    for client in clients:
        client.connect(spate.socket)
    assert spate.show("drops")["client_limit"] == 300 + 1 - 32
    clients[0].settimeout(20)
    assert b"spated has 32 clients" in clients[0].recv(1000)
    for client in clients:
        client.close()


@pytest.mark.parametrize(
    "text, complaint",
    [
        (None, "larger than 256 MiB"),
        ("interfaces = " + "(" * 1_000_000, "nested more than 16 deep"),
        ('@include "spate.conf"\n' * 1000, "files include each other"),
        ("".join(f"key{n} = 1;\n" for n in range(200_000)), "more than 64 keys"),
        ("interfaces = (" + "{ }," * 500_000 + "{ } );", "interfaces"),
    ],
    ids=["size", "nesting", "includes", "keys", "items"],
)
def test_a_monstrous_file_is_refused_in_little_time_and_memory(tmp_path, text, complaint):
    path = tmp_path / "spate.conf"
    with open(path, "w") as file:
        file.write(text or "")
        file.truncate(len(text) if text else 1 << 40)
    capped = ["prlimit", f"--data={1 << 30}", "--cpu=30", PROGRAMS / "spated"]
    result = subprocess.run([*capped, "--check", "--config", path], capture_output=True, text=True)
    assert result.returncode == 1
    assert complaint in result.stderr
    assert len(result.stderr.splitlines()) <= 1001
