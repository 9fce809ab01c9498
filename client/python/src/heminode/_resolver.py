"""Looks up host names with the system's resolver, which supports mDNS and LDAP. gRPC's does not."""

import ipaddress
import socket
from typing import Any

# Only the addresses matter, but some systems cannot look for a route to port 0.
_ANY_PORT = 9


class HostNameError(Exception):
    """A server's name has no address. The message is the cause, in plain words."""


def target(address: str) -> str:
    """The gRPC target with every IP address of NAME:PORT. Other addresses are left as they are.

    gRPC tries each address a quarter of a second after the one before, without waiting for that
    one to fail, so an address that is silent does not hide the others.
    """
    host, _, port = address.rpartition(":")
    if ":" in host or host in ("unix", "unix-abstract") or _is_number(host):
        return address
    try:
        places = socket.getaddrinfo(host, _ANY_PORT, type=socket.SOCK_STREAM)
    except UnicodeError:
        raise HostNameError("no host has that name") from None
    except OSError as error:
        unknown = error.errno in (socket.EAI_NONAME, getattr(socket, "EAI_NODATA", None))
        cause = "no host has that name" if unknown else "its name cannot be looked up"
        raise HostNameError(cause) from None
    # gRPC reports only the last address's error, and "no route" would hide a more useful one.
    places = [place for place in places if _has_route(place[0], place[4])] or places
    # A target holds one family of addresses, so those of IPv4 are written in IPv6's notation.
    numbers = []
    for family, _, _, _, place in places:
        if family == socket.AF_INET:
            numbers.append(f"::ffff:{place[0]}")
        else:
            # A link-local address needs its interface, after a % that a URI escapes.
            numbers.append(f"{place[0]}%25{place[-1]!r}" if place[-1] else str(place[0]))
    return "ipv6:" + ",".join(f"[{number}]:{port}" for number in dict.fromkeys(numbers))


def _has_route(family: int, place: Any) -> bool:
    try:
        with socket.socket(family, socket.SOCK_DGRAM) as probe:
            probe.connect(place)  # This sends nothing.
    except OSError:
        return False
    return True


def _is_number(host: str) -> bool:
    try:
        ipaddress.ip_address(host)
    except ValueError:
        return False
    return True
