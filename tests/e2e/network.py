"""Host names, silent addresses, certificate authorities and network mounts, all on this machine."""

import contextlib
import ctypes.util
import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from e2e.harness import TIMEOUT_S, wait_until

SFTP_SERVER = Path("/usr/lib/openssh/sftp-server")


def system_names(folder, names):
    """The environment in which the system's resolver, and no other, knows {name: [addresses]}."""
    in_conda = Path(sys.base_prefix, "lib/libnss_wrapper.so")
    library = str(in_conda) if in_conda.exists() else ctypes.util.find_library("nss_wrapper")
    if library is None:
        pytest.skip("needs Debian's libnss-wrapper")
    hosts = Path(folder) / "hosts"
    hosts.write_text("".join(f"{ip} {name}\n" for name, ips in names.items() for ip in ips))
    return {"LD_PRELOAD": library, "NSS_WRAPPER_HOSTS": str(hosts)}


@contextlib.contextmanager
def silent_address(host, port, drops_packets):
    """Holds an address that never answers. It completes TCP's handshake unless `drops_packets`."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    with contextlib.ExitStack() as stack:
        try:
            stack.enter_context(socket.create_server((host, port), family=family, backlog=0))
        except OSError as error:
            pytest.skip(f"cannot listen on {host}: {error}")
        if drops_packets:
            # Linux ignores new connections while the queue of those not yet accepted is full.
            stack.enter_context(socket.create_connection((host, port)))
        yield


def issue_certificate(folder, name, days=90):
    """Makes an authority, ca.crt, if there is none. Returns a server's flags for `name`."""

    def issue(file, *flags):
        key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-noenc"]
        files = ["-subj", f"/CN={file}", "-keyout", f"{file}.key", "-out", f"{file}.crt"]
        command = ["openssl", "req", "-x509", *key, *files, *flags]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)

    if not (folder / "ca.crt").exists():
        issue("ca", "-days", "365")
    authority = ["-CA", "ca.crt", "-CAkey", "ca.key"]
    issue("lab", *authority, "-days", str(days), "-addext", f"subjectAltName={name}")
    return ["--secure", "--tls-certificate", folder / "lab.crt", "--tls-key", folder / "lab.key"]


@contextlib.contextmanager
def sshfs_mount(exported, point):
    """Mounts `exported` by SFTP. Each mount has its own locks and caches, as a machine has."""
    if not (shutil.which("sshfs") and SFTP_SERVER.exists() and os.access("/dev/fuse", os.W_OK)):
        pytest.skip("needs FUSE, and Debian's sshfs and openssh-sftp-server")
    point.mkdir()
    near, far = socket.socketpair()
    with near, far:
        server = subprocess.Popen([SFTP_SERVER], stdin=far, stdout=far)
        command = ["sshfs", "-f", "-o", "passive", f":{exported}", point]
        client = subprocess.Popen(command, stdin=near, stdout=near)
    try:
        wait_until(lambda: client.poll() is not None or point.is_mount(), "the mount")
        if client.poll() is not None:
            pytest.skip("FUSE mounts are not allowed here")
        yield point
    finally:
        for process in (client, server):
            process.terminate()
            process.wait(TIMEOUT_S)
