"""spated on PCI devices, in a machine that QEMU emulates and that sees our files read-only."""

import shlex
import shutil
import subprocess
from pathlib import Path
from socket import AF_UNIX
from socket import socket as Socket

from lab.network import ROOT, Lab, wait_for
from lab.router import PEERS
from lab.spate import Spate

MODULES = ["virtio_pci", "9pnet_virtio", "9p", "vfio_iommu_type1", "vfio_pci"]
SHARE = "mount -t 9p -o trans=virtio,version=9p2000.L,msize=262144"
INIT = """#!/busybox sh
/busybox mkdir -p /bin /host /dev
/busybox --install /bin
for module in /*.ko; do insmod $module; done
{share},ro,cache=loose root /host
mount -t proc proc /host/proc
mount -t sysfs sysfs /host/sys
mount -t devtmpfs dev /host/dev
mount -t tmpfs run /host/run
mkdir -p /host/dev/hugepages /host{folder}
mount -t hugetlbfs pages /host/dev/hugepages
{share} folder /host{folder}
exec <>/host/dev/ttyS1 >&0
stty raw -echo
echo ready
while read -r _; do
    chroot /host /bin/sh {folder}/script </host/dev/null >/host{folder}/out 2>/host{folder}/err
    echo $?
done
"""


class Guest(Spate):
    """Each port is a virtio-net device with two queues, behind an IOMMU, on NUMA node 1."""

    def __init__(self, lab: Lab, name: str, router_id: str) -> None:
        super().__init__(lab, name, router_id)
        self.socket = "/run/control.sock"

    def _write_initramfs(self, version: str) -> Path:
        tree = self.folder / "initramfs"
        tree.mkdir()
        self.run("depmod", "-b", str(PEERS), version)
        steps = self.run("modprobe", "-d", str(PEERS), "-S", version, "-aD", *MODULES).splitlines()
        files = dict.fromkeys(step.split()[1] for step in steps if step.startswith("insmod"))
        for number, file in enumerate(files):
            shutil.copy(file, tree / f"{number:02}.ko")
        shutil.copy(PEERS / "bin/busybox", tree)
        (tree / "init").write_text(INIT.format(share=SHARE, folder=self.folder))
        (tree / "init").chmod(0o755)
        subprocess.run(
            "find . | cpio --quiet -oH newc >../initrd", shell=True, check=True, cwd=tree
        )
        return self.folder / "initrd"

    def _nics(self) -> list[str]:
        options = ["-device", "pxb-pcie,id=far,bus_nr=16,numa_node=1,bus=pcie.0"]
        for number, port in enumerate(self.ports):
            tap = f"tap{number}"
            self.run("ip", "tuntap", "add", tap, "mode", "tap", "multi_queue")
            self.run("ip", "link", "set", tap, "mtu", str(port.mtu))
            self.bridge(f"bridge{number}", tap, port.name)
            port.settings["device"] = f"0000:{0x11 + number:x}:00.0"
            options += [
                "-netdev",
                f"tap,id={port.name},ifname={tap},script=no,downscript=no,vnet_hdr=off,queues=2",
                "-device",
                f"pcie-root-port,id=slot{number},bus=far,chassis={number}",
                "-device",
                f"virtio-net-pci,netdev={port.name},bus=slot{number},mq=on,rss=on,vectors=6,"
                "iommu_platform=on,romfile=",
            ]
        return options

    def _connect(self, name: str) -> Socket:
        line = Socket(AF_UNIX)
        wait_for(lambda: line.connect_ex(str(self.folder / name)) == 0)
        line.settimeout(300)
        return line

    def boot(self) -> None:
        kernel = max((PEERS / "boot").glob("vmlinuz-*"))
        initramfs = self._write_initramfs(kernel.name.removeprefix("vmlinuz-"))
        machine = f"""qemu-system-x86_64 -accel tcg -machine q35,kernel-irqchip=split -cpu max
            -nodefaults -display none -no-reboot -smp 4,sockets=2 -m 3G
            -object memory-backend-ram,id=m0,size=1G -numa node,memdev=m0,cpus=0-1
            -object memory-backend-ram,id=m1,size=2G -numa node,memdev=m1,cpus=2-3
            -device intel-iommu,intremap=on -kernel {kernel} -initrd {initramfs}
            -virtfs local,path=/,mount_tag=root,security_model=none,readonly=on,multidevs=remap
            -virtfs local,path={self.folder},mount_tag=folder,security_model=none
            -serial file:console.log -serial unix:shell,server=on
            -monitor unix:monitor,server=on,wait=off
            -append"""
        self.daemon = self.spawn(
            "qemu", *machine.split(), "console=ttyS0 intel_iommu=on quiet panic=1", *self._nics()
        )
        self._shell = self._connect("shell").makefile("rw")
        self._monitor = self._connect("monitor")
        assert self._shell.readline() == "ready\n"

    def inside(self, script: str) -> "subprocess.CompletedProcess[str]":
        (self.folder / "script").write_text(f"cd {ROOT}\n{script}\n")
        print(file=self._shell, flush=True)
        status = int(self._shell.readline())
        out, err = ((self.folder / name).read_text() for name in ("out", "err"))
        return subprocess.CompletedProcess(script, status, out, err)

    def bind(self, address: str, driver: str) -> None:
        device = f"/sys/bus/pci/devices/{address}"
        result = self.inside(
            f"echo {driver} >{device}/driver_override; echo {address} >{device}/driver/unbind\n"
            f"echo {address} >/sys/bus/pci/drivers_probe"
        )
        assert result.returncode == 0, result.stderr

    def set_link(self, name: str, state: str) -> None:
        self._monitor.sendall(f"set_link {name} {state}\n".encode())

    def start(self, configuration: str | None = None) -> None:
        self.inside(f"{shlex.join(self.command(configuration))} >{self.folder}/spated.log 2>&1 &")
        wait_for(lambda: self.ask("show status").returncode == 0, 120)

    def ask(self, command: str) -> "subprocess.CompletedProcess[str]":
        return self.inside(f"{self.programs}/spatectl --socket {self.socket} {command}")
