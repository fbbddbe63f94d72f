"""The PCI path for real, all in one machine. It is slow, so only `./run pci` runs it."""

import re
from types import SimpleNamespace

import pytest

from lab.bird import Bird
from lab.frr import Frr
from lab.guest import Guest
from lab.network import ROOT, Lab, wait_for
from lab.settings import Ospf
from lab.spate import Spate

PAGES = "/sys/devices/system/node/node{}/hugepages/hugepages-2048kB"
PATIENT = {"hello": 2, "dead": 20}
MODELS = {"virtio": "virtio-net-pci", "vmxnet3": "vmxnet3", "e1000": "e1000", "e1000e": "e1000e"}
UIO = "uio_pci_generic"
PHYSICAL_ADDRESSES = "CapabilityBoundingSet=CAP_SYS_ADMIN"


def wire(lab):
    """Each NIC has a VLAN to another spate, and untagged a router with a host, or just a host."""
    guest, tagged = Guest(lab, "guest", "1.1.1.1"), Spate(lab, "tagged", "4.4.4.4")
    frr, bird = Frr(lab, "frr", "2.2.2.2"), Bird(lab, "bird", "3.3.3.3")
    direct = Ospf(network="point-to-point", **PATIENT)
    lab.link("virtio", guest, "10.0.1.1/24", frr, "10.0.1.2/24", Ospf(**PATIENT), 9000)
    lab.link("vmxnet3", guest, "10.0.2.1/24", bird, "10.0.2.2/24", direct, 9000)
    hosts = {
        "10.1.0.2": lab.host("left", frr, "10.1.0", mtu=9000),
        "10.2.0.2": lab.host("right", bird, "10.2.0", mtu=9000),
        "10.3.0.2": lab.host("e1000", guest, "10.3.0", mtu=9000),
        "10.4.0.2": lab.host("e1000e", guest, "10.4.0", mtu=9000),
    }
    nics = {}
    for number, (name, model) in enumerate(MODELS.items()):
        subnet = f"10.10.{number}"
        ends = lab.link(f"{name}.10", guest, f"{subnet}.1/24", tagged, f"{subnet}.2/24", direct)
        for port in ends:
            port.settings["vlan"] = 10
        nics[name] = guest.add_nic(model, guest.port(name), ends[0])
    # DPDK has no driver for this one.
    stranger = guest.add_nic("rtl8139")
    return SimpleNamespace(
        guest=guest, peers=[frr, bird, tagged], hosts=hosts, nics=nics, stranger=stranger
    )


@pytest.fixture(scope="module")
def machine():
    with Lab() as lab:
        net = wire(lab)
        net.lab = lab
        flags = net.guest.run("pkgconf", "--cflags", "--libs", "libdpdk").split()
        (net.guest.folder / "programs").mkdir()
        library, source = net.guest.folder / "programs/reset.so", ROOT / "test/system/reset_nics.c"
        net.guest.run("cc", "-shared", "-fPIC", "-o", str(library), str(source), *flags)
        net.guest.boot()
        for peer in net.peers:
            peer.start()
        yield net


@pytest.fixture
def net(machine):
    reserve_pages(machine.guest, 100, 500)
    yield machine
    machine.guest.stop_unit()
    machine.guest.more_interfaces = []
    machine.guest.overrides.pop("dataplane", None)
    for nic in machine.nics.values():
        machine.guest.set_link(nic, "on")
        for port in nic.ports:
            port.settings.pop("optional", None)
    print(machine.lab.logs())  # shown only if the test failed


def reserve_pages(guest, *counts):
    for node, count in enumerate(counts):
        guest.inside(f"echo {count} >{PAGES.format(node)}/nr_hugepages")


def bind_all(net, driver):
    for nic in net.nics.values():
        net.guest.bind(nic, driver)


def refusal(guest, *settings):
    assert not guest.start_unit(*settings)
    return guest.log("spated")


def links_up(guest):
    return {row["name"] for row in guest.show("interfaces") if row["link"] == "up"} & set(MODELS)


def wait_until_routing(net):
    wait_for(lambda: [state for _, state in net.guest.neighbors()] == ["Full"] * 6, 300)
    for host in net.hosts.values():
        wait_for(lambda: all(host.pings(address) for address in net.hosts), 120)


def check_jumbo_frames(net):
    addresses = list(net.hosts)
    for host, address in zip(net.hosts.values(), addresses[1:] + addresses[:1]):
        summary = host.run("ping", "-c20", "-w60", "-i0.1", "-Mdo", "-s8972", address)
        # After a stall, ping may count more answers than it was asked for.
        assert int(re.search(r"(\d+) received", summary)[1]) >= 20


def check_every_flow_arrives(net):
    """Each probe has its own port, so they cross all queues. The far host answers each."""
    for address in ("10.2.0.2", "10.3.0.2", "10.4.0.2"):
        probes = ["traceroute", "-n", "-f9", "-m9", "-q10", "-N1", "-w20", address]
        for _ in range(3):
            assert net.hosts["10.1.0.2"].run(*probes).count(" ms") == 10


def check_cut_links(net):
    for nic in net.nics.values():
        net.guest.set_link(nic, "off")
    wait_for(lambda: links_up(net.guest) == set())
    assert net.guest.neighbors() == []
    up = set()
    for name, nic in net.nics.items():
        net.guest.set_link(nic, "on")
        up.add(name)
        wait_for(lambda: links_up(net.guest) == up)


def test_each_refusal_names_its_cause(net):
    guest, first = net.guest, net.nics["virtio"]
    guest.bind(first, "virtio-pci")
    assert f"--bind=vfio-pci {first.address}" in refusal(guest)

    bind_all(net, UIO)
    assert PHYSICAL_ADDRESSES in refusal(guest)
    devices = ["DeviceAllow=", "DeviceAllow=/dev/net/tun rw"]
    assert "DeviceAllow=char-uio" in refusal(guest, PHYSICAL_ADDRESSES, *devices)

    bind_all(net, "vfio-pci")
    reserve_pages(guest, 0, 0)
    assert "MiB of hugepages" in refusal(guest)
    reserve_pages(guest, 0, 500)
    guest.overrides["dataplane"] = {"worker_cpus": [9]}
    assert "CPU 9 is not available" in refusal(guest)
    guest.overrides["dataplane"] = {"worker_cpus": [2, 3]}
    assert "node of CPU 0 has no free hugepages" in refusal(guest)

    reserve_pages(guest, 100, 500)
    guest.bind(net.stranger, "vfio-pci")
    guest.more_interfaces = [
        {"name": "odd", "device": net.stranger.address, "address": "10.9.0.1/24"}
    ]
    assert "knows its ID, 10ec:8139; install" in refusal(guest)

    guest.more_interfaces = []
    assert guest.start_unit()
    second = guest.configuration().replace("/run/spate", "/run/2").replace("/var/lib", "/run/2")
    result = guest.inside(f"/run/programs/spated --config {guest.command(second)[-1]}")
    assert "another process holds it" in result.stderr


@pytest.mark.parametrize("cpus", [[2], [1, 2, 3]], ids=["one_worker", "three_workers"])
@pytest.mark.parametrize("driver", ["vfio-pci", UIO])
def test_every_nic_routes_and_follows_its_link(net, driver, cpus):
    guest, left, is_alone = net.guest, net.hosts["10.1.0.2"], len(cpus) == 1
    bind_all(net, driver)
    guest.overrides["dataplane"] = {"worker_cpus": cpus}
    assert guest.start_unit(*[PHYSICAL_ADDRESSES] * (driver == UIO))
    assert int(guest.inside(f"cat {PAGES.format(1)}/free_hugepages").stdout) < 500

    queues = {row["name"]: row["queues"] for row in guest.show("interfaces")}
    assert [queues[name] for name in MODELS] == ([1, 1, 1, 1] if is_alone else [3, 2, 1, 1])
    wait_until_routing(net)
    check_jumbo_frames(net)
    check_every_flow_arrives(net)
    assert left.trace("10.2.0.2") == ["10.1.0.1", "10.0.1.1", "10.0.2.2", "10.2.0.2"]
    rows = [row for row in guest.show("workers") if row["interface"] == "virtio"]
    assert len([row for row in rows if row["rx_packets"] > 0]) == len(cpus)

    check_cut_links(net)
    wait_until_routing(net)
    assert guest.stop_unit() == "success"


@pytest.mark.parametrize("driver", ["vfio-pci", UIO])
def test_a_nic_that_asks_for_a_reset_is_probed_anew(net, driver):
    guest = net.guest
    bind_all(net, driver)
    guest.overrides["dataplane"] = {"worker_cpus": [2, 3]}
    settings = ["Environment=LD_PRELOAD=/run/programs/reset.so"]
    assert guest.start_unit(*settings, *[PHYSICAL_ADDRESSES] * (driver == UIO))
    wait_until_routing(net)

    guest.inside(f"echo {' '.join(nic.address for nic in net.nics.values())} >/run/spate/reset")
    wait_for(lambda: guest.log("spated").count("asks for a reset") == len(MODELS))
    wait_until_routing(net)
    check_jumbo_frames(net)
    assert guest.stop_unit() == "success"


def test_an_optional_nic_is_taken_once_it_is_bound_and_all_outlast_a_restart(net):
    guest, late = net.guest, net.nics["virtio"]
    bind_all(net, "vfio-pci")
    guest.bind(late, "virtio-pci")
    for port in late.ports:
        port.settings["optional"] = True
    assert guest.start_unit()
    wait_for(lambda: links_up(guest) == set(MODELS) - {"virtio"})
    guest.bind(late, "vfio-pci")
    wait_until_routing(net)

    guest.json("restart")
    wait_for(lambda: guest.log("spated").count("is running as router") == 2, 300)
    wait_until_routing(net)
