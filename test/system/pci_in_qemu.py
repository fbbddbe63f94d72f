"""The PCI path for real. It is slow, so only `./run pci` runs it."""

import shlex

from lab.bird import Bird
from lab.frr import Frr
from lab.guest import Guest
from lab.network import wait_for
from lab.settings import Ospf
from lab.spate import Spate

PAGES = "/sys/devices/system/node/node1/hugepages/hugepages-2048kB"
PATIENT = {"hello": 2, "dead": 20}


def refusal(guest):
    result = guest.inside(shlex.join(guest.command()))
    assert result.returncode == 1, result.stderr
    return result.stderr


def test_ospf_and_traffic_cross_vfio_pci(lab):
    guest = Guest(lab, "guest", "1.1.1.1")
    frr, bird = Frr(lab, "frr", "2.2.2.2"), Bird(lab, "bird", "3.3.3.3")
    tagged = Spate(lab, "tagged", "4.4.4.4")
    left, _ = lab.host("left", frr, "10.1.0", mtu=9000), lab.host("right", bird, "10.2.0", mtu=9000)
    lab.host("third", tagged, "10.3.0")
    ospf = Ospf(network="point-to-point", **PATIENT)
    lab.link("west", guest, "10.0.1.1/24", frr, "10.0.1.2/24", Ospf(**PATIENT), 9000)
    lab.link("east", guest, "10.0.2.1/24", bird, "10.0.2.2/24", ospf, 9000)
    for port in lab.link("trunk", guest, "10.0.3.1/24", tagged, "10.0.3.2/24", ospf):
        port.settings["vlan"] = 10
    guest.boot()
    addresses = [port.settings["device"] for port in guest.ports]

    assert f"--bind=vfio-pci {addresses[0]}" in refusal(guest)
    for address in addresses:
        guest.bind(address, "vfio-pci")
    assert "MiB of hugepages" in refusal(guest)
    guest.inside(f"echo 400 >{PAGES}/nr_hugepages")
    guest.overrides["dataplane"] = {"worker_cpus": [9]}
    assert "CPU 9 is not available" in refusal(guest)

    guest.overrides["dataplane"] = {"worker_cpus": [2, 3]}
    assert "node of CPU 0 has no free hugepages" in refusal(guest)
    guest.inside(f"echo 100 >{PAGES.replace('node1', 'node0')}/nr_hugepages")
    for router in (guest, frr, bird, tagged):
        router.start()
    wait_for(lambda: guest.is_full_with(frr, bird, tagged), 120)
    wait_for(lambda: left.pings("10.2.0.2") and left.pings("10.3.0.2"))
    assert " 50 received" in left.run(
        "ping", "-c50", "-w30", "-i0.05", "-Mdo", "-s8972", "10.2.0.2"
    )
    assert left.trace("10.2.0.2") == ["10.1.0.1", "10.0.1.1", "10.0.2.2", "10.2.0.2"]
    assert int(guest.inside(f"cat {PAGES}/free_hugepages").stdout) < 400

    left.run("bash", "-c", "for port in {1..64}; do echo >/dev/udp/10.2.0.2/$port; done")
    assert {row["worker"] for row in guest.show("workers") if row["interface"] == "west"} == {0, 1}

    guest.set_link("east", "off")
    wait_for(lambda: not guest.is_full_with(bird), 10)  # well within the dead interval
    guest.set_link("east", "on")
    wait_for(lambda: guest.is_full_with(bird) and left.pings("10.2.0.2"))

    guest.overrides |= {"control_socket": "/run/second.sock", "state_dir": "/run/second"}
    assert "another process holds it" in refusal(guest)
