"""Servers on loopback: moto's S3, and a proxy that counts, delays and fails requests."""

import http.client
import re
import socket
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

KEYS = {"access_key_id": "MADEUPKEYID0001", "secret_access_key": "made-up-secret-0002", "region": "us-east-1"}


@contextmanager
def moto_server():
    """Give the port of a new S3 server."""
    with tempfile.NamedTemporaryFile("r+") as log:
        command = [sys.executable, "-m", "moto.server", "-H", "127.0.0.1", "-p", "0"]
        with subprocess.Popen(command, stdout=log, stderr=log) as server, open(log.name) as written:
            try:
                seen = ""
                while not (
                    found := re.search(r"Running on http://127\.0\.0\.1:(\d+)\s", seen := seen + written.read())
                ):
                    assert server.poll() is None, seen
                    time.sleep(0.05)
                yield int(found[1])
            finally:
                server.kill()


def ask(port, method, path, body=None, headers=None):
    connection = http.client.HTTPConnection("127.0.0.1", port)
    try:
        connection.request(
            method, path, body, headers or {"Authorization": "AWS4-HMAC-SHA256 Credential=a/1/us-east-1/s3/x"}
        )
        reply = connection.getresponse()
        return reply.status, dict(reply.getheaders()), reply.read()
    finally:
        connection.close()


@dataclass
class Request:
    method: str
    path: str
    headers: dict
    trip: int  # This is one more than the last round trip that had been answered when the request came.
    nbytes: int = 0


class Proxy(ThreadingHTTPServer):
    """`fault` is given each request, and may name a way for it to fail or change its headers."""

    daemon_threads, request_queue_size = True, 256

    def __init__(self, upstream):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.upstream, self.url, self.lock = upstream, f"http://127.0.0.1:{self.server_port}", threading.Lock()
        self.delay, self.fault, self.requests, self.answered = 0, lambda request: None, [], 0
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def handle_error(self, *_):
        """A client may hang up at any time."""

    def forward(self, request, body):
        with self.lock:  # moto does not test a condition and put in one step.
            return ask(self.upstream, request.method, request.path, body, request.headers)

    def take_counts(self):
        """Give the round trips, the requests and the bytes since the last call."""
        requests, self.requests, self.answered = self.requests, [], 0
        return max((each.trip for each in requests), default=0), len(requests), sum(each.nbytes for each in requests)


class _Handler(BaseHTTPRequestHandler):
    protocol_version, disable_nagle_algorithm = "HTTP/1.1", True

    def log_message(self, *_):
        pass

    def answer(self):
        proxy, body = self.server, self.rfile.read(int(self.headers.get("Content-Length", 0)))
        request = Request(self.command, self.path, {k.lower(): v for k, v in self.headers.items()}, proxy.answered + 1)
        proxy.requests.append(request)
        fault = proxy.fault(request)
        if isinstance(fault, int):  # A real store quotes the request in its reply, with the key's id.
            status, headers, content = fault, {}, f"<Error><Code>Fault</Code>{request.headers}</Error>".encode()
        elif fault != "timeout":
            status, headers, content = proxy.forward(request, body)
        time.sleep(1 if fault == "timeout" else proxy.delay)
        self.close_connection = fault in ("timeout", "lost reply", "cut body")
        if fault not in ("timeout", "lost reply"):
            proxy.answered, request.nbytes = max(proxy.answered, request.trip), len(content)
            self.send_response_only(status)
            for name, value in ({"Content-Length": len(content)} | headers).items():
                if name.lower() not in ("connection", "transfer-encoding"):
                    self.send_header(name, value)
            self.end_headers()
            self.wfile.write(
                content[: len(content) // 2] if fault == "cut body" else content * (self.command != "HEAD")
            )
        if self.close_connection:
            with suppress(OSError):
                self.connection.shutdown(socket.SHUT_RDWR)

    do_GET = do_HEAD = do_PUT = do_POST = do_DELETE = answer
