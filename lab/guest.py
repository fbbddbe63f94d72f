"""spated on PCI devices and under its systemd unit, in a machine that QEMU emulates."""

import lzma
import shlex
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path
from socket import AF_UNIX
from socket import socket as Socket

from lab.network import Lab, Port, wait_for
from lab.router import PEERS
from lab.spate import Spate

MODULES = ["virtio_pci", "9pnet_virtio", "9p", "vfio_iommu_type1", "vfio_pci", "uio_pci_generic"]
SHARE = "mount -t 9p -o trans=virtio,version=9p2000.L,msize=262144"
# The machine sees our files read-only. Its systemd knows no unit but those in the folder.
INIT = """#!/busybox sh
/busybox mkdir -p /bin /host /dev
/busybox --install /bin
for module in /*.ko; do insmod $module; done
{share},ro,cache=loose root /host
mount -t proc proc /host/proc
mount -t sysfs sysfs /host/sys
mount -t devtmpfs dev /host/dev
for place in run tmp var; do mount -t tmpfs -o mode=755 $place /host/$place; done
mkdir -p /host/var/tmp /host{folder}
{share} folder /host{folder}
exec switch_root /host /bin/sh {folder}/start
"""
START = """cp -r {folder}/units {folder}/programs /run
(
    exec <>/dev/ttyS1 >&0
    stty raw -echo
    until systemctl is-active --quiet basic.target; do sleep 1; done
    echo ready
    while read -r _; do
        sh {folder}/script </dev/null >{folder}/out 2>{folder}/err
        echo $?
    done
) &
export SYSTEMD_UNIT_PATH=/run/units SYSTEMD_GENERATOR_PATH=/run/none
exec /lib/systemd/systemd --unit=basic.target --log-target=console
"""
# Only what the machine lacks: a writable /etc, a journal, and speed.
DROP_IN = """[Service]
ExecStart=
ExecStart=/run/programs/spated --config {folder}/spate.conf
ConfigurationDirectory=
StandardOutput=append:{folder}/spated.log
TimeoutStartSec=600
WatchdogSec=600
Restart=no
{more}
"""


@dataclass
class Nic:
    model: str  # QEMU's name for it
    address: str
    ports: tuple[Port, ...]


class Guest(Spate):
    """Its NICs lie behind an IOMMU, on NUMA node 1."""

    def __init__(self, lab: Lab, name: str, router_id: str) -> None:
        super().__init__(lab, name, router_id)
        self.socket = "/run/spate/control.sock"
        self.overrides["state_dir"] = "/var/lib/spate"
        self.nics: list[Nic] = []

    def add_nic(self, model: str, *ports: Port) -> Nic:
        """The ports' links are bridged to it."""
        self.nics.append(Nic(model, f"0000:{0x11 + len(self.nics):x}:00.0", ports))
        for port in ports:
            port.settings["device"] = self.nics[-1].address
        return self.nics[-1]

    def _write_initramfs(self, version: str) -> Path:
        tree = self.folder / "initramfs"
        tree.mkdir()
        self.run("depmod", "-b", str(PEERS), version)
        steps = self.run("modprobe", "-d", str(PEERS), "-S", version, "-aD", *MODULES).splitlines()
        files = dict.fromkeys(step.split()[1] for step in steps if step.startswith("insmod"))
        for number, file in enumerate(files):
            (tree / f"{number:02}.ko").write_bytes(_read_module(Path(file)))
        shutil.copy(next(PEERS.glob("**/bin/busybox")), tree)
        (tree / "init").write_text(INIT.format(share=SHARE, folder=self.folder))
        (tree / "init").chmod(0o755)
        subprocess.run(
            "find . | cpio --quiet -oH newc >../initrd", shell=True, check=True, cwd=tree
        )
        return self.folder / "initrd"

    def _write_system(self) -> None:
        units, programs = self.folder / "units", self.folder / "programs"
        (units / "spate.service.d").mkdir(parents=True)
        for target in ("basic", "sysinit"):
            (units / f"{target}.target").write_text("[Unit]\n")
        shutil.copy(self.programs.parent / "config/spate.service", units)
        programs.mkdir(exist_ok=True)
        for program in ("spated", "spatectl"):
            shutil.copy(self.programs / program, programs)
        (self.folder / "start").write_text(START.format(folder=self.folder))

    def _wire(self, number: int, nic: Nic) -> list[str]:
        """Returns QEMU's options for it."""
        tap, is_virtio = f"tap{number}", nic.model == "virtio-net-pci"
        self.run("ip", "tuntap", "add", tap, "mode", "tap", *["multi_queue"] * is_virtio)
        # What waits here while spated is stopped must fit one of virtio's rings. If QEMU's RSS
        # finds a ring full, it never again reads the queue that the frame came from.
        self.run("ip", "link", "set", tap, "mtu", "9100", "txqueuelen", "100")
        self.bridge(f"bridge{number}", tap, *(port.name for port in nic.ports))
        queues = ",queues=4" * is_virtio
        features = ",mq=on,rss=on,rx_queue_size=1024,vectors=10,iommu_platform=on" * is_virtio
        return f"""-device pcie-root-port,id=slot{number},bus=far,chassis={number}
            -netdev tap,id={tap},ifname={tap},script=no,downscript=no,vnet_hdr=off{queues}
            -device {nic.model},netdev={tap},bus=slot{number},romfile={features}""".split()

    def _connect(self, name: str) -> Socket:
        line = Socket(AF_UNIX)
        wait_for(lambda: line.connect_ex(str(self.folder / name)) == 0)
        line.settimeout(900)
        return line

    def boot(self) -> None:
        kernel = max((PEERS / "boot").glob("vmlinuz-*"))
        initramfs = self._write_initramfs(kernel.name.removeprefix("vmlinuz-"))
        self._write_system()
        machine = f"""qemu-system-x86_64 -accel tcg -machine q35,kernel-irqchip=split -cpu max
            -nodefaults -display none -no-reboot -smp 4,sockets=2 -m 3G
            -object memory-backend-ram,id=m0,size=1G -numa node,memdev=m0,cpus=0-1
            -object memory-backend-ram,id=m1,size=2G -numa node,memdev=m1,cpus=2-3
            -device intel-iommu,intremap=on -kernel {kernel} -initrd {initramfs}
            -virtfs local,path=/,mount_tag=root,security_model=none,readonly=on,multidevs=remap
            -virtfs local,path={self.folder},mount_tag=folder,security_model=none
            -device pxb-pcie,id=far,bus_nr=16,numa_node=1,bus=pcie.0
            -serial file:console.log -serial unix:shell,server=on
            -monitor unix:monitor,server=on,wait=off""".split()
        for number, nic in enumerate(self.nics):
            machine += self._wire(number, nic)
        # With iommu=pt a NIC on uio sees physical memory, as it does without an IOMMU.
        self.daemon = self.spawn(
            "qemu", *machine, "-append", "console=ttyS0 intel_iommu=on iommu=pt quiet panic=1"
        )
        self._shell = self._connect("shell").makefile("rw")
        self._monitor = self._connect("monitor")
        assert self._shell.readline() == "ready\n", self.log("qemu") + self.log("console")

    def inside(self, script: str) -> "subprocess.CompletedProcess[str]":
        (self.folder / "script").write_text(script)
        print(file=self._shell, flush=True)
        status = int(self._shell.readline())
        out, err = ((self.folder / name).read_text() for name in ("out", "err"))
        return subprocess.CompletedProcess(script, status, out, err)

    def bind(self, nic: Nic, driver: str) -> None:
        device = f"/sys/bus/pci/devices/{nic.address}"
        result = self.inside(
            f"echo {driver} >{device}/driver_override; echo {nic.address} >{device}/driver/unbind\n"
            f"echo {nic.address} >/sys/bus/pci/drivers_probe; readlink {device}/driver"
        )
        assert result.stdout.endswith(f"/{driver}\n"), result.stderr

    def set_link(self, nic: Nic, state: str) -> None:
        self._monitor.sendall(f"set_link tap{self.nics.index(nic)} {state}\n".encode())

    def start_unit(self, *settings: str) -> bool:
        """With further settings for the service. The log starts afresh."""
        self.command()
        (self.folder / "spated.log").write_text("")
        drop_in = DROP_IN.format(folder=self.folder, more="\n".join(settings))
        result = self.inside(
            f"echo {shlex.quote(drop_in)} >/run/units/spate.service.d/lab.conf\n"
            "systemctl daemon-reload; systemctl reset-failed; systemctl start spate"
        )
        return result.returncode == 0

    def stop_unit(self) -> str:
        """Returns systemd's word for how it ended."""
        return self.inside("systemctl stop spate; systemctl show -P Result spate").stdout.strip()

    def ask(self, command: str) -> "subprocess.CompletedProcess[str]":
        return self.inside(f"/run/programs/spatectl --socket {self.socket} {command}")


def _read_module(path: Path) -> bytes:
    return lzma.decompress(path.read_bytes()) if path.suffix == ".xz" else path.read_bytes()
