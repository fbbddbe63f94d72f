"""One round of the soak's mishaps, with the workers and the control lcore under the sanitizers."""

from lab.network import ROOT
from soak import Soak


def test_mishaps_under_traffic_leave_no_fault_and_no_leak(lab):
    soak = Soak(lab, 1, ROOT / "build/checked/app")
    soak.run(15)
    soak.check()
