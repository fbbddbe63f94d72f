"""One random database, changed again and again, in spate, FRR and BIRD at the same place."""

import os
import random

import pytest

from lab import wire
from lab.bird import Bird
from lab.frr import Frr
from lab.network import Node, wait_for
from lab.settings import Ospf
from lab.spate import Spate
from lab.speaker import Speaker

UNDER_TEST = "10.255.0.1"
ROUTERS = [f"10.255.1.{n}" for n in range(1, 31)]  # the first two are its neighbours
ROUNDS = 10


class Database:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.sent = {}
        self.flags = {router: self.random.randrange(4) for router in ROUTERS}
        self.links, self.networks, self.stubs, self.claims, self.dead = {}, {}, {}, {}, set()
        for n, router in enumerate(ROUTERS[1:], 1):
            self.join(router, self.random.choice(ROUTERS[:n]))
        for _ in range(300):
            self.change()
        self.dead.clear()

    def cost(self):
        return self.random.randint(1, 4)

    def join(self, a, b):
        self.links[a, b], self.links[b, a] = self.cost(), self.cost()

    def claim(self, router):
        pick, metric = self.random.choice, self.random.choice([1, 2, 3, 0xFFFFFF])
        kind, number = pick([3, 3, 4, 5, 5, 5]), self.random.randrange(12)
        prefix = pick([f"172.16.{number}.0/24", f"172.17.{number}.0/24", f"10.9.{number}.0/24"])
        outsider = f"10.254.0.{number % 3}"
        if kind == 3:
            self.claims[3, prefix[:-3], router] = wire.summary_body(prefix, metric)
        elif kind == 4:
            self.claims[4, outsider, router] = wire.summary_body("0.0.0.0/0", metric)
        else:
            forward = pick(["0.0.0.0", "0.0.0.0", f"10.9.{self.random.randrange(12)}.7"])
            prefix = prefix.replace("10.9", "172.18")
            self.claims[5, prefix[:-3], pick([router, router, outsider])] = wire.external_body(
                prefix, metric, pick([True, False]), forward
            )

    def change(self):
        a, b = self.random.sample(ROUTERS, 2)
        roll = self.random.randrange(20)
        if roll < 2:
            self.join(a, b)
        elif roll < 3:
            self.links.pop(self.random.choice(sorted(self.links)))  # leaves a one-way link
        elif roll < 4:
            self.networks[self.random.randrange(5)] = {
                router: self.cost() for router in self.random.sample(ROUTERS, 4)
            }
        elif roll < 7:
            self.stubs[a, self.random.randrange(10)] = self.cost()
        elif roll < 8 and a not in ROUTERS[:2]:
            self.dead = set(self.random.sample(sorted(self.dead | {a}), min(len(self.dead) + 1, 2)))
        elif roll < 9:
            self.flags[a] = self.random.randrange(4)
        elif roll < 11 and self.claims:
            del self.claims[self.random.choice(sorted(self.claims))]
        else:
            self.claim(a)

    def router_links(self, router):
        links = [(1, b, "0.0.0.1", cost) for (a, b), cost in self.links.items() if a == router]
        links += [
            (2, f"10.8.{n}.1", f"10.8.{n}.{list(members).index(router) + 1}", members[router])
            for n, members in self.networks.items()
            if router in members
        ]
        links += [
            (3, f"10.9.{n}.0", "255.255.255.0", cost)
            for (owner, n), cost in self.stubs.items()
            if owner == router
        ]
        if router in ROUTERS[:2]:
            links.append((1, UNDER_TEST, f"10.0.{ROUTERS.index(router)}.2", 1))
        return links + [(3, router, "255.255.255.255", 0)]

    def changed_lsas(self):
        wanted = dict(self.claims)
        for router in set(ROUTERS) - self.dead:
            wanted[1, router, router] = wire.router_body(
                self.flags[router], self.router_links(router)
            )
        for n, members in self.networks.items():
            wanted[2, f"10.8.{n}.1", ROUTERS[n]] = b"".join(
                map(wire.packed, ["255.255.255.0", *members])
            )
        lsas = []
        for key in sorted(wanted.keys() | self.sent.keys()):
            sequence, body, is_live = self.sent.get(key, (0, b"", False))
            if wanted.get(key) != (body if is_live else None):
                self.sent[key] = sequence + 1, wanted.get(key, body), key in wanted
                lsas.append(
                    wire.lsa(*key, *self.sent[key][:2], 1 if key in wanted else wire.MAX_AGE)
                )
        return lsas


@pytest.mark.parametrize(
    "seed", [int(seed) for seed in os.environ.get("SPATE_SEEDS", "1 2").split()]
)
def test_spate_agrees_wherever_the_peers_do(lab, request, seed):
    routers, feeders = [], []
    for kind in (Spate, Frr, Bird):
        router = kind(lab, kind.__name__.lower(), UNDER_TEST)
        outside = Node(lab, f"{router.name}-outside")
        ports = [
            lab.link(
                f"link{n}",
                router,
                f"10.0.{n}.1/24",
                outside,
                f"10.0.{n}.2/24",
                Ospf(network="point-to-point", cost=2),
            )[1]
            for n in range(2)
        ]
        router.start()
        speakers = [Speaker(port, router_id) for port, router_id in zip(ports, ROUTERS)]
        for speaker in speakers:
            request.addfinalizer(speaker.close)
        wait_for(lambda: [state for _, state in router.neighbors()] == ["Full"] * 2)
        routers.append(router)
        feeders.append(speakers[0])

    database, kinds_compared = Database(seed), set()

    def spate_agrees():
        ours, frr, bird = (router.routes() for router in routers)
        assert marker in ours
        assert marker in frr
        assert marker in bird
        agreed = {prefix for prefix in {*ours, *frr, *bird} if frr.get(prefix) == bird.get(prefix)}
        assert len(agreed) > 0.8 * len(frr) > 20
        assert {p: ours.get(p) for p in agreed} == {p: frr.get(p) for p in agreed}
        kinds_compared.update((frr[p].type, len(frr[p].via)) for p in agreed if p in frr)
        return True

    for number in range(ROUNDS):
        marker = f"10.9.{100 + number}.0/24"  # shows that a router has calculated this round
        database.stubs[ROUTERS[0], 100 + number] = 1
        lsas = database.changed_lsas()
        for feeder in feeders:
            feeder.flood(lsas)
        wait_for(lambda: all(feeder.is_acknowledged() for feeder in feeders))
        wait_for(spate_agrees)
        for _ in range(25):
            database.change()
    assert {kind for kind, _ in kinds_compared} == {
        "intra-area",
        "inter-area",
        "external-1",
        "external-2",
    }
    assert any(paths == 2 for _, paths in kinds_compared)
