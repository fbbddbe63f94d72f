"""BFD, draining and graceful restart, beside FRR and BIRD."""

import shutil
import time
from dataclasses import replace
from types import SimpleNamespace

import pytest

from lab.bird import Bird
from lab.frr import Frr
from lab.network import wait_for, wait_for_all
from lab.settings import External, Key, Ospf
from lab.spate import PROGRAMS, Spate
from lab.stream import Stream

DIRECT = Ospf(network="point-to-point", dead=40)


def triangle(lab, kind, ospf):
    """left - west - spate - east - right, with a dearer link between the two peers."""
    spate = Spate(lab, "spate", "9.9.9.9")
    west, east = kind(lab, "west", "1.1.1.1"), kind(lab, "east", "2.2.2.2")
    lab.link("one", spate, "10.0.1.1/24", west, "10.0.1.2/24", ospf)
    lab.link("two", spate, "10.0.2.1/24", east, "10.0.2.2/24", ospf)
    lab.link("spare", west, "10.0.3.1/24", east, "10.0.3.2/24", replace(DIRECT, cost=100))
    left, _ = lab.host("left", west, "10.1.0"), lab.host("right", east, "10.2.0")
    return SimpleNamespace(spate=spate, west=west, east=east, left=left)


def way_is(net, west_via, east_via):
    """In the kernels, which forward."""
    return f"via {west_via}" in net.west.run("ip", "route", "show", "10.2.0.0/24") and (
        f"via {east_via}" in net.east.run("ip", "route", "show", "10.1.0.0/24")
    )


def start(net):
    for router in (net.spate, net.west, net.east):
        router.start()
    wait_for_all(
        lambda: way_is(net, "10.0.1.1", "10.0.2.1"), lambda: net.west.is_full_with(net.east)
    )


def wait_for_calm(spate):
    """Until no LSA has changed for longer than MinLSInterval."""
    wait_for(lambda: min(row["age"] for row in spate.show("database")) > 7)


@pytest.mark.parametrize("kind", [Frr, Bird])
def test_draining_loses_nothing(lab, kind):
    net = triangle(lab, kind, DIRECT)
    start(net)
    stream = Stream(net.left, "10.2.0.2")
    assert net.spate.json("drain") == {"drained": True, "acknowledged": True}
    wait_for(lambda: way_is(net, "10.0.3.2", "10.0.3.1"))
    assert net.spate.show("status")["drained"]
    assert net.left.pings("10.0.1.1")
    net.spate.json("undrain")
    wait_for(lambda: way_is(net, "10.0.1.1", "10.0.2.1"))
    assert stream.lost() == []


@pytest.mark.parametrize("kind", [Frr, Bird])
def test_bfd_finds_a_link_that_died_in_silence(lab, kind):
    """The intervals suit a loaded machine. bench/failures.py takes the time at 100 ms."""
    net = triangle(lab, kind, replace(DIRECT, bfd_ms=700))
    start(net)

    def sessions():
        rows = net.spate.show("bfd")
        return [(row["state"], row["peer_state"], row["detection_ms"]) for row in rows]

    wait_for(lambda: sessions() == [("Up", "Up", 2100)] * 2)
    rule = "type filter hook output priority 0; oif two drop;"
    net.east.run("nft", f"table ip mute {{ chain out {{ {rule} }}; }}")
    wait_for_all(
        lambda: way_is(net, "10.0.3.2", "10.0.3.1"), lambda: net.left.pings("10.2.0.2"), seconds=20
    )
    assert "on two: Full -> Down (LLDown)" in net.spate.log("spated")
    net.east.run("nft", "delete table ip mute")
    wait_for_all(
        lambda: sessions() == [("Up", "Up", 2100)] * 2, lambda: net.spate.is_full_with(net.east)
    )

    net.spate.port("one").ospf = DIRECT
    net.spate.reload()
    wait_for(lambda: len(sessions()) == 1)
    wait_for(lambda: net.spate.is_full_with(net.west))


@pytest.mark.parametrize("network", ["point-to-point", "broadcast"])
@pytest.mark.parametrize("kind", [Frr, Bird])
def test_a_restart_moves_no_neighbors_route(lab, kind, network):
    net = triangle(lab, kind, Ospf(network=network, keys=(Key(1, "md5", "secret"),), bfd_ms=700))
    spate = net.spate
    spate.programs = spate.folder
    for name in ("spated", "spatectl"):
        shutil.copy(PROGRAMS / name, spate.programs)
    spate.externals = [External("192.0.2.0/24")]
    start(net)
    wait_for_calm(spate)
    before, changes = spate.routes(), spate.log("spated").count("BFD with")
    for peer in (net.west, net.east):
        peer.spawn("routes", "ip", "-4", "monitor", "route")

    (spate.programs / "spated").unlink()  # as an upgrade does
    assert "cannot run" in spate.ask("restart").stderr
    shutil.copy(PROGRAMS / "spated", spate.programs)
    spate.command("interfaces = 1;")
    assert "spate.conf:1: interfaces:" in spate.ask("restart").stderr

    spate.overrides["limits"] = {"routes": 777, "lsas": 777}
    spate.command()
    assert spate.json("restart") == {"routes_saved": len(before), "acknowledged": True}
    assert spate.daemon.poll() is None
    assert spate.show("config")["limits"]["routes"] == 777
    assert net.left.pings("10.2.0.2")
    wait_for(lambda: not spate.show("status")["restarting"])
    assert "graceful restart ends: every adjacency is back" in spate.log("spated")
    assert spate.log("spated").count("BFD with") == changes
    assert len(spate.show("bfd")) == 2
    wait_for(lambda: spate.show("database --type opaque-link") == [])
    assert spate.routes() == before
    assert spate.json("verify")["ok"]
    assert net.west.log("routes") + net.east.log("routes") == ""


@pytest.mark.parametrize("kind", [Frr, Bird])
def test_a_dr_restarts_among_neighbors_of_priority_0(lab, kind):
    net = triangle(lab, kind, Ospf(priority=0))
    spate = net.spate
    for name in ("one", "two"):
        spate.port(name).ospf = Ospf()
    start(net)
    wait_for_calm(spate)
    before = spate.routes()
    for peer in (net.west, net.east):
        peer.spawn("routes", "ip", "-4", "monitor", "route")
    spate.json("restart")
    wait_for(lambda: "graceful restart ends: every adjacency is back" in spate.log("spated"))
    wait_for(lambda: spate.show("database --type opaque-link") == [])
    assert spate.routes() == before
    assert spate.role("one") == "DR"
    assert net.west.log("routes") + net.east.log("routes") == ""


@pytest.mark.parametrize("kind", [Frr, Bird])
def test_a_link_that_falls_ends_a_restart(lab, kind):
    net = triangle(lab, kind, DIRECT)
    spate, near = net.spate, lab.host("near", net.spate, "10.3.0")
    start(net)
    wait_for_calm(spate)
    # The restart lasts while it hears no Hello from the east.
    rule = "type filter hook output priority 0; oif two ip protocol 89 @th,8,8 1 drop;"
    net.east.run("nft", f"table ip mute {{ chain out {{ {rule} }}; }}")
    spate.json("restart")
    wait_for(lambda: spate.is_full_with(net.west))
    assert spate.show("status")["restarting"]
    net.east.port("two").set("down")
    wait_for(lambda: near.pings("10.2.0.2"), 30)
    assert "graceful restart ends" in spate.log("spated")


@pytest.mark.parametrize("kind", [Frr, Bird])
def test_a_peer_is_helped_through_its_restart(lab, kind):
    router_id, role = ("1.1.1.1", "Backup") if kind is Frr else ("9.9.9.9", "DR")
    spate, peer = Spate(lab, "spate", router_id), kind(lab, "peer", "2.2.2.2")
    lab.link("wire", spate, "10.0.0.1/24", peer, "10.0.0.2/24", Ospf())
    lab.host("far", peer, "10.2.0")
    peer.restarts_gracefully = True
    for router in (spate, peer) if role == "DR" else (peer, spate):
        router.start()
    wait_for(lambda: spate.show("routes 10.2.0.2"))
    wait_for_calm(spate)
    peer.stop_gracefully()
    time.sleep(5)  # longer than the dead interval
    assert spate.show("routes 10.2.0.2")
    assert spate.show("neighbors")[0]["restarting"]
    assert spate.role("wire") == role
    peer.resume()
    wait_for_all(
        lambda: "since it has finished" in spate.log("spated"), lambda: spate.is_full_with(peer)
    )
    wait_for(lambda: spate.show("routes 10.2.0.2"))
    assert spate.role("wire") == role


def test_state_that_cannot_be_used_or_written_is_safe(lab):
    spate = Spate(lab, "spate", "1.1.1.1")
    host = lab.host("lan", spate, "10.1.0")
    state = spate.folder / "state"
    state.mkdir()
    spate.run("mount", "-t", "tmpfs", "-o", "size=4k", "tmpfs", str(state))
    try:
        (state / "restart").write_text("spate-restart 2\nof a later release")
        spate.start()
        assert "is not used, since it is of a newer format" in spate.log("spated")

        spate.overrides["control_socket"] = str(spate.folder / "second.sock")
        assert "another spated is using state_dir" in spate.attempt(*spate.command()).stderr

        (state / "ballast").write_bytes(bytes(4096))
        assert "No space left on device" in spate.ask("restart").stderr
        assert host.pings("10.1.0.1")
        assert not (state / "restart.new").exists()
    finally:
        spate.run("umount", "--lazy", str(state))


def test_after_a_kill_authenticated_neighbors_take_it_back_at_once(lab):
    spate, bird = Spate(lab, "spate", "1.1.1.1"), Bird(lab, "bird", "2.2.2.2")
    ospf = replace(DIRECT, dead=120, keys=(Key(1, "hmac-sha-256", "secret"),))
    lab.link("wire", spate, "10.0.0.1/24", bird, "10.0.0.2/24", ospf)
    spate.externals = [External(f"172.16.{n}.0/24") for n in range(250)]
    bird.start()
    for _ in range(3):
        spate.start()
        wait_for_all(lambda: spate.is_full_with(bird), lambda: bird.is_full_with(spate))
        spate.kill()


def test_steps_of_the_wall_clock_change_nothing(lab):
    spate, bird = Spate(lab, "spate", "1.1.1.1"), Bird(lab, "bird", "2.2.2.2")
    ospf = replace(DIRECT, keys=(Key(1, "hmac-sha-256", "secret"),), bfd_ms=700)
    lab.link("wire", spate, "10.0.0.1/24", bird, "10.0.0.2/24", ospf)
    left, _ = lab.host("left", spate, "10.1.0"), lab.host("right", bird, "10.2.0")
    offset = spate.folder / "offset"
    offset.write_text("+0\n")
    faked = ["LD_PRELOAD=/usr/$LIB/faketime/libfaketimeMT.so.1", "FAKETIME_NO_CACHE=1"]
    faked += [f"FAKETIME_TIMESTAMP_FILE={offset}", "FAKETIME_DONT_FAKE_MONOTONIC=1"]
    spate.daemon = spate.spawn("spated", "env", *faked, *spate.command())
    bird.start()
    wait_for(lambda: left.pings("10.2.0.2"))
    wait_for_calm(spate)
    before = spate.database()
    for step in ("+3y", "-3y"):
        offset.write_text(f"{step}\n")
        time.sleep(2.5)  # longer than BFD's detection time
        assert left.pings("10.2.0.2")
        assert spate.database() == before
    assert "Full ->" not in spate.log("spated")
    assert spate.show("status")["uptime"] < 600
    spate.json("restart")
    wait_for(lambda: "graceful restart ends: every adjacency is back" in spate.log("spated"))
    assert int(spate.log("spated").splitlines()[-1][:4]) < time.gmtime().tm_year - 1
