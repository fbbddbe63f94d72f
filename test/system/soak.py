"""Two spates, FRR and BIRD in a full mesh, under traffic and seeded mishaps."""

import argparse
import itertools
import os
import random
import re
import signal
import sys
import time
from collections import Counter
from dataclasses import replace
from pathlib import Path

from lab.bird import Bird
from lab.frr import Frr
from lab.network import ROOT, Lab, Node, wait_for
from lab.router import Router
from lab.settings import External, Key, Ospf
from lab.spate import PROGRAMS, Spate

KINDS_OF_LINK = [
    Ospf(network="point-to-point", bfd_ms=300),
    Ospf(keys=(Key(1, "md5", "secret"),)),
    Ospf(network="point-to-point"),
]
MOST_EXTERNALS = 2000
MOST_GROWTH_KB = 2048


class Soak:
    """`steady` runs from start to end, so its memory tells of leaks. `mortal` is also killed."""

    def __init__(self, lab: Lab, seed: int, programs: Path = PROGRAMS) -> None:
        self.rolls = random.Random(seed)
        self.steady, self.mortal = Spate(lab, "steady", "1.1.1.1"), Spate(lab, "mortal", "2.2.2.2")
        self.spates = [self.steady, self.mortal]
        self.bird = Bird(lab, "bird", "4.4.4.4")
        self.routers: list[Router] = [*self.spates, Frr(lab, "frr", "3.3.3.3"), self.bird]
        self.switches = [lab.switch(f"link{number}") for number in range(6)]
        self.hosts = [lab.host(f"lan{n}", each, f"10.1.{n}") for n, each in enumerate(self.routers)]
        self.counts: Counter[str] = Counter()
        for number, pair in enumerate(itertools.combinations(self.routers, 2)):
            for end, router in enumerate(pair, 1):
                address = f"10.0.{number}.{end}/24"
                lab.plug(self.switches[number], router, address, KINDS_OF_LINK[number % 3])
        # LeakSanitizer does not look into DPDK's memory, from which these blocks hang.
        (lab.folder / "leaks").write_text("leak:id_pool_retire\n")
        os.environ["LSAN_OPTIONS"] = f"suppressions={lab.folder}/leaks:print_suppressions=0"
        for spate in self.spates:
            spate.programs = programs
            spate.overrides["metrics"] = "127.0.0.1:9589"

    def set_loss(self, switch: Node, percent: int) -> None:
        rule = f"numgen random mod 100 <= {percent - 1} drop;" if percent else ""
        chains = " ".join(
            f"chain {port} {{ type filter hook ingress device {port} priority 0; {rule} }};"
            for port in re.findall(r"to-\w+", switch.run("ip", "-br", "link"))
        )
        switch.run("nft", f"flush ruleset; table netdev loss {{ {chains} }}")

    def change_loss(self) -> None:
        self.set_loss(self.rolls.choice(self.switches), self.rolls.choice([0, 0, 0, 5, 30, 100]))

    def cut_link(self) -> None:
        port = self.rolls.choice(self.rolls.choice(self.routers).ports)
        port.set("down")
        time.sleep(self.rolls.uniform(0, 3))
        port.set("up")

    def change_cost(self) -> None:
        spate = self.rolls.choice(self.spates)
        port, ospf = self.rolls.choice(spate.ospf_ports())
        port.ospf = replace(ospf, cost=self.rolls.choice([5, 10, 10, 20]))
        spate.reload()

    def churn(self) -> None:
        router = self.rolls.choice([*self.spates, self.bird])
        numbers = self.rolls.sample(range(2 * MOST_EXTERNALS), self.rolls.randrange(MOST_EXTERNALS))
        first = 20 + self.routers.index(router)
        router.externals = [External(f"{first}.{n // 256}.{n % 256}.0/25") for n in numbers]
        if isinstance(router, Spate):
            router.reload()
        else:
            self.bird.reload()

    def kill(self) -> None:
        router = self.rolls.choice(self.routers[1:])
        router.kill()
        time.sleep(self.rolls.uniform(0, 5))
        router.start()

    def restart(self) -> None:
        if not self.mortal.show("status")["restarting"]:
            self.mortal.json("restart")

    def question(self) -> None:
        commands = ["show database", "explain 10.1.3.2", "topology", "clear neighbor all"]
        self.steady.json(self.rolls.choice([*commands, "trace --seconds 1"]))

    def run(self, seconds: float) -> list[int]:
        """Returns the steady router's resident memory after each mishap, in KiB."""
        for router in self.routers:
            router.start()
        for host, number in itertools.product(self.hosts, range(4)):
            host.spawn("ping", "ping", "-nq", "-i0.01", f"-w{int(seconds)}", f"10.1.{number}.2")
        mishaps = [self.change_loss, self.cut_link, self.change_cost, self.churn, self.kill]
        mishaps += [self.churn, self.restart, self.question]
        memory, end = [], time.monotonic() + seconds
        while time.monotonic() < end:
            for mishap in self.rolls.sample(mishaps, len(mishaps)):
                mishap()
                self.counts[mishap.__name__] += 1
                memory.append(self.steady.memory_kb("VmRSS"))
                time.sleep(self.rolls.uniform(0, 2))
        for switch in self.switches:
            self.set_loss(switch, 0)
        return memory

    def _has_healed(self) -> bool:
        for router in self.routers:
            others = [other for other in self.routers if other is not router]
            assert router.is_full_with(*others), f"{router.name} has {router.neighbors()}"
        ours = self.steady.database()
        for router in self.routers:
            differing = router.database() ^ ours
            assert not differing, f"{router.name} differs: {sorted(differing)[:6]}"
        return all(self.hosts[0].pings(f"10.1.{number}.2") for number in range(4))

    def _has_every_mbuf(self, spate: Spate) -> bool:
        return 'spate_table_entries{table="packet_buffers"} 0\n' in spate.metrics()

    def check(self) -> None:
        wait_for(self._has_healed, 180)
        for host in self.hosts:
            host.kill()
        for spate in self.spates:
            wait_for(lambda: not spate.show("status")["restarting"], 180)
            assert spate.json("verify")["ok"], spate.name
            wait_for(lambda: self._has_every_mbuf(spate))
            spate.kill(signal.SIGTERM)
            assert spate.daemon.returncode == 0, spate.log("spated")[-4000:]
            assert "Sanitizer" not in spate.log("spated"), spate.log("spated")[-4000:]


def main() -> int:
    parser = argparse.ArgumentParser(prog="./run soak", description=__doc__)
    parser.add_argument("--minutes", type=float, default=30)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--sanitized", action="store_true", help="leaves memory unjudged")
    options = parser.parse_args()
    with Lab() as lab:
        programs = ROOT / "build/checked/app" if options.sanitized else PROGRAMS
        soak = Soak(lab, options.seed, programs)
        try:
            memory = soak.run(options.minutes * 60)
            print(dict(soak.counts))
            print("KiB resident, by tenths:", memory[:: max(len(memory) // 10, 1)], memory[-1])
            soak.check()
        except AssertionError:
            print(lab.logs())
            raise
    print("The databases agree, verify passes, and every mbuf is back.")
    growth = memory[-1] - memory[len(memory) // 2]
    print(f"Memory grew by {growth} KiB in the second half; {MOST_GROWTH_KB} are allowed.")
    return int(growth > MOST_GROWTH_KB and not options.sanitized)


if __name__ == "__main__":
    sys.exit(main())
