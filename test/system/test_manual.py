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
    command = [PROGRAMS / "spated", "--config", tmp_path / "file", "--check"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, "")


def test_every_command_has_help_and_is_in_the_manual():
    names = re.findall(r"^  ([a-z].{22}) ", spatectl("--help").stdout, re.M)[:-1]
    manual = (ROOT / "docs/commands.md").read_text()
    assert len(names) > 20
    for name in map(str.strip, names):
        usage = spatectl("help", *name.split()).stdout.splitlines()[0]
        assert usage.startswith(f"spatectl {name}")
        assert f"`{name}" in manual
        for option in re.findall(r"--[a-z-]+", usage):
            assert option in manual


def check_links(pages):
    for page in pages:
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name}: {file}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.M)
                assert anchor in [text.replace(" ", "-") for text in headings], page.name


def test_links_between_pages_lead_somewhere():
    check_links(PAGES)


def test_links_in_the_installed_pages_lead_somewhere(tmp_path):
    install = ["meson", "install", "--no-rebuild", "--quiet", "--destdir", tmp_path]
    subprocess.run(install, cwd=PROGRAMS.parent, check=True)
    pages = list(tmp_path.rglob("*.md"))
    assert len(pages) == len(PAGES)
    check_links(pages)


@pytest.mark.parametrize(
    "words, commands",
    [
        ("tr", "trace"),
        ("trac", "trace"),
        ("tracer", "traceroute"),
        ("cl n", "clear neighbor"),
        ("cl c", "clear counters"),
        ("cl a", "clear arp"),
        ("sh r", "show routes, show routes summary"),
        ("sh r s", "show routes summary"),
    ],
)
def test_a_short_form_keeps_its_meaning(words, commands):
    usages = spatectl("help", *words.split()).stdout
    assert ", ".join(re.findall(r"^spatectl ([a-z ]*[a-z])", usages, re.M)) == commands


@pytest.mark.parametrize(
    "words, complaint",
    [
        ("sh p", '"p" is ambiguous: problems, policers'),
        ("clear", "add one of: neighbor, arp, counters"),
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
    assert result.returncode == 1
    assert complaint in result.stderr


def test_bash_completes_words_options_and_interfaces(lab):
    spate = Spate(lab, "spate", "1.1.1.1")
    lab.host("lan", spate, "10.1.0")
    spate.start()

    def completions(line):
        script = """. config/spatectl.bash; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
            _spatectl "$1"; echo "${COMPREPLY[@]}" """
        command = ["bash", "-c", script, "-", *spate.spatectl(line)]
        return set(subprocess.check_output(command, cwd=ROOT, text=True).split())

    assert completions("t") == {"trace", "traceroute", "topology"}
    assert completions("sh d") == {"database", "drops"}
    assert completions("reload --") == {"--dry-run"}
    assert completions("interface ''") == completions("trace --interface l") == {"lan"}
    assert completions("show interfaces ''") == completions("clear arp --interface l") == {"lan"}
    assert completions("show routes s") == {"summary"}
    assert completions("show routes --l") == {"--longer"}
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
    assert "hush" not in text
    assert len(spate.show("config")["static_routes"]) == 2
    spate.command(text)
    assert [row["setting"] for row in spate.json("reload --dry-run")] == [
        "interfaces[lan].ospf.keys[3].secret"
    ]
