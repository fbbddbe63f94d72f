"""What DPDK's af_packet and af_xdp drivers assume, leave out or leave behind."""

import socket

from lab.linux import between_hosts, frozen, interface, ip, link, problems, reaches
from lab.network import wait_for


def flood(host, address, count):
    with host.entered(), socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sender:
        for _ in range(count):
            sender.sendto(bytes(100), (address, 9))


def test_af_xdp_keeps_its_buffers_its_program_and_its_queues(lab):
    spate, left, right = between_hosts(lab, "af_xdp")
    spate.overrides["dataplane"] = {"hugepages": False}
    lab.host("jumbo", spate, "10.3.0", mtu=9000)
    ip(spate, "link delete right")
    peer = f"right numtxqueues 2 netns {right.namespace}"
    ip(spate, f"link add right numrxqueues 2 type veth peer {peer}")
    spate.run("ethtool", "-L", "right", "rx", "1")
    right.run("ethtool", "-L", "right", "tx", "1")
    right.adopt("right", "10.2.0.2/24", None, 1500)
    ip(right, "route add default via 10.2.0.1")
    spate.start()
    reaches(right, "10.3.0.2")
    for _ in range(40):
        flood(right, "10.2.0.1", 1000)
        reaches(right, "10.1.0.2")

    before = spate.show("drops")["rx_missed"]
    with frozen(spate):
        flood(right, "10.1.0.2", 3000)
    wait_for(lambda: spate.show("drops")["rx_missed"] - before > 1900)

    # The driver forgets over 2,000 buffers each time that it closes.
    for _ in range(8):
        ip(spate, "link set right xdp off")
        wait_for(lambda: "xdp" in link(spate, "right"))
        reaches(right, "10.1.0.2")

    spate.run("ethtool", "-L", "right", "rx", "2")
    wait_for(lambda: "run ethtool -L right rx 1" in spate.log("spated"))
    assert problems(spate) == {("right", "device is absent")}
    spate.run("ethtool", "-L", "right", "rx", "1")
    reaches(right, "10.1.0.2")


def test_af_packet_takes_only_its_own_frames_and_a_free_group(lab):
    spate, left, right = between_hosts(lab)
    quiet = spate.ports.pop()
    spate.start()
    with spate.entered(), socket.socket(socket.AF_PACKET, socket.SOCK_RAW) as other:
        other.bind(("lo", 3))
        group = (spate.daemon.pid ^ link(spate, "right")["ifindex"]) & 0xFFFF
        other.setsockopt(263, 18, group)  # PACKET_FANOUT, with the number that the driver picks
        noise = left.spawn("noise", "ping", "-q", "-i0.002", "-c20000", "10.1.0.1")
        spate.ports.append(quiet)
        spate.reload()
        noise.terminate()
        assert interface(spate, "right")["link"] == "up"
    assert interface(spate, "right")["rx_packets"] == 0
    reaches(left, "10.2.0.2")
