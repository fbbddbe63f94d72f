"""Another revision of spate, built from git in build/revisions.

Run as a module, it makes the quick build of the release, so that no test has to wait for that.
"""

import shutil
import subprocess
import sys
from pathlib import Path

from lab.network import ROOT

# Upgrades and speed are judged against this commit.
RELEASE = "0ce2e27"


class Absent(Exception):
    """The revision cannot be had here. The text says why."""


def _run(*command: str | Path, given: bytes = b"") -> bytes:
    result = subprocess.run(command, cwd=ROOT, input=given, capture_output=True, timeout=1800)
    if result.returncode != 0:
        output = (result.stdout + result.stderr).decode(errors="replace")
        raise RuntimeError(f"{command[0]} failed:\n{output[-4000:]}")
    return result.stdout


def _commit_of(revision: str) -> str:
    if shutil.which("git") is None:
        raise Absent(f"git is not installed, so {revision} cannot be built")
    command = ["git", "rev-parse", "--verify", "--end-of-options", f"{revision}^{{commit}}"]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    if result.returncode != 0:
        complaint = result.stderr.partition("\n")[0]
        raise Absent(f"git finds no commit {revision} here ({complaint})")
    return result.stdout.strip()


def _build(revision: str, name: str, options: list[str], targets: list[str]) -> Path:
    commit = _commit_of(revision)
    home = ROOT / "build/revisions" / commit[:12] / name
    source, folder, stamp = home / "source", home / "build", home / "ready"
    if not stamp.exists():
        print(f"Building {revision} in {home.relative_to(ROOT)}", file=sys.stderr)
        shutil.rmtree(home, ignore_errors=True)
        source.mkdir(parents=True)
        _run("tar", "--extract", "--directory", source, given=_run("git", "archive", commit))
        _run("meson", "setup", folder, source, "-Ddebug=false", *options)
        stamp.touch()
    _run("ninja", "-C", folder, *(f"app/{target}" for target in targets))
    return folder / "app"


def build_quickly(revision: str) -> Path:
    """The folder of its spated and spatectl, unoptimised."""
    return _build(revision, "quick", ["-Doptimization=0"], ["spated", "spatectl"])


def build_optimised(revision: str) -> Path:
    """The folder of all its programs, optimised as by ./run build."""
    return _build(revision, "optimised", [], ["spated", "spatectl", "spate-bench"])


if __name__ == "__main__":
    try:
        build_quickly(RELEASE)
    except Absent as reason:
        print(f"The upgrade from the release will not be tested: {reason}")
