"""A scratch copy of a code base: its files, how they are compiled, and random places in them."""

import json
import os
import random
import re
import shlex
import shutil
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

COMMENT_OR_LITERAL = re.compile(r"""/\*.*?\*/|//[^\n]*|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'""",
                                re.DOTALL)


@dataclass(frozen=True)
class Build:
    folder: Path
    compiler: str
    flags: tuple[str, ...]  # without the file, the output and warnings


@dataclass(frozen=True)
class Place:
    file: str
    match: re.Match[str]  # in Corpus.code(file)

    def at(self, offset: int) -> str:
        """LINE:COL"""
        text = self.match.string
        return f"{self.line(offset)}:{offset - text.rfind(chr(10), 0, offset)}"

    def line(self, offset: int) -> int:
        return self.match.string.count("\n", 0, offset) + 1


class Corpus:
    def __init__(self, source: Path, root: Path, tool: list[str]) -> None:
        shutil.copytree(source, root, symlinks=True, ignore=shutil.ignore_patterns(".crefact"))
        self.root, self.tool = root, tool
        database = root / "compile_commands.json"
        database.write_text(database.read_text().replace(str(source), str(root)))
        self.git("add", "--all")  # the index is the state to go back to
        self.builds = dict(self.read_entry(entry) for entry in json.loads(database.read_text()))
        self.texts = {file: (root / file).read_bytes().decode("latin-1")
                      for file in self.git("ls-files", "*.c", "*.h").splitlines()}
        self.codes: dict[str, str] = {}
        self.included = {file: {Path(name).name for name in
                                re.findall(r'^\s*#\s*include\s*["<](.*?)[">]', text, re.MULTILINE)}
                         for file, text in self.texts.items()}
        # The listed units and the project's headers that they read: what gcc can judge.
        self.files = [file for file in self.texts
                      if file in self.builds or set(self.readers(file)) & set(self.builds)]

    def git(self, *words: str) -> str:
        return subprocess.run(["git", *words], cwd=self.root, capture_output=True, text=True,
                              errors="replace", check=True).stdout

    def crefact(self, *words: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run([*self.tool, *words], cwd=self.root, capture_output=True, text=True,
                              errors="replace", check=False)

    def read_entry(self, entry: dict) -> tuple[str, Build]:
        folder = Path(entry["directory"])
        path = (folder / entry["file"]).resolve()
        compiler, *words = entry.get("arguments") or shlex.split(entry["command"])
        flags = [word for before, word in zip(["", *words], words)
                 if before not in ("-o", "-MF", "-MT") and (folder / word).resolve() != path
                 and not re.match(r"-(o$|c$|g|M|W|pedantic)", word)]
        return os.path.relpath(path, self.root), Build(folder, compiler, tuple(flags))

    def build_of(self, unit: str) -> Build:
        """Its own flags, or those of the nearest unit that is listed."""
        return self.builds.get(unit) or self.builds[
            max(self.builds, key=lambda other: len(os.path.commonprefix([unit, other])))]

    def readers(self, file: str) -> list[str]:
        """The .c files that may read a file, going by the names in #include lines."""
        found = [file]
        for each in found:
            found += [other for other, names in self.included.items()
                      if os.path.basename(each) in names and other not in found]
        return [each for each in found if each.endswith(".c")]

    def code(self, file: str) -> str:
        """The text with comments blanked, and the insides of literals too; offsets stay."""
        def blank(match: re.Match[str]) -> str:
            text = re.sub(r"[^\n]", " ", match[0])
            return text if match[0][0] == "/" else match[0][0] + text[2:] + match[0][0]

        if file not in self.codes:
            self.codes[file] = COMMENT_OR_LITERAL.sub(blank, self.texts[file])
        return self.codes[file]

    def places(self, pattern: str, chance: random.Random) -> Iterator[Place]:
        """Every match of a multi-line pattern in the code of `files`, in random order."""
        found = [Place(file, match) for file in self.files
                 for match in re.finditer(pattern, self.code(file), re.MULTILINE)]
        chance.shuffle(found)
        return iter(found)

    def changed(self) -> list[str]:
        return [line[3:] for line in self.git("status", "--porcelain", "-uall").splitlines()
                if line[1] != " "]

    def restore(self) -> None:
        self.git("checkout", "-q", "--", ".")
        self.git("clean", "-fdq")
