import signal
import subprocess

import pytest

from lab.network import ROOT, Lab, wait_for_all
from lab.spate import Spate


@pytest.fixture
def lab():
    with Lab() as lab:
        yield lab
        print(lab.logs())  # shown only if the test failed
        for node in lab.nodes:
            if isinstance(node, Spate) and node.processes:
                assert node.daemon.poll() is None, f"{node.name} has died"


@pytest.fixture
def shared():
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        pytest.skip("../shared is absent")
    return folder


class Capture:
    """What crosses one interface, small packets and ICMP and OSPF only."""

    KINDS = {"Hello Packet", "DB Description", "LS Request", "LS Update", "LS Acknowledge"}

    def __init__(self, port):
        self.path = port.node.folder / f"{port.name}.pcapng"
        self.process = port.node.spawn(
            "dumpcap",
            "dumpcap",
            "-q",
            "-a",
            "duration:300",
            "-i",
            port.name,
            "-f",
            "arp or icmp or ip proto 89 or vlan",
            "-w",
            str(self.path),
        )
        wait_for_all(lambda: self.path.exists(), lambda: self.path.stat().st_size > 0)

    def matching(self, display_filter):
        if self.process.poll() is None:
            self.process.send_signal(signal.SIGINT)
            self.process.wait(timeout=20)
        return subprocess.run(
            [
                "tshark",
                "-n",
                "-o",
                "ip.check_checksum:TRUE",
                "-r",
                self.path,
                "-V",
                "-Y",
                display_filter,
            ],
            capture_output=True,
            text=True,
            check=True,
        ).stdout

    def check_well_formed(self, sender):
        """Checks everything that the address sent, and returns the kinds of OSPF packet in it."""
        ours = f"(ip.src == {sender} || arp.src.proto_ipv4 == {sender})"
        assert self.matching(f"{ours} && (_ws.malformed || _ws.expert.severity >= warning)") == ""
        decoded = self.matching(ours)
        assert "incorrect" not in decoded
        assert self.matching(f"ip.src == {sender} && ospf && ip.dsfield != 0xc0") == ""
        return {kind for kind in self.KINDS if f"Message Type: {kind}" in decoded}


@pytest.fixture
def capture():
    return Capture


def pytest_unconfigure(config):
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    if reporter is not None and not hasattr(config, "workerinput"):
        passed, failed, errors, skipped = (
            len(reporter.stats.get(outcome, []))
            for outcome in ("passed", "failed", "error", "skipped")
        )
        print(f"system: {passed} passed, {failed + errors} failed, {skipped} skipped")
