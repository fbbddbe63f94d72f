"""The real daemon on DPDK's virtual devices."""

import signal

import pytest

from lab import wire
from lab.network import wait_for
from lab.settings import External
from lab.spate import Spate

OURS, THEIRS = "02:00:00:00:00:01", "02:00:00:00:00:02"
OURS_OUT, NEXT_HOP = "02:00:00:00:01:01", "02:00:00:00:01:02"


def udp(destination, ttl=64, source="10.0.0.2"):
    return wire.ip_packet(source, destination, bytes(range(40)), ttl=ttl)


@pytest.mark.parametrize("lpm", ["rte_fib", "rte_lpm"])
def test_pcap_frames_in_and_out(lab, lpm):
    router = Spate(lab, "spate", "1.1.1.1")
    good = ["172.16.0.1", "172.16.255.255", "10.0.1.2", "8.8.8.8"] * 50
    damaged = bytearray(udp("172.16.0.1"))
    damaged[10] ^= 1
    packets = [udp(address) for address in good] + [
        bytes(damaged),
        udp("172.16.0.1", ttl=1),
        udp("172.16.9.9"),
        udp("172.16.0.1", source="127.0.0.1"),
    ]
    wire.write_pcap(
        router.folder / "in.pcap",
        [wire.frame(OURS, THEIRS, packet) for packet in packets]
        + [wire.frame(NEXT_HOP, THEIRS, udp("172.16.0.1"))],
    )
    router.overrides = {
        "dataplane": {"lpm": lpm},
        "interfaces": [
            {
                "name": "in",
                "device": "net_pcap0,rx_pcap=in.pcap,tx_pcap=back.pcap",
                "mac": OURS,
                "address": "10.0.0.1/24",
                "arp": [{"address": "10.0.0.2", "mac": THEIRS}],
            },
            {
                "name": "out",
                "device": "net_pcap1,tx_pcap=out.pcap",
                "mac": OURS_OUT,
                "address": "10.0.1.1/24",
                "arp": [{"address": "10.0.1.2", "mac": NEXT_HOP}],
            },
        ],
        "static_routes": [
            {"prefix": "172.16.0.0/16", "via": "10.0.1.2"},
            {"prefix": "0.0.0.0/0", "via": "10.0.1.2"},
            {"prefix": "172.16.9.0/28", "blackhole": True},
        ],
    }
    router.start()
    expected = {
        "ip_checksum": 1,
        "ttl_expired": 1,
        "blackhole": 1,
        "martian_source": 1,
        "other_station": 1,
    }
    wait_for(lambda: {name: n for name, n in router.show("drops").items() if n} == expected)
    assert router.show("interfaces")[0]["rx_packets"] == len(packets) + 1
    router.kill(signal.SIGTERM)

    def ip_frames(name):
        return [
            frame for frame in wire.read_pcap(router.folder / name) if frame[12:14] == b"\x08\0"
        ]

    assert ip_frames("out.pcap") == [
        wire.frame(NEXT_HOP, OURS_OUT, udp(address, ttl=63)) for address in good
    ]
    [error] = ip_frames("back.pcap")
    assert error[34:36] == bytes([11, 0])
    assert error[42:] == udp("172.16.0.1", ttl=1)


def test_the_kernel_stops_merging_and_forwarding(lab):
    router = Spate(lab, "router", "1.1.1.1")
    lab.host("left", router, "10.0.0")
    router.run("ethtool", "-K", "left", "gro", "on")
    router.sysctl("ipv4/ip_forward", 1)
    router.start()
    assert "generic-receive-offload: off" in router.run("ethtool", "-k", "left")
    assert router.run("cat", "/proc/sys/net/ipv4/conf/left/forwarding") == "0\n"


def test_many_static_routes_follow_their_link(lab):
    router = Spate(lab, "router", "1.1.1.1")
    host = lab.host("left", router, "10.0.0")
    router.externals = [
        External(f"64.{i >> 8}.{i & 255}.0/24", via="10.0.0.2") for i in range(3000)
    ]
    router.start()

    def announced():
        rows = router.show("database")
        return sum(row["type"] == 5 and row["age"] < 3600 for row in rows)

    for state, count in [("up", 3000), ("down", 0), ("up", 3000)]:
        host.port("left").set(state)
        wait_for(lambda: router.show("status")["routes"] == count + (state == "up"))
        wait_for(lambda: announced() == count)
