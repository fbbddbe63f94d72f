"""The election of DR and Backup among spate, FRR and BIRD."""

import time

import pytest

from lab.bird import Bird
from lab.frr import Frr
from lab.network import wait_for, wait_for_all
from lab.settings import Ospf
from lab.spate import Spate


def join(lab, switch, kind, number, priority):
    router = kind(lab, f"r{number}", f"10.255.0.{number}")
    lab.plug(switch, router, f"10.0.0.{number}/24", Ospf(priority=priority))
    router.host = lab.host(f"h{number}", router, f"10.{number}.0")
    return router


def wait_for_roles(roles):
    def agreed():
        assert {router: router.role("lan") for router in roles} == roles
        for router, role in roles.items():
            for other in set(roles) - {router}:
                state = "2-Way" if role == roles[other] == "DR Other" else "Full"
                assert (other.router_id, state) in router.neighbors()
        return True

    wait_for(agreed)
    for router in roles:
        for other in set(roles) - {router}:
            wait_for(lambda: router.host.pings(other.host.ports[0].ip))


@pytest.mark.parametrize(
    "order",
    [(Spate, Frr, Bird), (Bird, Spate, Frr), (Frr, Bird, Spate)],
    ids=["DR", "Backup", "DR Other"],
)
def test_each_role(lab, order):
    switch = lab.switch("lan")
    roles = {}
    for number, (kind, role) in enumerate(zip(order, ("DR", "Backup", "DR Other")), 1):
        router = join(lab, switch, kind, number, priority=10 - number)
        router.start()
        wait_for(lambda: router.role("lan") == role)
        roles[router] = role
    wait_for_roles(roles)


def test_a_late_router_unseats_no_one_and_takes_over_in_turn(lab):
    switch = lab.switch("lan")
    frr, bird = join(lab, switch, Frr, 1, 5), join(lab, switch, Bird, 2, 4)
    late, last = join(lab, switch, Spate, 3, 200), join(lab, switch, Spate, 4, 0)
    frr.start()
    wait_for(lambda: frr.role("lan") == "DR")
    bird.start()
    wait_for_all(lambda: bird.role("lan") == "Backup", lambda: bird.is_full_with(frr))
    time.sleep(2)  # until its Hellos say so

    late.start()
    last.start()
    wait_for_roles({frr: "DR", bird: "Backup", late: "DR Other", last: "DR Other"})
    assert late.show("interfaces")[0]["dr"] == "10.0.0.1"
    frr.kill()
    wait_for_roles({bird: "DR", late: "Backup", last: "DR Other"})
    bird.kill()
    wait_for_roles({late: "DR", last: "DR Other"})
