"""A router starts without an optional device."""

import struct

from lab.linux import interface, problems, reaches
from lab.network import wait_for
from lab.spate import Spate
from lab.stream import Stream


def test_optional_devices_are_taken_when_they_come(lab):
    spate = Spate(lab, "spate", "1.1.1.1")
    left = lab.host("left", spate, "10.1.0")
    pcap = lab.folder / "later.pcap"
    devices = {
        "packet": {"device": "packet", "mtu": 9000},
        "tagged": {"device": "packet", "vlan": 7},
        "fast": {"device": "fast", "driver": "af_xdp"},
        "eth_lan": {"device": "eth_lan"},
        "file": {"device": f"net_pcap0,rx_pcap={pcap}"},
        "nic": {"device": "0000:7f:00.0"},
    }
    spate.more_interfaces = [
        {"name": name, "address": f"10.9.{number}.1/24", "optional": True, **keys}
        for number, (name, keys) in enumerate(devices.items())
    ]
    for needed in (spate.more_interfaces[number] for number in (1, 4, 5)):
        needed["optional"] = False
        assert "optional = true" in spate.attempt(*spate.command()).stderr
        needed["optional"] = True

    spate.start()
    assert problems(spate) == {(name, "device is absent") for name in devices}
    spate.more_interfaces.append({"name": "added", "device": "added", "address": "10.9.6.1/24"})
    spate.command()
    assert "optional = true" in spate.ask("reload").stderr
    spate.more_interfaces[-1]["optional"] = True
    spate.command()
    assert spate.ask("reload").stderr == ""
    assert ("added", "device is absent") in problems(spate)

    stream = Stream(left, "10.1.0.1")
    pcap.write_bytes(struct.pack("IHHIIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 1))
    for name, number in {"packet": 0, "fast": 2, "eth_lan": 3, "added": 6}.items():
        host = lab.host(name, spate, f"10.9.{number}")
        reaches(host, "10.1.0.2")
    wait_for(lambda: problems(spate) == {("nic", "device is absent")})
    assert interface(spate, "tagged")["link"] == "up"
    assert stream.lost() == []
    assert " error: " not in spate.log("spated").split("nothing has changed")[1]
