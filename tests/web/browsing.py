"""A server with a web page, and a watch on what the browser does with it."""

import re
from urllib.parse import urlsplit

from e2e.harness import Server, read_until

# If it became markup, it would add an element, fetch a missing file and break the page's policy.
MARKUP = """<img src=x onerror="alert(1)"><b>&amp;</b>"""
# What Chromium logs for a request that cannot reach the server.
NO_CONNECTION = r"Failed to load resource: net::ERR_"


def refusal(status):
    """What Chromium logs for a reply with this HTTP status."""
    return rf"Failed to load resource: the server responded with a status of {status}"


class WebServer(Server):
    """A Server whose page is at `url`, also after a restart."""

    web_address = "127.0.0.1:0"

    def command(self):
        return [*super().command(), "--web", self.web_address]

    def start(self):
        super().start()
        self.url = read_until(self.process.stdout, "web page at ").split()[-1].rstrip("/") + "/"
        self.web_address = urlsplit(self.url).netloc
        return self


class Watch:
    """Collects a browser's console errors, uncaught exceptions, and requests to other hosts."""

    def __init__(self):
        self.problems = []
        self.allowed = []

    def allow(self, pattern):
        """From now on, a console error that matches is what the test asked for."""
        self.allowed.append(pattern)

    def follow(self, context, url):
        def on_console(message):
            if message.type == "error" and not any(
                re.search(p, message.text) for p in self.allowed
            ):
                self.problems.append(f"console: {message.text} at {message.location['url']}")

        def on_request(request):
            target = urlsplit(request.url)
            if target.scheme not in ("blob", "data") and target[:2] != urlsplit(url)[:2]:
                self.problems.append(f"request to another host: {request.url}")

        context.on("console", on_console)
        context.on("request", on_request)
        context.on("weberror", lambda event: self.problems.append(f"uncaught: {event.error}"))
