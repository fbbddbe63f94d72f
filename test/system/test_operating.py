"""The programs as an operator meets them."""

import re
import shutil
import signal
import socket
import subprocess

import pytest

from lab.network import wait_for
from lab.settings import External, Key, Ospf
from lab.spate import PROGRAMS, Spate

FIELDS = {
    "status": "router_id lsas routes spf_runs last_spf_us overloaded",
    "interfaces": "name address link state dr bdr rx_packets tx_packets rx_bytes tx_bytes",
    "neighbors": "router_id address interface state priority uptime",
    "routes": "prefix type cost type2_cost next_hops",
    "database": "area type id router sequence age checksum",
    "drops": "no_route ospf_checksum",
}


def pair(lab, first, second=None):
    a, b = Spate(lab, "a", "1.1.1.1"), Spate(lab, "b", "2.2.2.2")
    lab.link("wire", a, "10.0.0.1/24", b, "10.0.0.2/24", first)[1].ospf = second or first
    return a, b


def test_every_show_as_json_and_as_a_table(lab):
    a, b = pair(lab, Ospf(keys=(Key(1, "hmac-sha-256", "hush-hush"),)))
    b.externals = [External("172.16.0.0/16", metric=7, tag=9)]
    a.start()
    b.start()
    [route] = wait_for(lambda: a.show("routes 172.16.3.4"))
    assert {key: route[key] for key in FIELDS["routes"].split()} == {
        "prefix": "172.16.0.0/16",
        "type": "external-2",
        "cost": 10,
        "type2_cost": 7,
        "next_hops": [{"via": "10.0.0.2", "interface": "wire"}],
    }
    assert route["paths"] == [
        {"via": "10.0.0.2", "interface": "wire", "tag": 9, "advertising_router": "2.2.2.2"}
    ]
    assert a.show("routes 10.0.0.1")[0]["next_hops"] == [{"via": None, "interface": "wire"}]
    assert a.show("status")["routes"] == len(a.show("routes")) == 2
    assert a.show("status")["lsas"] == len(a.show("database"))

    for what, fields in FIELDS.items():
        answer = a.show(what)
        for row in answer if isinstance(answer, list) else [answer]:
            assert set(fields.split()) <= set(row)
        table = a.ask(f"show {what}")
        assert table.returncode == 0
        assert table.stdout
        assert "hush" not in table.stdout + str(answer)
    heading, row = a.ask("show neighbors").stdout.splitlines()
    assert heading.index("STATE") == row.index("Full")
    assert " b " in row
    assert re.match(r"\dm\d\ds ", row[heading.index("UPTIME") :])
    assert "hush" not in a.log("spated")
    assert "neighbor 2.2.2.2 (10.0.0.2) on wire: Down -> Init (HelloReceived)" in a.log("spated")


def test_an_interface_shows_its_device_its_bytes_and_that_it_is_passive(lab):
    spate = Spate(lab, "spate", "1.1.1.1")
    left, _ = lab.host("left", spate, "10.1.0"), lab.host("right", spate, "10.2.0")
    spate.start()
    wait_for(lambda: left.pings("10.2.0.2"))
    heading, row, _ = (line.split() for line in spate.ask("show interfaces").stdout.splitlines())
    cells = dict(zip(heading, row))
    assert (cells["DEVICE"], cells["MTU"], cells["STATE"]) == ("left", "1500", "Passive")
    assert "DR" not in heading
    text = spate.ask("show interfaces right").stdout
    assert spate.show("interfaces right")[0]["mac"] in text
    assert "left" not in text

    spate.json("clear counters")
    left.run("ping", "-c3", "-i0.01", "-s958", "10.2.0.2")
    for name in ("left", "right"):
        [row] = spate.show(f"interfaces {name}")
        for way in ("rx", "tx"):
            others = row[f"{way}_packets"] - 3  # ARP and the like
            assert 42 * others <= row[f"{way}_bytes"] - 3000 <= 200 * others


def test_clear_arp_finds_a_host_that_has_changed_its_address(lab):
    spate = Spate(lab, "spate", "1.1.1.1")
    left, right = lab.host("left", spate, "10.1.0"), lab.host("right", spate, "10.2.0")
    cluster = {"address": "10.1.0.9", "mac": "03:bf:0a:01:00:09"}
    spate.port("left").settings["arp"] = [cluster]
    spate.externals = [External("172.16.0.0/16", via="10.2.0.2")]
    spate.start()
    wait_for(lambda: left.pings("10.2.0.2"))

    def macs():
        return {row["address"]: row["mac"] for row in spate.show("arp")}

    assert spate.json("clear arp 10.2.0.2 --interface left") == {"cleared": 0}
    right.run("ip", "link", "set", "right", "address", "02:00:00:00:00:77")
    assert spate.json("clear arp") == {"cleared": 2}
    wait_for(lambda: macs()["10.2.0.2"] == "02:00:00:00:00:77", 5)
    assert macs()[cluster["address"]] == cluster["mac"]
    assert left.pings("10.2.0.2")


def test_a_differing_setting_is_named(lab):
    a, b = pair(lab, Ospf(), Ospf(hello=2))
    a.start()
    b.start()
    [problem] = wait_for(lambda: a.show("problems"))
    assert problem | {"count": 0} == {
        "interface": "wire",
        "source": "10.0.0.2",
        "count": 0,
        "reason": "hello interval differs",
        "ours": "1",
        "theirs": "2",
    }
    assert a.show("neighbors") == []
    assert a.show("drops")["ospf_hello_interval_mismatch"] > 0


def test_a_neighbor_with_our_address_is_named(lab):
    a, b = pair(lab, Ospf(), Ospf())
    b.port("wire").address = a.port("wire").address
    a.start()
    b.start()
    expected = {
        "duplicate address": b.router_id,
        "another host has our address": b.show("interfaces")[0]["mac"],
    }
    wait_for(lambda: {row["reason"]: row["theirs"] for row in a.show("problems")} == expected)
    assert a.show("neighbors") == []
    assert a.show("drops")["ospf_own_packet"] > 0


def test_spatectl_says_why_it_fails(lab):
    a, _ = pair(lab, Ospf())
    assert "cannot reach spated" in a.ask("show status").stderr
    a.start()
    for command, complaint in {
        "show nothing": "unknown command",
        "show routes x": "not an IPv4",
        "show routes 10.0.0.0/33": "not an IPv4 address or prefix",
        "show routes 10.0.0.1 --longer": "--longer needs a prefix",
        "show routes --type bgp": "no type of route",
        "show routes summary --interface eth9": "eth9",
        "show interfaces eth9": "eth9",
        "clear arp 10.0.0": "not an IPv4",
        "traceroute 224.0.0.5": "cannot be a host's address",
        "traceroute 10.0.0.2 --source 10.0.0.2": "not one of the router's addresses",
        "show status now": "takes no argument",
    }.items():
        result = a.ask(command)
        assert result.returncode == 1
        assert complaint in result.stderr
        assert result.stdout == ""


def test_bad_and_silent_clients_stall_nothing(lab):
    a, _ = pair(lab, Ospf())
    a.externals = [External(f"172.{16 + n // 256}.{n % 256}.0/24") for n in range(4000)]
    a.start()
    clients = [socket.socket(socket.AF_UNIX) for _ in range(40)]
    for client, request in zip(
        clients, [b"\xff\0\n", b"x" * 5000, b'{"command":"show database"}\n', b""] * 10
    ):
        client.connect(a.socket)
        client.sendall(request)
    assert len(a.show("routes")) == 4001
    for client in clients:
        client.close()
    assert a.show("status")["router_id"] == "1.1.1.1"


@pytest.mark.parametrize(
    "device, complaint",
    [
        ("eth77", "no such Linux interface"),
        ("lo", "not an Ethernet interface"),
        ("0000:7f:1f.7", "no such PCI device"),
        ("net_nonesuch0", "DPDK cannot create it"),
        ("net_pcap0,rx_pcap=/absent", "cannot read /absent"),
    ],
)
def test_a_missing_device_is_named(lab, device, complaint):
    router = Spate(lab, "a", "1.1.1.1")
    router.more_interfaces = [{"name": "wan", "device": device, "address": "10.0.0.1/24"}]
    result = router.attempt(*router.command())
    assert result.returncode == 1
    assert f'interface wan: device "{device}": {complaint}' in result.stderr


def test_af_xdp_names_the_capability_that_it_lacks(lab):
    spate = Spate(lab, "spate", "1.1.1.1")
    lab.host("lan", spate, "10.1.0")
    spate.port("lan").settings["driver"] = "af_xdp"
    result = spate.attempt("setpriv", "--bounding-set=-sys_admin", *spate.command())
    assert result.returncode == 1
    assert "CapabilityBoundingSet=CAP_SYS_ADMIN" in result.stderr


def test_a_faulty_file_is_named(lab):
    router = Spate(lab, "a", "1.1.1.1")
    command = router.command('interfaces = (\n{ name = "a"; address = "10.0.0.1"; } );')
    for extra in ([], ["--check"]):
        result = router.attempt(*command, *extra)
        assert result.returncode == 1
        assert result.stderr.startswith(f"{command[-1]}:2: address:")


def test_a_second_daemon_is_refused_and_a_killed_one_returns(lab):
    a, _ = pair(lab, Ospf())
    a.start()
    second = a.attempt(*a.command())
    assert second.returncode == 1
    assert "another spated" in second.stderr
    a.daemon.send_signal(signal.SIGHUP)
    assert a.show("status")["router_id"] == "1.1.1.1"
    a.kill()
    a.start()


def test_only_interfaces_need_be_set(lab):
    a, _ = pair(lab, Ospf())
    a.socket = "/run/spate/spate.sock"
    a.start(
        'interfaces = ( { name = "w"; device = "wire"; address = "10.0.0.9/24"; ospf = {}; } );'
    )
    assert a.show("status")["router_id"] == "10.0.0.9"


def test_only_the_daemons_user_may_connect(lab):
    a, _ = pair(lab, Ospf())
    a.socket = f"/run/{a.namespace}.sock"
    a.start()
    program = shutil.copy(PROGRAMS / "spatectl", f"/run/{a.namespace}.spatectl")
    result = subprocess.run(
        [program, "--socket", a.socket, "show", "status"], user=65534, capture_output=True
    )
    assert result.returncode == 1
    assert b"only the daemon's user may" in result.stderr


def test_systemd_hears_readiness_the_watchdog_and_priorities(lab):
    a, _ = pair(lab, Ospf())
    a.overrides["log_level"] = "debug"
    log = a.folder / "spated.log"
    log.touch()
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind(str(a.folder / "notify"))
        manager.settimeout(30)
        journal = f"JOURNAL_STREAM={log.stat().st_dev}:{log.stat().st_ino}"
        a.daemon = a.spawn(
            "spated", "env", f"NOTIFY_SOCKET={a.folder}/notify", journal, *a.command()
        )
        assert manager.recv(99) == b"READY=1"
        assert a.show("status")
        assert [manager.recv(99) for _ in range(2)] == [b"WATCHDOG=1"] * 2
        a.kill(signal.SIGTERM)
        wait_for(lambda: manager.recv(99) == b"STOPPING=1")
    assert "<6>interface wire: link up\n" in a.log("spated")
    assert "\n<7>SPF for" in a.log("spated")


def test_a_flood_of_log_lines_is_cut_and_a_stuck_reader_stalls_nothing(lab):
    a, _ = pair(lab, Ospf())
    a.more_interfaces = [
        {"name": f"lo{n}", "address": f"10.9.{n // 250}.{n % 250}/32", "ospf": {}}
        for n in range(900)
    ]
    with a.entered():
        a.daemon = subprocess.Popen(a.command(), stderr=subprocess.PIPE, pipesize=4096)
    a.processes.append(a.daemon)
    wait_for(lambda: len(a.show("interfaces")) == 901)
    assert any(b"lines were left out of the log" in line for line in a.daemon.stderr)
    a.kill()

    a.start()
    wait_for(lambda: "lines were left out" in a.log("spated"))
    assert 1000 <= len(a.log("spated").splitlines()) < 1800
