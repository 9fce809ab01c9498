"""Chooses the server and the credentials, with the same rules and saved login as the command."""

import contextlib
import importlib.metadata
import ipaddress
import json
import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

from heminode._errors import InputError, UnavailableError

PathLike = str | os.PathLike[str]


@dataclass(frozen=True)
class Login:
    # Empty for the private server.
    server: str = ""
    token: str = field(default="", repr=False)
    # PEM text. Without it, TLS trusts the system's authorities.
    certificate: str = field(default="", repr=False)
    tls: bool = False
    # Where the address came from, for error messages. Empty if the caller gave it.
    origin: str = field(default="", compare=False)


def resolve(
    server: str | None, token: str | None, certificate: PathLike | None, allow_tls: bool
) -> Login:
    """Arguments override the environment, which overrides the saved login."""
    exported = os.environ.get("HEMINODE_SERVER")
    origin = "" if server else "HEMINODE_SERVER" if exported else "the saved login"
    server = server or exported
    try:
        saved = _saved()
    except InputError:
        if not server:
            raise
        saved = Login()
    if not (server := server or saved.server):
        return Login()
    if not re.fullmatch(r"unix:.+|[^/]+:\d+", server):
        raise InputError(f"a server's address is HOST:PORT, not {server!r}")
    # One server's token must never be sent to another.
    if server != saved.server:
        saved = Login()

    token = (token or os.environ.get("HEMINODE_TOKEN") or saved.token).strip()
    if not re.fullmatch("[!-~]*", token):
        raise InputError("the token holds a space or another character that no token can contain")
    trusted = saved.certificate
    if path := certificate or os.environ.get("HEMINODE_CERTIFICATE"):
        trusted = Path(path).expanduser().read_text(errors="replace")
        if "-----BEGIN CERTIFICATE-----" not in trusted:
            raise InputError(f"{path} holds no PEM certificate")
    tls = allow_tls and bool(trusted or (token and not is_local(server)))
    return Login(server, token, trusted, tls, origin)


def is_local(server: str) -> bool:
    host = server.rpartition(":")[0].strip("[]")
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost" or server.startswith("unix:")


def start_private_server(data_dir: Path | None) -> str:
    """Starts the private server unless it is running, and returns its address."""
    search = os.pathsep.join([*_installed_program_folders(), os.environ.get("PATH", "")])
    program = shutil.which("heminode-server", path=search)
    if program is None:
        raise UnavailableError(
            "no server is named and heminode-server is not on the PATH: install it, which on Linux "
            "the package heminode-programs does, run `heminode login`, or call connect('HOST:PORT')"
        )
    command = [program, "--private", *(["--data-dir", str(data_dir)] if data_dir else [])]
    pipe = subprocess.PIPE
    with subprocess.Popen(
        command, stdin=subprocess.DEVNULL, stdout=pipe, stderr=pipe, text=True
    ) as launcher:
        assert launcher.stdout and launcher.stderr
        error_text = ""
        for line in launcher.stderr:
            # The wait for a server on another machine can be long, so it is shown at once.
            if line.startswith("Waiting"):
                print(line, end="", file=sys.stderr, flush=True)
            else:
                error_text += line
        address = launcher.stdout.read().strip()
    if launcher.returncode != 0:
        raise UnavailableError(f"the private server did not start: {error_text.strip()}")
    return address


def _installed_program_folders() -> list[str]:
    """Where pip puts heminode-programs. These need not be on the PATH."""
    folders = [Path(sys.executable).parent]
    with contextlib.suppress(importlib.metadata.PackageNotFoundError):
        package = importlib.metadata.distribution("heminode-programs")
        servers = [file for file in package.files or [] if file.name == "heminode-server"]
        folders += [Path(str(file.locate())).parent for file in servers]
        folders.append(Path(str(package.locate_file("bin"))))  # After pip install --target.
    return [str(folder) for folder in folders]


def _saved() -> Login:
    path = Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config", "heminode/login.json")
    try:
        saved = json.loads(path.read_bytes())
        return Login(saved["server"], saved.get("token", ""), saved.get("certificate", ""))
    except (FileNotFoundError, NotADirectoryError):
        return Login()
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path} is damaged; delete it, or run `heminode login` again") from None
