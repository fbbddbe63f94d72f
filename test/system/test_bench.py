"""spate-bench measures what it says, on every router. No test here looks at a speed."""

import csv
import json
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from bench import against
from bench.stand import ROUTERS, Stand, measure_ceiling, outcome_of
from lab.spate import PROGRAMS


def bench(*arguments):
    command = [PROGRAMS / "spate-bench", *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=120)


@pytest.mark.parametrize("lpm", ["rte_fib", "rte_lpm"])
def test_forwarding(lpm):
    outcome = outcome_of(bench("forward", "--json", "--lpm", lpm, "--round-ms=5", "--size=5000"))
    assert not outcome.failure
    assert outcome.results
    assert len({row["subject"] for row in outcome.results}) == 10
    for row in outcome.results:
        assert 0 <= row["min"] <= row["median"] <= row["max"], row


def test_filters():
    outcome = outcome_of(bench("filter", "--json", "--repeats=1", "--size=10,1000"))
    assert not outcome.failure
    assert {row["size"] for row in outcome.results} == {10, 1000}


def test_flooding_in_each_format():
    options = ("flood", "--size", "100,3000", "--repeats", "2", "--seed", "7")
    report = json.loads(bench(*options, "--json").stdout)
    assert report["seed"] == 7
    assert "DPDK" in report["machine"]
    assert {(row["size"], row["samples"]) for row in report["results"]} == {(100, 2), (3000, 2)}
    rows = list(csv.DictReader(bench(*options, "--csv").stdout.splitlines()))
    assert [row["measure"] for row in rows] == [row["measure"] for row in report["results"]]
    assert "bytes/LSA" in bench(*options).stdout


def test_spf_on_every_shape():
    result = bench("spf", "--json", "--size", "500", "--repeats", "1")
    assert result.returncode == 0
    assert "unreachable" not in result.stderr
    subjects = {
        row["subject"] for row in outcome_of(result).results if row["measure"] == "full SPF"
    }
    assert subjects == {"grid", "fat-tree", "random", "scale-free"}


def test_spf_on_an_edge_list(shared):
    result = bench("spf", "--json", "--shape", shared / "topologies/rf1239.edges")
    assert result.returncode == 0
    assert "unreachable" not in result.stderr
    assert {row["size"] for row in outcome_of(result).results} == {315}


def test_bad_input_is_named(tmp_path):
    (tmp_path / "edges").write_text("0 1 1\n1 0\n")
    for arguments, complaint in [
        (("spf", "--shape", tmp_path / "edges"), "edges:2"),
        (("spf", "--shape", "torus"), "torus"),
        (("flood", "--size", "many"), "many"),
        (("wire-flood",), "--link"),
        (("wire-flood", "--link", "absent0,10.0.0.2"), "no such interface"),
    ]:
        result = bench(*arguments)
        assert result.returncode != 0
        assert complaint in result.stderr


@pytest.mark.parametrize("kind", ROUTERS)
@pytest.mark.parametrize(
    "benchmark, measures",
    [
        ("wire-exchange", {"exchange", "exchange CPU"}),
        ("wire-flood", {"flooded through", "forwarding", "rerouted", "resident"}),
        ("wire-spf", {"loaded", "turned", "turned CPU"}),
    ],
)
def test_on_the_wire(lab, kind, benchmark, measures):
    stand = Stand(lab, kind, 2000)
    stand.router.start()
    outcome = stand.measure(benchmark, "--size=2000", "--timeout=60")
    assert not outcome.failure
    for measure in measures:
        assert outcome.medians()[measure] > 0, measure


def test_repeats_leave_the_router_as_it_was_found(lab):
    stand = Stand(lab, "spate", 2000)
    stand.router.start()
    outcome = stand.measure("wire-flood", "--size=2000", "--repeats=2", "--timeout=60")
    assert not outcome.failure
    assert {row["samples"] for row in outcome.results} == {2}


def test_the_ceiling(lab):
    outcome = measure_ceiling(lab, "--size=5000")
    assert not outcome.failure
    assert outcome.medians()["flooded through"] > 0


def test_the_comparison_writes_its_files(tmp_path):
    options = [
        "--lsas=500",
        "--routers=100",
        "--routes=1000",
        "--repeats=1",
        f"--output={tmp_path}",
    ]
    command = [sys.executable, "-m", "bench", *options]
    result = subprocess.run(command, capture_output=True, text=True, timeout=400)
    assert result.returncode == 0, result.stdout + result.stderr
    report = json.loads((tmp_path / "results.json").read_text())
    assert not report["failures"]
    assert {row["subject"] for row in report["results"]} >= set(ROUTERS)
    rates = {
        row["subject"] for row in report["results"] if row["unit"] == "Mpps" and row["median"] > 0
    }
    assert rates >= {
        "spate",
        "l3fwd, rte_lpm",
        "testpmd io",
        "kernel, full load",
        "af_xdp, full load",
    }
    drawing = ElementTree.parse(tmp_path / "scaling.svg")
    assert len(drawing.findall(".//{*}circle")) == 6 * len(ROUTERS)


def test_two_builds_are_compared_in_turns(tmp_path):
    """The other build is ours behind scripts, which note that they were run."""
    for name in ("spated", "spatectl", "spate-bench"):
        script = f'#!/bin/sh\necho {name} >>"{tmp_path}/runs"\nexec "{PROGRAMS / name}" "$@"\n'
        (tmp_path / name).write_text(script)
        (tmp_path / name).chmod(0o755)
    comparisons = against.measure(tmp_path, 0, lsas=500, routers=100, routes=1000, seed=1)
    runs = (tmp_path / "runs").read_text().split()
    assert (runs.count("spate-bench"), runs.count("spated")) == (8, 4)
    assert len(comparisons) == 9
    for name, comparison in comparisons.items():
        assert len(comparison.speeds()) == 2, name
        assert min(comparison.speeds()) > 0, name


def test_a_higher_rate_and_a_shorter_time_both_count_as_faster():
    comparisons = {
        "rate": against.Comparison("Mpps", theirs=[10, 10, 10], ours=[20, 10, 40]),
        "time": against.Comparison("us", theirs=[20, 10, 40], ours=[10, 10, 10]),
    }
    rows = [" ".join(line.split()) for line in against.table("old", comparisons).splitlines()]
    assert rows[2:] == [
        "rate 10 20 Mpps 2.000 1.50 to 3.00 1.00 to 4.00 3",
        "time 20 10 us 2.000 1.50 to 3.00 1.00 to 4.00 3",
    ]


def test_an_unknown_revision_is_named():
    command = [sys.executable, "-m", "bench", "--against=nonesuch"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 1
    assert "nonesuch" in result.stderr
    assert "Traceback" not in result.stderr
