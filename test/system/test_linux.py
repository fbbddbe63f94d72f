"""What spated reads from Linux or sets there is followed, put back, or named as a problem."""

import socket

import pytest

from lab.bird import Bird
from lab.linux import between_hosts, frozen, interface, ip, link, problems, reaches, restart, stop
from lab.network import Node, wait_for
from lab.settings import Ospf
from lab.spate import Spate
from lab.tcp import talk

DRIVERS = ["af_packet", "af_xdp"]
DIRECT = Ospf(network="point-to-point")


def ipv4(node, name, setting):
    return int(node.run("cat", f"/proc/sys/net/ipv4/conf/{name}/{setting}"))


def has_gro(node, name):
    return "generic-receive-offload: on" in node.run("ethtool", "-k", name)


def settings(node, name):
    return {
        "mtu": link(node, name)["mtu"],
        "up": "UP" in link(node, name)["flags"],
        "gro": has_gro(node, name),
        "forwarding": ipv4(node, name, "forwarding"),
        "rp_filter": ipv4(node, name, "rp_filter"),
    }


@pytest.mark.parametrize("driver", DRIVERS)
def test_the_mtu_and_the_ethernet_address_are_followed(lab, driver):
    spate, bird = Spate(lab, "spate", "1.1.1.1"), Bird(lab, "bird", "2.2.2.2")
    port, _ = lab.link("wire", spate, "10.0.0.1/24", bird, "10.0.0.2/24", DIRECT)
    port.settings["driver"] = driver
    left = lab.host("left", spate, "10.1.0")
    spate.port("left").settings["mtu"] = None
    spate.overrides["host_interface"] = "spate0"
    spate.start()
    for router in (bird, spate):
        ip(router, "link set wire mtu 1400")
    bird.start()  # which takes no MTU but its own
    reaches(left, "10.0.0.2")
    assert "mtu = 1400" in left.attempt("ping", "-c1", "-Mdo", "-s1472", "10.0.0.2").stdout
    assert link(spate, "spate0")["mtu"] == 1400
    wait_for(lambda: problems(spate) == {("wire", "device MTU too small")})

    ip(spate, "link set wire address 02:00:00:00:00:77")
    wait_for(lambda: "02:00:00:00:00:77" in ip(bird, "neighbor"))
    reaches(left, "10.0.0.2")
    assert "Full ->" not in spate.log("spated")

    for router in (bird, spate):
        ip(router, "link set wire mtu 1500")
    for mtu, followed, state in ((1300, 1300, "up"), (500, 576, "down"), (1600, 1500, "up")):
        ip(spate, f"link set left mtu {mtu}")
        wait_for(lambda: interface(spate, "left")["mtu"] == followed)
        wait_for(lambda: interface(spate, "left")["link"] == state)
        wait_for(lambda: (("left", "device MTU too small") in problems(spate)) == (state == "down"))
    assert interface(spate, "wire")["mtu"] == 1500
    assert spate.reload() == set()


@pytest.mark.parametrize("driver", DRIVERS)
def test_an_interface_leaves_and_returns(lab, driver):
    spate, left, right = between_hosts(lab, driver)
    elsewhere = Node(lab, "elsewhere")
    spate.sysctl("ipv4/ip_forward", 1)
    spate.start()
    reaches(left, "10.2.0.2")

    def leave_and_return():
        ip(spate, f"link set right netns {elsewhere.namespace}")
        ip(elsewhere, f"link set right netns {spate.namespace} up")

    index = link(spate, "right")["ifindex"]
    leave_and_return()
    assert link(spate, "right")["ifindex"] == index
    reaches(left, "10.2.0.2")
    assert ipv4(spate, "right", "forwarding") == 0

    def delete_and_make_again():
        ip(spate, "link delete right")
        ip(spate, f"link add right index {index} up type veth peer right netns {right.namespace}")
        right.adopt("right", "10.2.0.2/24", None, 1500)
        ip(right, "route add default via 10.2.0.1")

    # The news of it finds netlink's buffers full.
    (lab.folder / "noise").write_text("link set lo mtu 9000\nlink set lo mtu 9001\n" * 500)
    for mishap in (leave_and_return, delete_and_make_again):
        with frozen(spate):
            ip(spate, f"-batch {lab.folder}/noise")
            mishap()
        reaches(left, "10.2.0.2")

    # Under another name it is no longer the router's.
    ip(spate, "link set right down")
    ip(spate, "link set right name other up")
    wait_for(lambda: problems(spate) == {("right", "device is absent")})
    wait_for(lambda: ipv4(spate, "other", "forwarding") == 1)
    assert interface(spate, "right")["link"] == "down"
    wait_for(lambda: "xdp" not in link(spate, "other"))
    ip(spate, "link set other down")
    ip(spate, "link set other name right")
    reaches(left, "10.2.0.2")
    assert problems(spate) == set()


def test_settings_are_held_and_restored(lab):
    spate, left, right = between_hosts(lab)
    lab.host("spare", spate, "10.3.0")
    spate.overrides["host_interface"] = "spate0"
    spate.port("right").mtu = 1600
    spate.sysctl("ipv4/conf/left/forwarding", 1)
    spate.sysctl("ipv4/conf/spare/forwarding", 1)
    spate.run("ethtool", "-K", "left", "gro", "on")
    spate.port("right").set("down")
    found = {name: settings(spate, name) for name in ("left", "right", "spare")}
    held = {"mtu": 1500, "up": True, "gro": False, "forwarding": 0, "rp_filter": 1}

    spate.start()
    assert settings(spate, "left") == held
    assert settings(spate, "right") == held | {"mtu": 1600}
    assert "Linux interface left: forwarding changed from 1 to 0" in spate.log("spated")
    assert "nftables, iptables and NAT do not apply" in spate.log("spated")
    spate.ports.remove(spate.port("spare"))
    spate.reload()
    assert settings(spate, "spare") == found["spare"]

    # Neither a crash, a device that is opened anew nor a restart hands anything back early.
    spate.kill()
    spate.start()
    spate.port("left").mtu = 1550
    spate.reload()
    spate.overrides["state_dir"] = str(spate.folder / "moved")
    spate.command()
    restart(spate)
    restart(spate)
    assert "Linux interface left: forwarding restored" not in spate.log("spated")
    stop(spate)
    assert {name: settings(spate, name) for name in found} == found
    assert "Linux interface left: forwarding restored to 1" in spate.log("spated")
    assert not (spate.folder / "moved/linux-settings").exists()

    # What is set meanwhile is undone, and in force afterwards.
    spate.port("left").mtu = 1500
    (spate.folder / "moved/linux-settings").write_text("spate-linux-settings 2\n")
    spate.start()
    assert "linux-settings is unreadable, damaged or of a newer format" in spate.log("spated")
    spate.sysctl("ipv4/ip_forward", 1)
    spate.sysctl("ipv4/conf/left/rp_filter", 0)
    spate.run("ethtool", "-K", "right", "gro", "on")
    ip(spate, "link set right mtu 1700")
    wait_for(lambda: settings(spate, "left") == held)
    wait_for(lambda: settings(spate, "right") == held | {"mtu": 1700})
    stop(spate)
    assert settings(spate, "right") == found["right"] | {"forwarding": 1, "gro": True, "mtu": 1700}

    spate.start()
    spate.sysctl("ipv4/ip_forward", 0)
    stop(spate)
    assert ipv4(spate, "left", "forwarding") == 0


@pytest.mark.parametrize("driver", DRIVERS)
def test_the_kernel_forwards_again_afterwards(lab, driver):
    spate, left, right = between_hosts(lab, driver)
    spate.sysctl("ipv4/ip_forward", 1)
    spate.start()
    restart(spate)
    reaches(left, "10.2.0.2")
    spate.kill()
    spate.start()
    reaches(left, "10.2.0.2")
    stop(spate)
    assert "xdp" not in link(spate, "right")
    for port in spate.ports:
        ip(spate, f"address add {port.address} dev {port.name}")
    reaches(left, "10.2.0.2")


def test_a_start_that_fails_leaves_linux_as_it_was(lab):
    spate, _, _ = between_hosts(lab)
    spate.sysctl("ipv4/ip_forward", 1)
    spate.overrides["host_interface"] = "lo"
    assert "forwarding changed" in spate.attempt(*spate.command()).stderr
    assert ipv4(spate, "left", "forwarding") == 1


def test_what_cannot_be_put_right_is_a_problem(lab):
    spate, left, right = between_hosts(lab)
    read_only = 'mount --bind -o ro /proc/sys /proc/sys && exec "$@"'
    spate.daemon = spate.spawn(
        "spated", "unshare", "--mount", "sh", "-c", read_only, "sh", *spate.command()
    )
    reaches(left, "10.2.0.2")
    assert problems(spate) == set()

    spate.sysctl("ipv4/conf/left/forwarding", 1)
    ip(spate, "address add 192.0.2.1/24 dev right label right:1")
    wait_for(
        lambda: problems(spate)
        == {("left", "kernel forwards too"), ("right", "kernel has an address")}
    )
    spate.sysctl("ipv4/conf/left/forwarding", 0)
    ip(spate, "address flush dev right")
    spate.bridge("bridge0", "right")
    wait_for(lambda: problems(spate) == {("right", "device has a master")})
    ip(spate, "link delete bridge0")

    left.run("ethtool", "-K", "left", "tx", "on")
    with left.entered(), socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sender:
        sender.setsockopt(socket.IPPROTO_UDP, 103, 1400)  # UDP_SEGMENT

        def is_named():
            sender.sendto(bytes(42000), ("10.2.0.2", 9))
            return problems(spate) == {("left", "merged packets arrive")}

        wait_for(is_named)


def test_nothing_beneath_a_bridge_or_a_macvlan_merges_packets(lab):
    spate, left, right = between_hosts(lab)
    lab.link("late", spate, "", Node(lab, "late"), "")
    spate.ports.pop()
    lowers = ["left", "right", "late", "bridge0"]
    spate.bridge("bridge0", "left")
    ip(spate, "link add link right name upper type macvlan")
    spate.port("left").settings["device"] = "bridge0"
    spate.port("right").settings["device"] = "upper"
    for name in lowers:
        spate.run("ethtool", "-K", name, "gro", "on")
    spate.start()
    assert [has_gro(spate, name) for name in lowers] == [False, False, True, False]
    reaches(left, "10.2.0.2")
    talk(left, right, "10.2.0.2", 2_000_000)
    assert problems(spate) == set()

    ip(spate, "link set late master bridge0")
    wait_for(lambda: not has_gro(spate, "late"))
    ip(spate, "link set late nomaster")
    wait_for(lambda: has_gro(spate, "late"))
    stop(spate)
    assert [has_gro(spate, name) for name in lowers] == [True] * 4


def test_the_tap_is_put_back(lab):
    spate, left, right = between_hosts(lab)
    spate.overrides["host_interface"] = "spate0"
    spate.start()

    def state():
        tap = link(spate, "spate0")
        return (
            [tap[key] for key in ("flags", "mtu", "address")],
            ipv4(spate, "spate0", "accept_local"),
            sorted(ip(spate, "-4 route show table all").splitlines()),
            sorted(ip(spate, "rule").splitlines()),
        )

    right_state = state()
    for commands in (
        ["ip rule delete priority 32000"],
        ["ip link set spate0 down", "ip link set spate0 up"],
        ["ip link set spate0 down"],
        ["ip address flush dev spate0"],
        ["ip route flush dev spate0"],
        ["ip link set spate0 mtu 9000"],
        ["ip link set spate0 arp on"],
        ["ip link set spate0 address 02:00:00:00:00:01"],
        [f"ip link set spate0 netns {right.namespace}"],
        ["ip link delete spate0"],
    ):
        for command in commands:
            spate.run(*command.split())
        wait_for(lambda: state() == right_state, what=commands[0])
    spate.sysctl("ipv4/conf/spate0/accept_local", 0)
    wait_for(lambda: state() == right_state)
    talk(left, spate, "10.2.0.1", 100_000)
    assert problems(spate) == set()

    with frozen(spate):
        ip(spate, "link delete spate0")
        spate.bridge("spate0")
    wait_for(lambda: problems(spate) == {("spate0", "host interface is broken")})
    ip(spate, "link delete spate0")
    wait_for(lambda: state() == right_state)
    wait_for(lambda: problems(spate) == set())

    # A rule outlives a crash, and its address may be gone from the file by the next start.
    spate.kill()
    spate.ports.pop()
    spate.start()
    assert "10.2.0.1" not in ip(spate, "rule")
