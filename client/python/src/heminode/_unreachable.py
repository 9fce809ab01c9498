"""The error for a server that cannot be reached: the cause in plain words, and what to do."""

import os
import re
import shlex

from heminode import _login
from heminode._errors import UnavailableError

_DOWN = "nothing is listening there"
_START_SERVICE = "`sudo systemctl start heminode` or `docker compose up -d`"
# What gRPC says, and what it means.
_CAUSES = {
    "Connection refused|No such file": _DOWN,
    "timed out|timeout|deadline|handshaker shutdown|receiving SETTINGS": "it does not answer",
}


def error(details: str, login: _login.Login) -> UnavailableError:
    """`details` is gRPC's message, or a cause that is already in plain words."""
    details = details.split("last error: ")[-1].partition("\n")[0]
    cause = next((c for said, c in _CAUSES.items() if re.search(said, details, re.I)), details)
    if not login.server:
        return UnavailableError(
            f"cannot reach the private server: {cause}. See server.log in its data directory."
        )
    explanation = _explain_handshake_failure(cause, login) or (
        f"{cause}. {_how_to_reach(cause, login)} {_private_server_advice(login)}"
    )
    return UnavailableError(f"cannot reach the server at {login.server}: {explanation}")


def _explain_handshake_failure(details: str, login: _login.Login) -> str | None:
    if re.search("not in peer certificate|Hostname Verification", details, re.I):
        return "its certificate was not made for that name"
    if not re.search("closed|reset|handshake|Broken pipe", details, re.I):
        return None
    if "certificate has expired" in details:
        return "its certificate has expired. Ask its admin to renew it"
    if login.tls and login.certificate:
        causes = "it has another certificate, or that has expired, or it does not use TLS"
        return f"{details}; either {causes}"
    return f"{details}; if it uses TLS, give its certificate or run `heminode login`"


def _how_to_reach(cause: str, login: _login.Login) -> str:
    if not _login.is_local(login.server):
        if cause == _DOWN:
            return f"Check the port, or ask its admin to start it with {_START_SERVICE}."
        return "Check the address and your network or VPN."
    if cause != _DOWN:
        return "Check the port, and that heminode-server is running."
    if login.tls:
        return f"Start it with {_START_SERVICE}."
    return f"Start it with `heminode-server --listen {shlex.quote(login.server)}`."


def _private_server_advice(login: _login.Login) -> str:
    data_home = os.environ.get("XDG_DATA_HOME", "")
    folder = os.environ.get("HEMINODE_DATA_DIR") or os.path.join(
        data_home if os.path.isabs(data_home) else "~/.local/share", "heminode"
    )
    origin = f"The address comes from {login.origin}. " if login.origin else ""
    return f"{origin}To use a private server instead, call heminode.connect(data_dir={folder!r})."
