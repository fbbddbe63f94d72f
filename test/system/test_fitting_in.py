"""Prometheus, and this machine's own programs."""

import re
import socket
import subprocess
from http.client import HTTPConnection

from lab.bird import Bird
from lab.network import ROOT, Node, wait_for
from lab.router import PEERS
from lab.settings import Ospf
from lab.spate import Spate
from lab.tcp import talk

PROMTOOL = PEERS / "usr/bin/promtool"
DIRECT = Ospf(network="point-to-point")


def fetch(node, path):
    with node.entered():
        connection = HTTPConnection("127.0.0.1", 9589, timeout=20)
        connection.request("GET", path)
    response = connection.getresponse()
    return response.status, response.read().decode()


def test_metrics_satisfy_promtool_the_alerts_and_the_manual(lab):
    spate, bird = Spate(lab, "spate", "1.1.1.1"), Bird(lab, "bird", "2.2.2.2")
    port, _ = lab.link("wire", spate, "10.0.0.1/24", bird, "10.0.0.2/24", DIRECT)
    port.settings["name"] = 'w"i\\ré'
    spate.overrides["metrics"] = "127.0.0.1:9589"
    spate.start()
    bird.start()
    with spate.entered():
        silent = [socket.create_connection(("127.0.0.1", 9589)) for _ in range(8)]
    full = (
        'spate_neighbor_state{interface="w\\"i\\\\ré",router_id="2.2.2.2",address="10.0.0.2"} 7\n'
    )
    wait_for(lambda: full in fetch(spate, "/metrics")[1])
    _, page = fetch(spate, "/metrics")
    subprocess.run([PROMTOOL, "check", "metrics"], input=page, text=True, check=True)
    assert 'spate_lsas{area="0.0.0.0",type="router"} 2\n' in page
    assert 'spate_table_capacity{table="routes"} 20000\n' in page
    assert re.search(r"^spate_spf_duration_seconds_count [1-9]", page, re.M)
    for way in ("received", "sent"):
        packets, size = (
            int(re.search(rf"^spate_interface_{way}_{unit}_total.* (\d+)$", page, re.M)[1])
            for unit in ("packets", "bytes")
        )
        assert 0 < 42 * packets <= size <= 1514 * packets
    assert fetch(spate, "/")[0] == 404
    for connection in silent:
        connection.close()

    alerts = ROOT / "config/alerts.yml"
    subprocess.run([PROMTOOL, "check", "rules", alerts], check=True)
    served = set(re.findall(r"^spate_\w+", page, re.M))
    assert set(re.findall(r"spate_\w+", alerts.read_text())) <= served
    documented = re.findall(r"`(spate_\w+)`", (ROOT / "docs/metrics.md").read_text())
    assert set(documented) == set(re.findall(r"^# TYPE (\w+)", page, re.M))

    spate.overrides["control_socket"] = str(spate.folder / "second.sock")
    spate.overrides["state_dir"] = str(spate.folder / "second")
    spate.ports.clear()
    spate.more_interfaces = [{"name": "lo", "address": "10.9.9.9/32"}]
    assert "cannot listen on 127.0.0.1:9589" in spate.attempt(*spate.command()).stderr


def test_this_machines_programs_use_the_routers_addresses(lab):
    spate, bird = Spate(lab, "spate", "1.1.1.1"), Bird(lab, "bird", "2.2.2.2")
    lab.link("wire", spate, "10.0.0.1/24", bird, "10.0.0.2/24", DIRECT)
    near, far = lab.host("near", spate, "10.1.0"), lab.host("far", bird, "10.2.0")
    spate.more_interfaces = [{"name": "lo", "address": "10.255.0.1/32", "ospf": {}}]
    spate.overrides["host_interface"] = "spate0"
    spate.start()
    bird.start()
    wait_for(lambda: far.pings("10.255.0.1"))

    assert talk(far, spate, "10.255.0.1") == "10.2.0.2"
    assert talk(spate, far, "10.2.0.2") == "10.255.0.1"
    assert talk(spate, near, "10.1.0.2") == "10.1.0.1"
    assert spate.pings("10.0.0.2", "-t1")  # as BGP between neighbours sends
    assert "Net Unreachable" in spate.attempt("ping", "-c1", "-W2", "192.0.2.1").stdout
    assert "DUP" not in near.run("ping", "-c3", "-i0.1", "10.1.0.1")

    # The machine's own default route does not draw the answers away.
    office = Node(lab, "office")
    lab.link("office", spate, "", office, "192.168.0.1/24")
    spate.ports.pop()
    spate.run("ip", "address", "add", "192.168.0.2/24", "dev", "office")
    spate.run("ip", "route", "add", "default", "via", "192.168.0.1")
    assert talk(far, spate, "10.0.0.1") == "10.2.0.2"

    spate.more_interfaces[0]["address"] = "10.255.0.9/32"
    spate.reload()
    wait_for(lambda: far.pings("10.255.0.9"))
    assert talk(far, spate, "10.255.0.9") == "10.2.0.2"
    assert "10.255.0.1" not in spate.run("sh", "-c", "ip address; ip rule")
    spate.daemon.terminate()
    assert spate.daemon.wait() == 0
    assert "32000" not in spate.run("ip", "rule")
    spate.kill()
