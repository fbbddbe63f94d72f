"""spate with many LSAs. SPATE_EXTERNALS raises the number that the peers are sent."""

import os
import subprocess

import pytest

from bench.stand import LINKS, Stand
from lab.bird import Bird
from lab.frr import Frr
from lab.network import wait_for, wait_for_all
from lab.settings import Ospf
from lab.spate import PROGRAMS

pytestmark = pytest.mark.alone


def flood_in_background(stand, size, links):
    command = [PROGRAMS / "spate-bench", "wire-flood", *links, f"--size={size}", "--hold=900"]
    stand.tester.spawn("spate-bench", *map(str, command))
    wait_for(lambda: stand.router.show("status")["routes"] > size, 120)


def assert_no_reset(spate):
    assert "Full ->" not in spate.log("spated")
    assert "Mismatch" not in spate.log("spated")


def test_a_million_routes_are_listed_while_adjacencies_hold(lab):
    stand = Stand(lab, "spate", 1_000_000)
    spate = stand.router
    spate.start()
    flood_in_background(stand, 1_000_000, LINKS)
    for listing in ("show routes", "--json show database"):
        command = f"{PROGRAMS}/spatectl --socket {spate.socket} {listing} | wc -l"
        assert int(subprocess.check_output(command, shell=True, timeout=400)) > 1_000_000
    assert [state for _, state in spate.neighbors()] == ["Full", "Full"]
    assert_no_reset(spate)
    print(spate.show("status"))


@pytest.mark.parametrize("kind", [Bird, Frr])
def test_a_peer_is_flooded_without_a_reset_or_a_storm(lab, kind):
    size = int(os.environ.get("SPATE_EXTERNALS", 50_000))
    stand = Stand(lab, "spate", size)
    spate, peer = stand.router, kind(lab, "peer", "2.2.2.2")
    # The peers cannot keep to shorter timers while they calculate.
    ospf = Ospf(network="point-to-point", hello=1, dead=120, retransmit=5)
    lab.link("far", spate, "10.0.2.1/24", peer, "10.0.2.2/24", ospf)
    spate.start()
    peer.start()
    wait_for_all(lambda: spate.is_full_with(peer), lambda: peer.is_full_with(spate))
    flood_in_background(stand, size, LINKS[:2])

    def routes_in_kernel():
        return int(peer.run("sh", "-c", "ip route show root 64.0.0.0/7 | wc -l"))

    wait_for(lambda: all(row["unacknowledged"] == 0 for row in spate.show("neighbors")), 600)
    wait_for(lambda: routes_in_kernel() >= size, 600)
    print(spate.show("status"))
    assert spate.show("status")["retransmissions"] < size / 10
    assert_no_reset(spate)
