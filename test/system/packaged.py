"""What is installed routes traffic once its source is gone. Only `./run packaged` runs this."""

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


def from_package(clone, root):
    run("./run", "deb", cwd=clone)
    [package] = clone.glob("build/spate_*_amd64.deb")
    run("lintian", "--allow-root", "--fail-on", "error", package)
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
