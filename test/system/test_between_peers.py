"""Host - BIRD - spate - FRR - host, with dearer ways round."""

import json
import signal
import time

import pytest

from lab.diamond import RIGHT, SHORT_WAY, Diamond
from lab.network import wait_for, wait_for_all

WAY_AROUND = ["10.1.0.1", "10.0.4.2", RIGHT]


@pytest.mark.alone
def test_tcp_crosses_and_no_adjacency_is_lost(lab, capture):
    network = Diamond(lab)
    captures = {
        "10.0.1.2": capture(network.bird.port("west")),
        "10.0.2.1": capture(network.frr.port("east")),
        "10.0.3.1": capture(network.frr.port("spare")),
    }
    network.start()
    assert network.bird.is_full_with(network.spate)
    assert network.frr.is_full_with(network.spate)
    assert network.left.pings("10.0.2.1", "-s", "4000")

    network.right.spawn("iperf3", "iperf3", "--server")
    wait_for(lambda: ":5201" in network.right.run("ss", "-ltn"))
    before = network.spate.show("interfaces")
    history = network.spate.log("spated")
    report = json.loads(network.left.run("iperf3", "-c", RIGHT, "-t", "6", "--json"))
    after = network.spate.show("interfaces")

    received = report["end"]["sum_received"]
    print(f"TCP through spate: {received['bits_per_second'] / 1e6:.0f} Mb/s")
    assert after[1]["tx_packets"] - before[1]["tx_packets"] >= received["bytes"] / 1500 > 1000
    assert network.spate.log("spated") == history
    kinds = [seen.check_well_formed(address) for address, seen in captures.items()]
    # Only the adjacency that forms first is sure to need a request.
    for each in kinds:
        assert each >= capture.KINDS - {"LS Request"}
    assert any("LS Request" in each for each in kinds)


def test_traffic_leaves_and_returns_with_the_link(lab):
    network = Diamond(lab)
    network.start()

    sent, lost, _ = network.cut_under_ping()
    assert lost < sent
    assert network.left.trace(RIGHT) == ["10.1.0.1", "10.0.1.2", "10.0.3.2", RIGHT]
    assert "interface east: Backup -> Down (InterfaceDown)" in network.spate.log("spated")
    network.frr.port("east").set("up")
    network.wait_for_short_way()

    network.spate.port("west").set("down")
    wait_for_all(lambda: network.left.pings(RIGHT), lambda: network.left.trace(RIGHT) == WAY_AROUND)
    assert network.spate.show("interfaces")[0]["link"] == "down"
    network.spate.port("west").set("up")
    network.wait_for_short_way()
    assert network.left.trace(RIGHT) == SHORT_WAY


def test_sigterm_withdraws_and_tells_the_neighbours(lab):
    network = Diamond(lab)
    network.start()
    time.sleep(2)
    daemon = network.spate.daemon
    network.spate.kill(signal.SIGTERM)

    assert daemon.returncode == 0
    assert not (network.spate.folder / "control.sock").exists()
    for peer in (network.bird, network.frr):
        wait_for(lambda: ("10.255.0.2", "Init") in peer.neighbors(), 3, "a farewell Hello")
    wait_for(
        lambda: not [
            line
            for line in network.bird.ask("show ospf lsadb").splitlines()
            if "10.255.0.2" in line and " 3600 " not in line
        ]
    )
    wait_for_all(lambda: network.left.pings(RIGHT), lambda: network.left.trace(RIGHT) == WAY_AROUND)
