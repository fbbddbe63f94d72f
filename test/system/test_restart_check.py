"""The neighbours are not asked to help a restart that would end the router."""

import resource
import socket

from lab.linux import frozen, ip, problems, restart
from lab.network import wait_for
from lab.settings import Ospf
from lab.spate import Spate

DIRECT = Ospf(network="point-to-point")


def test_a_restart_that_would_fail_is_refused(lab):
    spate, peer = Spate(lab, "spate", "1.1.1.1"), Spate(lab, "peer", "2.2.2.2")
    lab.link("wire", spate, "10.0.0.1/24", peer, "10.0.0.2/24", DIRECT)
    lab.host("lan", spate, "10.1.0")
    usual = {"metrics": "127.0.0.1:9589", "host_interface": "spate0"}
    spate.overrides = usual
    spate.start()
    peer.start()
    wait_for(lambda: spate.is_full_with(peer))
    with spate.entered():
        listener = socket.create_server(("127.0.0.1", 9000))

    for complaint, change in {
        "cannot listen on 127.0.0.1:9000": {"metrics": "127.0.0.1:9000"},
        "cannot create lo": {"host_interface": "lo"},
        "another spated is using the control socket": {"control_socket": peer.socket},
        "belongs to another spated": {"state_dir": str(peer.folder / "state")},
        "CPU 1000 is not available": {"dataplane": {"worker_cpus": [1000]}},
        "DPDK refuses dataplane.eal_args": {"dataplane": {"eal_args": ["--no-such-thing"]}},
    }.items():
        spate.overrides = usual | change
        spate.command()
        assert complaint in spate.ask("restart").stderr
    listener.close()

    spate.overrides = usual | {"limits": {"routes": 2_000_000}, "dataplane": {"hugepages": False}}
    spate.command()
    limits = resource.prlimit(spate.daemon.pid, resource.RLIMIT_DATA)
    resource.prlimit(spate.daemon.pid, resource.RLIMIT_DATA, (1 << 30, limits[1]))
    assert "MiB of tables; lower limits" in spate.ask("restart").stderr
    resource.prlimit(spate.daemon.pid, resource.RLIMIT_DATA, limits)

    spate.overrides = usual | {"dataplane": {"eal_args": ["--no-hpet"]}}
    command = spate.command()
    ip(spate, "link delete lan")
    assert "no such Linux interface" in spate.ask("restart").stderr
    assert spate.attempt(*command, "--check").returncode == 0
    assert "asking the neighbours" not in spate.log("spated")

    # What shows only once DPDK runs does not end the router either.
    spate.port("lan").settings["optional"] = True
    spate.more_interfaces = [{"name": "odd", "device": "net_nonesuch0", "address": "10.9.0.1/24"}]
    spate.command()
    restart(spate)
    assert problems(spate) == {("lan", "device is absent"), ("odd", "device is absent")}
    wait_for(lambda: spate.is_full_with(peer))


def test_a_file_that_changes_after_the_check_calls_the_restart_off(lab):
    spate, peer = Spate(lab, "spate", "1.1.1.1"), Spate(lab, "peer", "2.2.2.2")
    patient = Ospf(network="point-to-point", dead=40)
    lab.link("wire", spate, "10.0.0.1/24", peer, "10.0.0.2/24", patient)
    spate.start()
    peer.start()
    wait_for(lambda: spate.is_full_with(peer))
    with frozen(peer):
        client = spate.spawn("spatectl", *spate.spatectl("restart"))
        wait_for(lambda: "asking the neighbours" in spate.log("spated"))
        spate.command("nonsense")
    assert client.wait(timeout=30) == 1
    assert "has changed since the check" in spate.log("spatectl")
    assert spate.is_full_with(peer)
