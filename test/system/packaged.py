"""What is installed routes traffic once its source is gone. Only `./run packaged` runs this."""

import re
import shutil
import subprocess

import pytest

from lab.bird import Bird
from lab.network import ROOT, wait_for
from lab.settings import Ospf
from lab.spate import Spate

FILES = [
    "share/man/man8/spated.8*",
    "share/man/man8/spatectl.8*",
    "share/man/man5/spate.conf.5*",
    "share/bash-completion/completions/spatectl",
    "share/doc/spate/examples/spate.conf",
]


def run(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def check_drivers(package):
    """It names each driver that docs/nics.md promises, and only packages that exist."""
    fields = run("dpkg-deb", "--show", "--showformat=${Depends}, ${Recommends}", package)
    named = set(re.findall(r"librte-[\w-]+", fields))
    assert named - set(run("apt-cache", "pkgnames", "librte-").split()) == set()

    cells = re.findall(r"^\|[^|\n]+\| (`[^|]+)\|", (ROOT / "docs/nics.md").read_text(), re.M)
    promised = set(re.findall(r"`(\w+)`", " ".join(cells)))
    assert {"ice", "iavf", "bnxt", "ena"} <= promised
    for driver in promised:
        exists = run("apt-cache", "search", "--names-only", f"^librte-net-{driver}-?[0-9]+$")
        assert not exists or named & set(exists.split()), driver


def from_package(clone, root):
    run("./run", "deb", cwd=clone)
    [package] = clone.glob("build/spate_*_amd64.deb")
    run("lintian", "--allow-root", "--fail-on", "error", package)
    check_drivers(package)
    run("dpkg-deb", "--extract", package, root)
    assert "ExecStart=/usr/bin/spated" in (root / "lib/systemd/system/spate.service").read_text()
    return root / "usr"


def from_meson(clone, root):
    run("meson", "setup", "build", cwd=clone)
    run("meson", "install", "-C", "build", "--destdir", root, cwd=clone)
    return root / "usr/local"


@pytest.mark.parametrize("install", [from_package, from_meson])
def test_it_routes_without_its_source(lab, tmp_path, install):
    run("git", "clone", ROOT, tmp_path / "clone")
    prefix = install(tmp_path / "clone", tmp_path / "root")
    shutil.rmtree(tmp_path / "clone")
    assert [name for name in FILES if not list(prefix.glob(name))] == []
    run(prefix / "bin/spated", "--check", "--config", prefix / FILES[-1])

    spate, bird = Spate(lab, "spate", "1.1.1.1"), Bird(lab, "bird", "2.2.2.2")
    spate.programs = prefix / "bin"
    lab.link("wire", spate, "10.0.0.1/24", bird, "10.0.0.2/24", Ospf(network="point-to-point"))
    left, _ = lab.host("left", spate, "10.1.0"), lab.host("right", bird, "10.2.0")
    spate.start()
    bird.start()
    wait_for(lambda: left.pings("10.2.0.2"))
