"""The certificate authorities that are trusted when the user names no certificate."""

import contextlib
import os
import re
import ssl
import sys
from pathlib import Path

import grpc

# Where Linux distributions keep their certificates. A Python from conda looks only in its own
# environment.
_SYSTEM_BUNDLES = (
    "/etc/ssl/certs/ca-certificates.crt",
    "/etc/pki/tls/certs/ca-bundle.crt",
    "/etc/ssl/ca-bundle.pem",
    "/etc/ssl/cert.pem",
)
_CERTIFICATE = re.compile(rb"-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----")


def trusted() -> bytes | None:
    """The trusted authorities, as PEM. None if there are none, which leaves the choice to gRPC."""
    defaults = ssl.get_default_verify_paths()
    # gRPC's own variable replaces the defaults, but not what the user named for OpenSSL.
    if chosen := os.environ.get("GRPC_DEFAULT_SSL_ROOTS_FILE_PATH"):
        names = [chosen, os.environ.get("SSL_CERT_FILE")]
        folder = os.environ.get("SSL_CERT_DIR")
    else:
        bundled = os.path.join(os.path.dirname(grpc.__file__), "_cython/_credentials/roots.pem")
        # OpenSSL's defaults follow SSL_CERT_FILE and SSL_CERT_DIR.
        names = [bundled, *_SYSTEM_BUNDLES, defaults.cafile]
        folder = defaults.capath
    files = [Path(name) for name in names if name]
    if folder:
        # OpenSSL trusts only the files that are named after their hash.
        files += sorted(Path(folder).glob("[0-9a-f]" * 8 + ".[0-9]*"))
    certificates: list[bytes] = []
    for file in files:
        with contextlib.suppress(OSError):
            certificates += _CERTIFICATE.findall(file.read_bytes())
    if sys.platform == "win32" and not chosen:
        stored = ssl.create_default_context().get_ca_certs(binary_form=True)
        certificates += [ssl.DER_cert_to_PEM_cert(one).encode() for one in stored]
    return b"".join(one + b"\n" for one in dict.fromkeys(certificates)) or None
