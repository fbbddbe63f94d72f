"""Changes around spate that it must ride out beside FRR and BIRD."""

import time
from dataclasses import replace

import pytest

from lab.bird import Bird
from lab.frr import Frr
from lab.network import wait_for, wait_for_all
from lab.settings import Area, External, Ospf
from lab.spate import Spate

DIRECT = Ospf(network="point-to-point")


@pytest.mark.parametrize("kind", [Frr, Bird])
def test_a_backup_that_takes_over_keeps_its_adjacency(lab, kind):
    dr, spate = Spate(lab, "dr", "9.9.9.9"), Spate(lab, "spate", "5.5.5.5")
    third, lan = kind(lab, "third", "1.1.1.1"), lab.switch("lan")
    for number, router in enumerate((dr, spate, third), 1):
        lab.plug(lan, router, f"10.0.0.{number}/24", Ospf(priority=3 - number))
    left, _ = lab.host("left", spate, "10.1.0"), lab.host("right", third, "10.2.0")
    third.start()

    def survives_the_dr():
        dr.start()
        wait_for(lambda: dr.role("lan") == "DR")
        spate.start()
        wait_for_all(lambda: spate.role("lan") == "Backup", lambda: third.is_full_with(dr, spate))
        wait_for(lambda: left.pings("10.2.0.2"))
        seen = len(spate.log("spated"))
        dr.kill()
        wait_for_all(lambda: spate.role("lan") == "DR", lambda: len(third.neighbors()) == 1)
        wait_for_all(lambda: third.is_full_with(spate), lambda: left.pings("10.2.0.2"))
        spate.kill()
        return "neighbor 1.1.1.1" not in spate.log("spated")[seen:]

    # By the RFC too, a periodic Hello that falls between the two dead timers ends it.
    assert any(survives_the_dr() for _ in range(3))


def test_a_neighbor_with_two_subnets_keeps_its_working_address(lab):
    spate, bird = Spate(lab, "spate", "1.1.1.1"), Bird(lab, "bird", "2.2.2.2")
    lab.link("wire", spate, "10.0.0.1/24", bird, "10.0.0.2/24", replace(DIRECT, dead=10))
    left, _ = lab.host("left", spate, "10.1.0"), lab.host("right", bird, "10.2.0")
    spate.start()
    bird.start()
    wait_for(lambda: left.pings("10.2.0.2"))
    seen = len(spate.log("spated"))
    bird.run("ip", "address", "add", "10.0.7.2/24", "dev", "wire")
    wait_for(lambda: any(row["count"] > 3 for row in spate.show("problems")))
    assert spate.routes()["10.2.0.0/24"].via == {"10.0.0.2"}
    assert left.pings("10.2.0.2")
    assert "Full ->" not in spate.log("spated")[seen:]


@pytest.mark.parametrize("kind", [Frr, Bird])
def test_a_stub_area_keeps_a_default_when_its_border_routers_part(lab, kind):
    borders = [Spate(lab, f"border{n}", f"{n}.{n}.{n}.{n}") for n in (1, 2)]
    inside = kind(lab, "inside", "3.3.3.3")
    link, _ = lab.link("core", borders[0], "10.0.0.1/24", borders[1], "10.0.0.2/24", DIRECT)
    for n, border in enumerate(borders, 1):
        stub = replace(DIRECT, area=1)
        lab.link(f"stub{n}", border, f"10.0.{n}.1/24", inside, f"10.0.{n}.3/24", stub)
        lab.host(f"lan{n}", border, f"10.{n}.0")
        border.externals = [External("0.0.0.0/0")]
    for router in (*borders, inside):
        router.areas[1] = Area("stub")
        router.start()

    def has_both_defaults():
        default = inside.routes().get("0.0.0.0/0")
        return default and default.via == {"10.0.1.1", "10.0.2.1"}

    wait_for_all(has_both_defaults, lambda: borders[0].is_full_with(borders[1]))
    link.set("down")
    wait_for(lambda: "10.0.0.0/24" not in inside.routes())
    time.sleep(2)
    assert has_both_defaults()
