"""The docs, the examples and spatectl's help say what is so."""

import re
import subprocess

import pytest

from lab.network import ROOT
from lab.settings import External, Key, Ospf
from lab.spate import PROGRAMS, Spate

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLES = {
    f"{page.name}-{number}": text
    for page in PAGES
    for number, text in enumerate(
        re.findall(r"^```libconfig\n(.*?)^```", page.read_text(), re.M | re.S)
    )
} | {path.name: path.read_text() for path in sorted((ROOT / "config").glob("*.conf"))}


def spatectl(*words):
    return subprocess.run([PROGRAMS / "spatectl", *words], capture_output=True, text=True)


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_example_is_valid(name, tmp_path):
    (tmp_path / "file").write_text(EXAMPLES[name])
    subprocess.run([PROGRAMS / "spated", "--config", tmp_path / "file", "--check"], check=True)


def test_every_command_has_help_and_is_in_the_manual():
    names = re.findall(r"^  ([a-z].{22}) ", spatectl("--help").stdout, re.M)[:-1]
    manual = (ROOT / "docs/commands.md").read_text()
    assert len(names) > 20
    for name in map(str.strip, names):
        usage = spatectl("help", *name.split()).stdout.splitlines()[0]
        assert usage.startswith(f"spatectl {name}") and f"`{name}" in manual
        assert all(option in manual for option in re.findall(r"--[a-z-]+", usage))


def test_links_between_pages_lead_somewhere():
    for page in PAGES:
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name}: {file}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.M)
                assert anchor in [text.replace(" ", "-") for text in headings], page.name


@pytest.mark.parametrize(
    "words, complaint",
    [
        ("sh p", '"p" is ambiguous: problems, policers'),
        ("clear", "add one of: neighbor, counters"),
        ("explain", "ADDRESS is missing; usage: explain ADDRESS"),
        ("ping 10.0.0.1 --count", "--count needs a value"),
        ("ping 10.0.0.1 --s 1", "unknown or ambiguous"),
        ("int wan sideways", "not one of up|down"),
        ("--watch reload", "--watch is for show"),
        ("\x1b[2J", '"?[2J"'),
    ],
)
def test_a_wrong_command_line_is_named(words, complaint):
    result = spatectl(*words.split())
    assert result.returncode == 1 and complaint in result.stderr


def test_bash_completes_words_options_and_interfaces(lab):
    spate = Spate(lab, "spate", "1.1.1.1")
    lab.host("lan", spate, "10.1.0")
    spate.start()

    def completions(line):
        script = """. config/spatectl.bash; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
            _spatectl "$1"; echo "${COMPREPLY[@]}" """
        command = ["bash", "-c", script, "-", *spate.spatectl(line)]
        return set(subprocess.check_output(command, cwd=ROOT, text=True).split())

    assert completions("t") == {"trace", "topology"}
    assert completions("sh d") == {"database", "drops"}
    assert completions("reload --") == {"--dry-run"}
    assert completions("interface ''") == completions("trace --interface l") == {"lan"}
    assert completions("interface lan ''") == {"up", "down"}
    assert completions("capture --write READ") == {"README.md"}


def test_show_config_can_be_loaded_and_hides_secrets(lab):
    spate = Spate(lab, "spate", "1.1.1.1")
    lab.host("lan", spate, "10.1.0")
    spate.port("lan").ospf = Ospf(keys=(Key(3, "md5", "hush-hush"),))
    spate.more_interfaces = [{"name": 'l"o\\é', "address": "10.9.9.9/32"}]
    spate.externals = [External("0.0.0.0/0", via="10.1.0.2"), External("192.0.2.0/24")]
    spate.start()
    text = spate.ask("show config").stdout
    assert "hush" not in text and len(spate.show("config")["static_routes"]) == 2
    spate.command(text)
    assert [row["setting"] for row in spate.json("reload --dry-run")] == [
        "interfaces[lan].ospf.keys[3].secret"
    ]
