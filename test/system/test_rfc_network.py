"""config/rfc2328 as twelve real daemons."""

import re

from lab.network import ROOT, Node, wait_for
from lab.spate import Spate

# Table 13 of RFC 2328: destination, area, type, cost, next hop, advertising routers.
TABLE_13 = """
10.1.1.0/24 1 intra-area 4 10.1.3.1
10.1.2.0/24 1 intra-area 4 10.1.3.2
10.1.3.0/24 1 intra-area 1 direct
10.1.4.0/24 1 intra-area 3 10.1.3.3
10.255.0.3 1 intra-area 1 10.1.3.3
10.0.0.10/32 0 intra-area 22 10.255.0.5
10.0.0.6/32 0 intra-area 27 10.255.0.5
10.255.0.3 0 intra-area 21 10.255.0.5
10.255.0.5 0 intra-area 8 10.255.0.5
10.255.0.7 0 intra-area 14 10.255.0.5
10.255.0.10 0 intra-area 22 10.255.0.5
10.255.0.11 0 intra-area 25 10.255.0.5
10.2.6.0/24 0 inter-area 15 10.255.0.5 10.255.0.7
10.2.7.0/24 0 inter-area 19 10.255.0.5 10.255.0.7
10.2.8.0/24 0 inter-area 18 10.255.0.5 10.255.0.7
10.3.0.0/16 0 inter-area 36 10.255.0.5 10.255.0.11
172.16.12.0/24 * external-1 16 10.255.0.5 10.255.0.5 10.255.0.7
172.16.13.0/24 * external-1 16 10.255.0.5 10.255.0.5
172.16.14.0/24 * external-1 16 10.255.0.5 10.255.0.5
172.16.15.0/24 * external-1 23 10.255.0.5 10.255.0.7
"""


def as_text(row):
    return " ".join(
        [
            row["destination"],
            (row["area"] or "*")[-1],
            row["type"],
            str(row["cost"]),
            *(hop["via"] or "direct" for hop in row["next_hops"]),
            *sorted(row["advertising_routers"]),
        ]
    )


def add_host(lab, switch, address, gateway, *on_link):
    host = Node(lab, f"host-{switch.name}")
    lab.plug(switch, host, address)
    host.run("ip", "route", "add", "default", "via", gateway, "dev", switch.name, *on_link)
    return host


def test_rt4_has_table_13_and_traffic_crosses_every_area(lab):
    switches, routers = {}, {}
    for number in range(1, 13):
        router = routers[number] = Spate(lab, f"rt{number}", f"10.255.0.{number}")
        router.socket = f"/run/spate/rt{number}.sock"
        router.text = (ROOT / f"config/rfc2328/rt{number}.conf").read_text()
        for device in re.findall(r'device = "(.*?)"', router.text):
            if device not in switches:
                switches[device] = lab.switch(device)
            lab.plug(switches[device], router, "")
    on_n1 = add_host(lab, switches["n1"], "10.1.1.100/24", "10.1.1.1")
    add_host(lab, switches["h1"], "10.3.12.1/32", "10.255.0.12", "onlink")
    for router in routers.values():
        router.start(router.text)

    def rt4_has_table_13():
        assert sorted(map(as_text, routers[4].show("ospf-routes"))) == sorted(
            TABLE_13.strip().split("\n")
        )
        return True

    wait_for(rt4_has_table_13, 90)
    wait_for(lambda: on_n1.pings("10.3.12.1"))
    assert routers[4].show("routes 10.3.11.7")[0]["prefix"] == "10.3.0.0/16"
    assert routers[11].show("routes 10.3.200.1")[0]["type"] == "discard"
    assert "Net Unreachable" in on_n1.attempt("ping", "-c1", "-W2", "10.3.200.1").stdout
