"""FRR and BIRD with their own defaults, each beside a spate that is set as docs/migrating.md says.

The two are twins: linked in every area, and with the same networks and routes, which lie in
10.1.0.0/16 for spate and in 10.2.0.0/16 for the peer. So they must advertise the same.
"""

import re

import pytest

from lab.bird import Bird
from lab.frr import Frr
from lab.network import ROOT, Node, wait_for
from lab.settings import Area, External, Ospf
from lab.spate import Spate

PAGE = (ROOT / "docs/migrating.md").read_text()
SECRET = "more-than-sixteen-bytes"
# The backbone, the stub area 1 and the NSSA 2.
LINKS = {"core": "10.0.0.{}/30", "stub": "10.0.1.{}/24", "nssa": "10.0.2.{}/24"}


def advice(*snippets):
    """The settings, which the page must give in these very words."""
    for snippet in snippets:
        assert f"`{snippet}`" in PAGE
    return " ".join(f"{snippet};" for snippet in snippets)


def twins(lab, kind):
    spate, peer = Spate(lab, "spate", "1.1.1.1"), kind(lab, "peer", "2.2.2.2")
    for name, address in LINKS.items():
        lab.link(name, spate, address.format(1), peer, address.format(2))
    hosts = Node(lab, "hosts")
    for number, router in enumerate((spate, peer), 1):
        for third, name in enumerate(("lan", "outside"), 1):
            lab.link(f"{name}{number}", router, f"10.{number}.{third}.1/24", hosts, "")
    peer.run("ip", "address", "add", "10.2.0.1/32", "dev", "lo")
    return spate, peer


def start(spate, ospf, statics, areas, policy=""):
    """`ospf` holds the inside of that group for each interface that has one."""
    groups = {name: f"ospf = {{ {text} }};" for name, text in ospf.items()}
    interfaces = [
        f'{{ name = "{port.name}"; device = "{port.name}"; address = "{port.address}"; '
        f"{groups.get(port.name, '')} }}"
        for port in spate.ports
    ]
    spate.start(
        f"""
        router_id = "{spate.router_id}";
        control_socket = "{spate.socket}";
        state_dir = "{spate.folder}/state";
        limits = {{ routes = 1000; lsas = 1000; }};
        interfaces = (
            {{ name = "lo"; address = "10.1.0.1/32"; {groups.get("lo", "")} }},
            {", ".join(interfaces)}
        );
        static_routes = ( {", ".join(f"{{ {route} }}" for route in statics)} );
        ospf = {{ areas = ( {areas} ); {policy} }};
        """
    )


def advertised(spate, router):
    """Its links and prefixes, as spate holds them. Its own networks read 10.X, its twin's 10.Y."""
    found = set()
    for row in spate.show(f"database --router {router.router_id}"):
        if row["kind"] == "router":
            found |= {f"{row['area']} {link['type']} {link['metric']}" for link in row["links"]}
        elif row["kind"] in ("summary", "external", "nssa") and row["age"] < 3600:
            prefix = row["prefix"].replace(f"10.{router.router_id[0]}.", "10.X.", 1)
            prefix = re.sub(r"^10\.[12]\.", "10.Y.", prefix)
            if prefix.startswith("10.0.1."):  # an end of the point-to-multipoint link
                prefix = "10.0.1.Z/32"
            kind = f"{row['kind']}{row.get('metric_type') or ''}"
            found.add(f"{row['area'] or 'AS'} {kind} {prefix} {row['metric']}")
    return found


def wait_until_alike(spate, peer, shared, only_ours, only_theirs, either=frozenset()):
    def are_alike():
        assert spate.neighbors() == [(peer.router_id, "Full")] * len(LINKS)
        ours, theirs = (advertised(spate, router) - either for router in (spate, peer))
        assert ours - theirs == only_ours
        assert theirs - ours == only_theirs
        assert shared <= ours
        return True

    wait_for(are_alike, 90)


def test_the_twin_of_frr(lab):
    spate, frr = twins(lab, Frr)
    frr.externals = [External("10.2.9.0/24")]
    frr.own_configuration = f"""
        interface core
         ip ospf area 0
         ip ospf hello-interval 2
         ip ospf authentication-key unused
        interface stub
         ip ospf area 1
         ip ospf network point-to-multipoint
        interface nssa
         ip ospf area 2
         ip ospf hello-interval 2
         ip ospf authentication message-digest
         ip ospf message-digest-key 7 md5 {SECRET}
        interface lan2
         ip ospf area 0
         ip ospf passive
        interface lo
         ip ospf area 0
        router ospf
         ospf router-id {frr.router_id}
         area 1 stub
         area 2 nssa
         redistribute static
         redistribute connected
         default-information originate always"""
    frr.start()
    timers = "hello_interval = 2;" + advice("dead_interval = 8")
    key = f'id = 7; secret = "{SECRET[:16]}";' + advice('algorithm = "md5"')
    start(
        spate,
        {
            "core": timers,
            "stub": 'area = 1; network = "point-to-multipoint";'
            + advice("hello_interval = 10; dead_interval = 40"),
            "nssa": f"area = 2; {timers} keys = ( {{ {key} }} );",
            "lan1": advice("passive = true"),
            "lo": "",
        },
        ['prefix = "10.1.9.0/24"; blackhole = true;'],
        '{ id = 1; type = "stub"; }, { id = 2; type = "nssa"; }',
        'redistribute = ( { from = "static"; }, { from = "connected"; } );'
        f'default_route = {{ {advice("always = true", "metric = 1")} }};',
    )
    type7_default = "0.0.0.2 nssa2 0.0.0.0/0 1"
    wait_until_alike(
        spate,
        frr,
        shared={
            "AS external2 0.0.0.0/0 1",
            "AS external2 10.X.2.0/24 20",
            "0.0.0.1 summary 10.X.1.0/24 10",
            "0.0.0.2 nssa2 10.X.9.0/24 20",
        },
        only_ours=set(),
        only_theirs={"0.0.0.2 summary 0.0.0.0/0 1"},
        either={type7_default},  # FRR 8 copies its default into the NSSA, and FRR 10 does not
    )
    assert type7_default in advertised(spate, spate)
    wait_for(lambda: [row["type"] for row in spate.show("routes 192.0.2.1")] == ["external-2"])
    wait_for(lambda: "0.0.0.0/0" in frr.routes())


@pytest.mark.parametrize("summaries", [False, True], ids=["closed", "summaries"])
def test_the_twin_of_bird(lab, summaries):
    spate, bird = twins(lab, Bird)
    bird.own_configuration = f"""
        router id {bird.router_id};
        log stderr all;
        protocol device {{ }}
        protocol direct {{ ipv4; interface "outside2"; }}
        protocol static {{ ipv4; route 10.2.9.0/24 blackhole; }}
        protocol ospf o {{
            ipv4 {{ export all; }};
            area 0 {{
                interface "core" {{ hello 2; password "unused"; }};
                interface "lan2" {{ stub; }};
                interface "lo";
            }};
            area 1 {{ stub; interface "stub" {{ type ptmp; neighbors {{ 10.0.1.1; }}; }}; }};
            area 2 {{
                nssa; {"summary yes; default nssa;" if summaries else ""}
                interface "nssa" {{ hello 2; authentication cryptographic; password "{SECRET}"; }};
            }};
        }}"""
    bird.start()
    timers = "hello_interval = 2;" + advice("dead_interval = 8")
    key = f'secret = "{SECRET[:16]}";' + advice('algorithm = "md5"', "id = 1")
    external = f"ospf = {{ {advice('metric = 10000')} }};"
    closed = advice("summaries = false; default_cost = 1000")
    nssa = advice("default_type = 1; default_cost = 1000") if summaries else closed
    start(
        spate,
        {
            "core": timers + advice('network = "point-to-point"'),
            "stub": 'area = 1; network = "point-to-multipoint";'
            'neighbors = ( { address = "10.0.1.2"; } );'
            + advice("hello_interval = 10; dead_interval = 40"),
            "nssa": f"area = 2; {timers} keys = ( {{ {key} }} );",
            "lan1": advice("passive = true"),
            "lo": "",
        },
        [
            f'prefix = "10.1.9.0/24"; blackhole = true; {external}',
            f'prefix = "10.1.2.0/24"; interface = "outside1"; {external}',
        ],
        f'{{ id = 1; type = "stub"; {closed} }}, {{ id = 2; type = "nssa"; {nssa} }}',
    )
    wait_until_alike(
        spate,
        bird,
        shared={
            "AS external2 10.X.2.0/24 10000",
            "0.0.0.1 summary 0.0.0.0/0 1000",
            f"0.0.0.2 {'nssa1' if summaries else 'summary'} 0.0.0.0/0 1000",
        },
        only_ours={f"0.0.0.2 nssa2 10.X.{third}.0/24 10000" for third in (2, 9)},
        only_theirs=set(),
    )


@pytest.mark.parametrize("kind", [Frr, Bird, Spate])
def test_our_default_leaves_an_nssa_through_any_border_router(lab, kind):
    core, inner = Spate(lab, "core", "1.1.1.1"), Spate(lab, "inner", "3.3.3.3")
    border = kind(lab, "border", "2.2.2.2")
    for area, router in enumerate((core, inner)):
        ospf = Ospf(area=area, network="point-to-point")
        lab.link(router.name, router, f"10.0.{area}.1/24", border, f"10.0.{area}.2/24", ospf)
    border.areas[1] = inner.areas[1] = Area("nssa")
    inner.externals = [External("0.0.0.0/0")]
    for router in (core, border, inner):
        router.start()
    wait_for(lambda: "0.0.0.0/0" in core.routes())
