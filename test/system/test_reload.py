"""A reload changes what differs, and nothing else."""

import signal
from dataclasses import replace

import pytest

from lab.bird import Bird
from lab.frr import Frr
from lab.network import wait_for, wait_for_all
from lab.settings import Area, External, Key, Ospf
from lab.spate import Spate
from lab.stream import Stream

DIRECT = Ospf(network="point-to-point", dead=10)
OLD, NEW = Key(1, "md5", "old-secret"), Key(2, "md5", "new-secret")


def test_changes_of_every_kind_lose_no_packet_and_no_neighbor(lab):
    spate = Spate(lab, "spate", "1.1.1.1")
    frr, bird = Frr(lab, "frr", "2.2.2.2"), Bird(lab, "bird", "3.3.3.3")
    west, _ = lab.link(
        "west", spate, "10.0.1.1/24", frr, "10.0.1.2/24", replace(DIRECT, keys=(OLD,))
    )
    east, _ = lab.link("east", spate, "10.0.2.1/24", bird, "10.0.2.2/24", replace(DIRECT, area=1))
    left, _ = lab.host("left", frr, "10.1.0"), lab.host("right", spate, "10.2.0")
    lab.host("far", bird, "10.3.0", area=1)
    spate.ports.remove(east)
    for router in (spate, frr, bird):
        router.start()
    wait_for(lambda: spate.show("routes 10.1.0.2"))
    stream = Stream(left, "10.2.0.2")

    assert spate.reload() == set()
    west.ospf = replace(west.ospf, cost=7, keys=(NEW, OLD), retransmit=3)
    assert spate.reload() == {
        "interfaces[west].ospf.cost changed",
        "interfaces[west].ospf.retransmit_interval changed",
        "interfaces[west].ospf.keys[2] added",
    }
    wait_for(lambda: spate.show("routes 10.1.0.2")[0]["cost"] == 17)

    spate.ports.append(east)
    assert spate.reload() == {"interfaces[east] added"}
    wait_for(lambda: left.pings("10.3.0.2"))

    spate.areas[1] = Area(ranges=("10.3.0.0/16",))
    spate.externals = [External("10.1.0.0/24", via="10.0.1.2"), External("192.0.2.0/24", metric=5)]
    spate.command()
    spate.daemon.send_signal(signal.SIGHUP)
    wait_for_all(lambda: "10.3.0.0/24" not in frr.routes(), lambda: "10.3.0.0/16" in frr.routes())
    wait_for(lambda: "192.0.2.0/24" in bird.routes())
    assert spate.show("routes 10.1.0.2")[0]["type"] == "static"
    assert spate.json("verify")["ok"]

    spate.externals = [External("192.0.2.0/24", metric=6)]
    spate.reload()
    assert spate.show("routes 10.1.0.2")[0]["type"] == "intra-area"
    wait_for(lambda: bird.routes()["192.0.2.0/24"].type2_cost == 6)

    spate.ports.remove(east)
    assert spate.reload() == {"interfaces[east] removed"}
    wait_for(lambda: not bird.is_full_with(spate), 5)  # well within the dead interval
    wait_for(lambda: "10.3.0.0/16" not in frr.routes())
    assert {row["area"] for row in spate.show("database")} == {"0.0.0.0", None}

    assert stream.lost() == []
    assert spate.json("verify")["ok"]
    assert "on west: Full ->" not in spate.log("spated")


def test_a_faulty_file_and_a_dry_run_change_nothing(lab):
    spate = Spate(lab, "spate", "1.1.1.1")
    host = lab.host("lan", spate, "10.1.0")
    spate.start()
    before = spate.show("config")

    spate.port("lan").address = "10.1.0.9/24"
    spate.overrides = {"limits": {"routes": 5}, "log_level": "loud", "hostnam": "a"}
    path = spate.command()[-1]
    result = spate.ask("reload")
    assert result.returncode == 1
    assert result.stdout == ""
    assert [line.startswith(f"{path}:1: ") for line in result.stderr.splitlines()] == [
        True,
        True,
        False,
    ]
    spate.daemon.send_signal(signal.SIGHUP)
    wait_for(lambda: spate.log("spated").count('unknown key "hostnam"') == 2)

    spate.overrides = {"router_id": "9.9.9.9"}
    for device, complaint in {"eth77": "no such Linux", "0000:7f:00.0": "needs a restart"}.items():
        spate.more_interfaces = [{"name": "new", "device": device, "address": "10.9.0.1/24"}]
        spate.command()
        assert complaint in spate.ask("reload --dry-run").stderr
        assert complaint in spate.ask("reload").stderr

    spate.more_interfaces = []
    assert spate.reload("--dry-run") == {
        "router_id changed",
        "interfaces[lan].address changed",
        "interfaces[lan] reset",
    }
    assert "1 more needs a restart" in spate.ask("reload --dry-run").stdout
    assert spate.show("config") == before
    assert host.pings("10.1.0.1")

    spate.reload()
    assert spate.show("status")["router_id"] == "1.1.1.1"
    assert host.pings("10.1.0.9")
    assert not host.pings("10.1.0.1")


def test_devices_come_go_and_change(lab):
    spate, peer = Spate(lab, "spate", "1.1.1.1"), Spate(lab, "peer", "2.2.2.2")
    left, right = lab.host("left", spate, "10.1.0"), lab.host("right", spate, "10.2.0", mtu=9000)
    lab.host("still", spate, "10.3.0")
    lab.link("trunk", spate, "10.0.0.1/24", peer, "10.0.0.2/24", DIRECT)
    changing = spate.port("right")
    changing.mtu = 1500
    spate.start()
    peer.start()
    stream = Stream(left, "10.3.0.2")

    changing.settings = {"driver": "af_xdp"}  # which refuses a peer with such an MTU
    spate.command()
    assert 'interface right: device "right" did not open' in spate.ask("reload").stderr
    right.run("ip", "link", "set", "right", "mtu", "1500")
    wait_for(lambda: right.pings("10.1.0.2"))
    assert "libbpf: elf" not in spate.log("spated")
    for settings in ({}, {"mac": "02:00:00:00:00:07"}, {"mtu": 9000}):
        changing.settings = settings
        assert spate.reload()
        wait_for(lambda: right.pings("10.1.0.2"))
    right.run("ip", "link", "set", "right", "mtu", "9000")
    assert right.pings("10.2.0.1", "-Mdo", "-s8972")

    for router, number in ((spate, 1), (peer, 2)):
        socket = f"socket={lab.folder}/memif,socket-abstract=no"
        router.more_interfaces = [
            {"name": "tagged", "device": "trunk", "vlan": 7, "address": f"10.0.7.{number}/24"},
            {
                "name": "shared",
                "device": f"net_memif0,{socket},role={'server' if number == 1 else 'client'}",
                "address": f"10.0.8.{number}/24",
            },
        ]
        router.reload()
    for address in ("10.0.7.2", "10.0.8.2"):
        wait_for(lambda: spate.ask(f"ping {address} --count 1").returncode == 0)
    spate.more_interfaces = []
    spate.reload()
    assert stream.lost() == []
    assert spate.json("verify")["ok"]
    assert spate.is_full_with(peer)
    assert "Full ->" not in spate.log("spated")


@pytest.mark.alone
def test_a_hundred_thousand_static_routes(lab):
    spate, peer = Spate(lab, "spate", "1.1.1.1"), Spate(lab, "peer", "2.2.2.2")
    lab.link("wire", spate, "10.0.0.1/24", peer, "10.0.0.2/24", Ospf(network="point-to-point"))

    def routes(first, via):
        return [
            {"prefix": f"{20 + (n >> 16)}.{n >> 8 & 255}.{n & 255}.0/24", "via": via}
            for n in range(first, first + 100000)
        ]

    spate.overrides = {"limits": {"routes": 100010}, "static_routes": routes(0, "10.0.0.2")}
    spate.start()
    peer.start()
    wait_for(lambda: spate.is_full_with(peer))
    spate.overrides["static_routes"] = routes(50000, "10.0.0.3")
    assert len(spate.reload()) == 1000
    assert spate.show("routes 20.0.0.1") == []
    assert spate.show("routes 22.73.239.1")[0]["next_hops"][0]["via"] == "10.0.0.3"
    assert spate.show("status")["routes"] == 100001
    wait_for(lambda: spate.json("verify")["ok"])
    assert "Full ->" not in spate.log("spated")


def test_a_warning_is_shown_and_the_file_still_loads(lab):
    spate = Spate(lab, "spate", "1.1.1.1")
    lab.host("lan", spate, "10.1.0")
    spate.more_interfaces = [
        {"name": "wan", "address": "10.0.0.1/24", "ospf": {"network": "point-to-point"}}
    ]
    warning = 'interface "wan" has no device'
    checked = spate.attempt(*spate.command(), "--check")
    assert checked.returncode == 0
    assert f"warning: {warning}" in checked.stderr
    spate.start()
    assert spate.log("spated").count(warning) == 1
    for command, logged in {"reload --dry-run": 1, "--json reload": 2}.items():
        answer = spate.ask(command)
        assert answer.returncode == 0
        assert f"warning: {warning}" in answer.stderr
        assert spate.log("spated").count(warning) == logged

    spate.more_interfaces = [{"name": "lo", "address": "10.0.0.1/32", "ospf": {}}]
    spate.reload()
    spate.command(spate.ask("show config").stdout)
    assert spate.ask("reload --dry-run").stderr == ""
