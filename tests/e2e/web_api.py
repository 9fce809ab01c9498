"""Calls a server's web page over real HTTP, as a browser would."""

import http.client
import json
import socket
import ssl
from dataclasses import dataclass
from urllib.parse import urlsplit

from e2e.harness import TIMEOUT_S, read_until, wait_until

WEB = ["--web", "127.0.0.1:0"]


def page_url(server):
    """The URL that a Server with --web printed. Call it once after each start."""
    return read_until(server.process.stdout, "web page at ").split()[-1]


def code_of(link):
    return link.strip().split("#/sign-in?code=")[1]


@dataclass
class Reply:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def messages(self):
        return [json.loads(line) for line in self.body.splitlines()]

    @property
    def error(self):
        return self.messages[-1]["error"]


class Page:
    """One browser's sign-in. Each request has its own connection."""

    def __init__(self, url, certificate=None):
        self.url = urlsplit(url.strip())
        self.tls = ssl.create_default_context(cafile=certificate) if certificate else None
        self.session = None

    def socket(self):
        """A TCP connection, without TLS."""
        return socket.create_connection((self.url.hostname, self.url.port), TIMEOUT_S)

    def open(self, verb, path, body=None, headers=None):
        """Returns the response, with its body unread. A header that is None is left out."""
        where = {"host": self.url.hostname, "port": self.url.port, "timeout": TIMEOUT_S}
        if self.tls:
            connection = http.client.HTTPSConnection(**where, context=self.tls)
        else:
            connection = http.client.HTTPConnection(**where)
        usual = {"Connection": "close", "Content-Type": "application/json"}
        if self.session:
            usual["Authorization"] = f"Bearer {self.session}"
        sent = {k: v for k, v in (usual | (headers or {})).items() if v is not None}
        connection.request(verb, self.url.path + path, body, sent)
        response = connection.getresponse()
        if connection.sock:
            connection.sock.close()  # The response keeps it open until it is closed itself.
        return response

    def request(self, *arguments, **options):
        with self.open(*arguments, **options) as response:
            return Reply(response.status, response.headers, response.read())

    def post(self, method, headers=None, **fields):
        return self.request("POST", f"api/v1/{method}", json.dumps(fields), headers)

    def stream(self, method, **fields):
        reply = self.post(method, **fields)
        assert reply.status == 200 and "error" not in reply.messages[-1], reply.body
        return reply.messages

    def call(self, method, **fields):
        reply = self.post(method, **fields)
        assert reply.status == 200, reply.body
        return json.loads(reply.body)

    def sign_in(self, **credential):
        self.session = self.call("SignIn", **credential)["session"]
        return self

    def finish(self, job_id):
        wait_until(lambda: "end_time" in self.call("GetJob", id=job_id), "the job to end")
        return job_id
