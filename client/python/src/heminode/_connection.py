"""Calls to a server that survive its restarts, a laptop's sleep, and a private server's exit."""

import getpass
import os
import string
import sys
import time
import urllib.parse
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import grpc
from google.protobuf.message import Message

from heminode import _authorities, _login, _resolver, _unreachable
from heminode._errors import from_status
from heminode.v1 import service_pb2_grpc

T = TypeVar("T")

# How long to keep trying a server that has answered before, in seconds.
_RETRY_FOR_S = 30.0
_WATCH_RETRY_FOR_S = 600.0
_RETRY_INTERVAL_S = 0.25
_OPTIONS = [
    ("grpc.max_receive_message_length", -1),
    # Despite its name, this is the time allowed for connecting.
    ("grpc.min_reconnect_backoff_ms", 4000),
    # A new channel must not inherit the back-off of the one that it replaces.
    ("grpc.use_local_subchannel_pool", 1),
    # Detects a connection that broke while the laptop slept.
    ("grpc.keepalive_time_ms", 20_000),
    ("grpc.keepalive_timeout_ms", 10_000),
    ("grpc.http2.max_pings_without_data", 0),
]


class Connection:
    def __init__(self, login: _login.Login, data_dir: Path | None) -> None:
        self.private = not login.server
        self.address = login.server
        self._data_dir = data_dir
        self._login = login
        self._channel: grpc.Channel | None = None
        self._has_answered = False
        self._metadata = [("heminode-user", _user_name())]
        if login.token:
            self._metadata.append(("authorization", f"Bearer {login.token}"))

    def call(self, method: str, request: Message, reply: type[T]) -> T:
        """Makes a unary call, which must be safe to repeat."""
        return self._retry(lambda: self._start(method, request))  # type: ignore[no-any-return]

    def pages(self, method: str, request: Any) -> Iterator[Any]:
        """The replies of a paged call."""
        while True:
            yield (page := self._retry(lambda: self._start(method, request)))
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    def stream(self, method: str, request: Message, read: Callable[[Iterator[Any]], T]) -> T:
        """Passes the replies of a stream to `read`. If the stream breaks, both start again."""
        return self._retry(lambda: self._read(method, request, read))

    def watch(
        self,
        method: str,
        request: Message,
        on_reply: Callable[[Any], None],
        on_outage: Callable[[], None],
    ) -> None:
        """Follows a stream that reports the current state, and reconnects after each outage."""

        def follow(replies: Iterator[Any]) -> bool:
            on_reply(next(replies))
            try:
                for reply in replies:
                    on_reply(reply)
            except grpc.RpcError as error:
                if not _is_outage(error):
                    raise
                return False
            return True

        def attempt() -> bool:
            return self._read(method, request, follow)

        while not self._retry(attempt, _WATCH_RETRY_FOR_S, on_outage):
            pass

    def close(self) -> None:
        channel, self._channel = self._channel, None
        if channel is not None:
            channel.close()

    def _start(self, method: str, request: Message) -> Any:
        channel = self._channel = self._channel or self._open()
        stub = service_pb2_grpc.HeminodeStub(channel)  # type: ignore[no-untyped-call]
        return getattr(stub, method)(request, metadata=self._metadata)

    def _read(self, method: str, request: Message, read: Callable[[Iterator[Any]], T]) -> T:
        replies = self._start(method, request)
        try:
            return read(replies)
        finally:
            replies.cancel()

    def _retry(
        self,
        attempt: Callable[[], T],
        retry_for_s: float = _RETRY_FOR_S,
        on_outage: Callable[[], None] = lambda: None,
    ) -> T:
        first_failure = None
        while True:
            try:
                result = attempt()
            except (grpc.RpcError, _resolver.HostNameError) as error:
                now = time.monotonic()
                first_failure = first_failure or now
                expected_back = self._has_answered or self.private
                if not (_is_outage(error) and expected_back and now - first_failure < retry_for_s):
                    raise self._explain(error) from None
                on_outage()
                # The channel is not closed, because another thread may still be using it.
                self._channel = None
                if now > first_failure:
                    time.sleep(_RETRY_INTERVAL_S)
            else:
                self._has_answered = True
                return result

    def _explain(self, error: grpc.RpcError | _resolver.HostNameError) -> Exception:
        if isinstance(error, _resolver.HostNameError):
            return _unreachable.error(str(error), self._login)
        if error.code() == grpc.StatusCode.UNAVAILABLE:
            return _unreachable.error(str(error.details()), self._login)
        return from_status(error)

    def _open(self) -> grpc.Channel:
        if self.private:
            self.address = _login.start_private_server(self._data_dir)
        # A lab's own server is rarely behind a web proxy, so only the variable grpc_proxy is used.
        proxy = "grpc_proxy" in os.environ and not _login.is_local(self.address)
        options: list[tuple[str, int | str]] = [*_OPTIONS, ("grpc.enable_http_proxy", int(proxy))]
        # A proxy looks up the name itself, and this machine may be unable to.
        target = self.address if proxy else _resolver.target(self.address)
        if target != self.address:
            # TLS checks the certificate against this: the user's name, not the IP address.
            options.append(("grpc.default_authority", self.address))
        if self._login.tls:
            trusted = self._login.certificate.encode() or _authorities.trusted()
            return grpc.secure_channel(target, grpc.ssl_channel_credentials(trusted), options)
        return grpc.insecure_channel(target, options)


def _is_outage(error: grpc.RpcError | _resolver.HostNameError) -> bool:
    if isinstance(error, _resolver.HostNameError):
        return True
    # A server that shuts down cancels the calls that it has not finished.
    return error.code() in (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED)


def _user_name() -> str:
    name = os.environ.get("HEMINODE_USER")
    if not name and sys.platform == "win32":
        name = getpass.getuser()
    elif not name:
        import pwd

        try:
            name = pwd.getpwuid(os.getuid()).pw_name
        except KeyError:
            name = f"uid{os.getuid()}"
    # Metadata must be printable ASCII.
    return urllib.parse.quote(os.fsencode(name), safe=string.punctuation + " ")
