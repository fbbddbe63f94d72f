"""Real routers' packets decode to the fields that tshark shows."""

import json
import re
import subprocess
from pathlib import Path
from xml.etree import ElementTree

from lab.network import ROOT

FIELDS = set(re.findall(r'"(ospf\.[\w.]+)"', Path(__file__).with_name("decode.c").read_text()))
FLAGS = {"False": "0", "True": "1"}  # tshark 4.4 gives words where 4.0 gives digits
WRONG_CHECKSUMS = {
    "ospf-sr.pcapng": ["ospf_checksum"],
    "ospf-sr2.pcapng": ["ospf_checksum"],
    "ospf-sr-ri-sid.pcap": ["ospf_checksum", "ospf_lsa_checksum"],
}


def tshark(path, *options):
    return subprocess.run(
        ["tshark", "-n", "-r", path, "-Y", "ip && ospf", *options],
        check=True,
        capture_output=True,
    ).stdout


def payloads(path):
    """What follows the innermost IP header, digest and LLS block included."""
    for packet in json.loads(tshark(path, "-T", "json", "-x")):
        layers = packet["_source"]["layers"]
        _, start, size, *_ = layers["ip_raw"]
        yield layers["frame_raw"][0][2 * (start + size) : 2 * (start + int(layers["ip"]["ip.len"]))]


def shown_fields(path):
    for protocol in ElementTree.fromstring(tshark(path, "-T", "pdml")).iterfind(
        "*/proto[@name='ospf']"
    ):
        fields = {}
        for field in protocol.iter("field"):
            if field.get("name") in FIELDS:
                text = FLAGS.get(field.get("show"), field.get("show"))
                fields.setdefault(field.get("name"), []).append(
                    int(text, 0) if re.fullmatch(r"\d+|0x\w+", text) else text
                )
        yield fields


def test_every_packet_decodes_as_in_tshark(shared, tmp_path):
    """The sound captures are joined, since tshark takes far longer to start than to read one."""
    total, seen = 0, set()
    paths, joined = sorted((shared / "captures").glob("*cap*")), tmp_path / "joined.pcapng"
    sound = [path for path in paths if path.name not in WRONG_CHECKSUMS]
    subprocess.run(["mergecap", "-a", "-w", joined, *sound], check=True)
    for path in [joined, *(path for path in paths if path not in sound)]:
        output = subprocess.run(
            [ROOT / "build/checked/test/decode"],
            check=True,
            text=True,
            input="".join(line + "\n" for line in payloads(path)),
            capture_output=True,
        ).stdout
        for line, shown in zip(output.splitlines(), shown_fields(path), strict=True):
            decoded = json.loads(line)
            assert decoded.pop("refused", None) == WRONG_CHECKSUMS.get(path.name), path.name
            assert decoded == shown, path.name
            total += 1
            seen |= set(decoded)
    assert total == 672
    assert seen == FIELDS
