"""A small LSP client, for the protocol tests and the benchmark."""

import json
import os
import select
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

Json = Any
PATIENCE_SECONDS = 600.0  # only so that a hang ends


def frame(body: bytes) -> bytes:
    return b"Content-Length: %d\r\n\r\n%s" % (len(body), body)


def position(text: str, offset: int, encoding: str = "utf-16") -> Json:
    before = text[:offset].split("\n")
    units = len(before[-1].encode("utf-16-le")) // 2
    return {"line": len(before) - 1,
            "character": len(before[-1].encode()) if encoding == "utf-8" else units}


class Client:
    """Keeps all that the server has sent. `answers` has a function for each of its requests."""

    def __init__(self, command: list[str], folder: Path) -> None:
        self.process = subprocess.Popen(command, cwd=folder, stdin=subprocess.PIPE,
                                        stdout=subprocess.PIPE)
        self.unread = b""
        self.received: list[Json] = []
        self.asked: dict[int, str] = {}
        self.answers: dict[str, Callable[[Json], Json]] = {}
        self.versions: dict[str, int] = {}

    def write(self, data: bytes) -> None:
        assert self.process.stdin
        self.process.stdin.write(data)
        self.process.stdin.flush()

    def send(self, **members: Json) -> None:
        self.write(frame(json.dumps({"jsonrpc": "2.0", **members}).encode()))

    def notify(self, method: str, params: Json) -> None:
        self.send(method=method, params=params)

    def ask(self, method: str, params: Json) -> int:
        number = len(self.asked) + 1
        self.asked[number] = method
        self.send(id=number, method=method, params=params)
        return number

    def fill(self, deadline: float) -> None:
        assert self.process.stdout
        if not select.select([self.process.stdout], [], [], max(0, deadline - time.monotonic()))[0]:
            raise TimeoutError(f"the server is silent after {self.received[-3:]}")
        data = os.read(self.process.stdout.fileno(), 1 << 16)
        if not data:
            raise EOFError("the server has ended")
        self.unread += data

    def receive(self, deadline: float) -> None:
        """Fails on any byte that is not part of a frame."""
        while b"\r\n\r\n" not in self.unread:
            self.fill(deadline)
        header, self.unread = self.unread.split(b"\r\n\r\n", 1)
        size = int(header.removeprefix(b"Content-Length: "))
        while len(self.unread) < size:
            self.fill(deadline)
        message = json.loads(self.unread[:size].decode())
        self.unread = self.unread[size:]
        self.received.append(message)
        if "method" in message and "id" in message:
            answer = self.answers.get(message["method"], lambda _: None)
            self.send(id=message["id"], result=answer(message["params"]))

    def wait_for(self, wanted: Callable[[Json], bool], since: int = 0) -> Json:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while True:
            while since >= len(self.received):
                self.receive(deadline)
            if wanted(self.received[since]):
                return self.received[since]
            since += 1

    def response(self, number: int | str, since: int = 0) -> Json:
        return self.wait_for(lambda each: "method" not in each and each["id"] == number, since)

    def request(self, method: str, params: Json) -> Json:
        return self.response(self.ask(method, params), len(self.received))

    def result(self, method: str, params: Json) -> Json:
        response = self.request(method, params)
        if "error" in response:
            raise AssertionError(f"{method}: {response['error']}")
        return response["result"]

    def sent(self, method: str) -> list[Json]:
        return [each["params"] for each in self.received if each.get("method") == method]

    def initialize(self, root: Path | None, capabilities: Json, options: Json = None) -> Json:
        result = self.result("initialize", {
            "processId": os.getpid(), "rootUri": root and root.as_uri(),
            "capabilities": capabilities, "initializationOptions": options})
        self.notify("initialized", {})
        return result["capabilities"]

    def wait_for_index(self) -> None:
        self.wait_for(lambda each: each.get("method") == "$/progress"
                      and each["params"]["value"]["kind"] == "end")

    def open(self, uri: str, text: str) -> None:
        self.versions[uri] = 1
        self.notify("textDocument/didOpen",
                    {"textDocument": {"uri": uri, "languageId": "c", "version": 1, "text": text}})

    def change(self, uri: str, *changes: Json) -> None:
        self.versions[uri] += 1
        self.notify("textDocument/didChange", {
            "textDocument": {"uri": uri, "version": self.versions[uri]}, "contentChanges": changes})

    def diagnostics(self, uri: str, wanted: Callable[[list[Json]], bool] = lambda _: True,
                    since: int = 0) -> list[Json]:
        """Of the buffer as it is now."""
        found: list[Json] = self.wait_for(
            lambda each: each.get("method") == "textDocument/publishDiagnostics"
            and each["params"]["uri"] == uri
            and each["params"].get("version") == self.versions.get(uri)
            and wanted(each["params"]["diagnostics"]), since)["params"]["diagnostics"]
        return found

    def close(self) -> int:
        """Ends its input, and returns its exit status."""
        try:
            self.process.communicate(timeout=PATIENCE_SECONDS)
        finally:
            self.process.kill()
        return self.process.wait()
