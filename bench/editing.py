"""Edits files of bfd through `crefact lsp`: how long requests take, and how memory grows."""

import re
import resource
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path

sys.path.append(str(Path(__file__).parent.parent / "tests/lsp"))
from corpora import Failure  # noqa: E402
from lsp_client import Client, Json, position  # noqa: E402

FILES = ("bfd/elf.c", "bfd/opncls.c")  # a long and a short one
REPEATS = 9
EDITS = 1000
Row = tuple[str, float, float, str]  # what, value, target, detail


def numbers_of(client: Client, file: str, field: int) -> dict[Path, int]:
    """A field of a file in /proc, for the server and for each of its children."""
    numbers = {}
    for process in Path("/proc").glob("[0-9]*"):
        try:
            parent = (process / "stat").read_bytes().rsplit(b")", 1)[1].split()[1]
            if client.process.pid in (int(process.name), int(parent)):
                numbers[process] = int((process / file).read_text().split()[field])
        except (OSError, IndexError):  # it has just ended
            continue
    return numbers


class Buffer:
    """An open file, in which each edit gives a function a local with a new name."""

    def __init__(self, client: Client, path: Path) -> None:
        self.client, self.uri = client, path.as_uri()
        text = path.read_text(errors="replace")
        local = re.search(r"^\{\n(?:  .*\n)*?  (?:unsigned )?int (\w+);\n", text, re.MULTILINE)
        if not local or "bfd_set_error (" not in text:
            raise Failure(f"{path} has no local int, or does not call bfd_set_error")
        self.local = position(text, local.start(1))
        self.function = position(text, text.index("bfd_set_error ("))
        self.line = position(text, local.start())["line"]
        client.open(self.uri, text)

    def edit(self) -> None:
        line = {"start": {"line": self.line, "character": 0},
                "end": {"line": self.line, "character": 999}}
        self.client.change(self.uri, {"range": line,
                                      "text": f"{{ int edit_{self.client.versions[self.uri]};"})

    def ask(self, method: str, place: Json) -> None:
        response = self.client.request(f"textDocument/{method}", {
            "textDocument": {"uri": self.uri}, "position": place, "newName": "a_fresh_name",
            "context": {"includeDeclaration": True}})
        if not response.get("result"):
            raise Failure(f"{method} in {self.uri} gives {response}")

    def cost(self, method: str, place: Json) -> tuple[float, float]:
        """Seconds from an edit to the answer, and the CPU seconds of all processes in that time."""
        self.client.diagnostics(self.uri)  # so that they do not run meanwhile
        before, start = numbers_of(self.client, "schedstat", 0), time.monotonic()
        self.edit()
        self.ask(method, place)
        wall, after = time.monotonic() - start, numbers_of(self.client, "schedstat", 0)
        return wall, sum(spent - before.get(each, 0) for each, spent in after.items()) / 1e9

    def close(self) -> None:
        self.client.notify("textDocument/didClose", {"textDocument": {"uri": self.uri}})


def latencies(buffer: Buffer, name: str, gcc: tuple[float, float]) -> Iterator[Row]:
    for what, method, place in (("hover", "hover", buffer.local),
                                ("uses of a local", "references", buffer.local),
                                ("uses of a global", "references", buffer.function),
                                ("rename a local", "rename", buffer.local)):
        costs = [buffer.cost(method, place) for _ in range(REPEATS)]
        wall, cpu = (statistics.median(each) for each in zip(*costs))
        yield (f"{name}: {what}, CPU over gcc's", cpu / gcc[1], 2.0,
               f"{cpu:.3f} s / {gcc[1]:.3f} s; wall {wall:.3f} s / {gcc[0]:.3f} s")


def memory(buffer: Buffer) -> Row:
    pages = []
    for number in range(EDITS):
        buffer.edit()
        buffer.ask(("hover", "references", "rename")[number % 3], buffer.local)
        if number % 50 == 0:
            buffer.client.diagnostics(buffer.uri)
        if number % 5 == 0:
            pages.append(sum(numbers_of(buffer.client, "statm", 1).values()))
    quarter = len(pages) // 4
    peaks = [max(pages[at:at + quarter]) * resource.getpagesize() / 2**20
             for at in range(0, len(pages), quarter)]
    return (f"memory in {EDITS} edits, last peak over second", peaks[3] / peaks[1], 1.1,
            "MiB resident at the peak of each quarter: " + ", ".join(f"{each:.0f}" for each in peaks))


def edit_session(tool: str, root: Path, gcc: Callable[[str], tuple[float, float]]) -> Iterator[Row]:
    """`gcc` gives the wall and CPU seconds of a file."""
    client = Client([tool, "lsp", "--only-listed"], root)
    try:
        client.initialize(root, {"window": {"workDoneProgress": True}})
        client.wait_for_index()
        for file in FILES:
            buffer = Buffer(client, root / file)
            yield from latencies(buffer, Path(file).name, gcc(file))
            if file == FILES[-1]:
                yield memory(buffer)
            buffer.close()
    finally:
        client.close()
