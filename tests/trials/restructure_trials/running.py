"""Judges that build a program and run it. What it prints takes the place of gcc's output."""

import hashlib
import random
import subprocess
from pathlib import Path

from directive_trials.corpus import Corpus
from directive_trials.judge import Judge, Way

from . import woven

SECONDS = 20
STRICT = ["-Werror=implicit-function-declaration", "-Werror=int-conversion", "-Werror=return-type"]


class Failure(Exception):
    """A step of building or running did not succeed."""


def run(words: list[str | Path], folder: Path, data: bytes = b"") -> bytes:
    try:
        done = subprocess.run(words, cwd=folder, input=data, capture_output=True, timeout=SECONDS,
                              check=False)
    except subprocess.TimeoutExpired as error:
        raise Failure(f"{words[0]} does not end") from error
    if done.returncode:
        lines = done.stderr.decode(errors="replace").splitlines()
        raise Failure(next((line for line in lines if "error" in line or "undefined" in line),
                           f"{words[0]} exits with {done.returncode}"))
    return done.stdout


class RunningJudge(Judge):
    CONFIGS: list[str] = []

    def __init__(self, corpus: Corpus, scratch: Path) -> None:
        super().__init__(corpus, self.CONFIGS)
        self.scratch = scratch

    def behaviour(self, unit: str, options: list[str]) -> list[str]:
        raise NotImplementedError

    def compile(self, unit: str, config: str, way: Way) -> list[str] | str:
        try:
            return self.behaviour(unit, config.split())
        except Failure as failure:
            return str(failure)


class CsmithJudge(RunningJudge):
    CONFIGS = ["-DA -DC", "-DB -DC"]

    def builds_for(self, changed: list[str], chance: random.Random) -> list[tuple[str, str]]:
        return [(unit, config) for unit in changed for config in self.configs]

    def behaviour(self, unit: str, options: list[str]) -> list[str]:
        program = self.scratch / "program"
        flags = [flag for flag in woven.FLAGS if flag != "-w"]
        run(["gcc", *flags, *STRICT, *options, "-o", program, unit], self.corpus.root)
        return run([program], self.scratch).decode().splitlines()


class ZlibJudge(RunningJudge):
    CONFIGS = ["-DZLIB_DEBUG", "-DFASTEST -DDYNAMIC_CRC_TABLE -DBUILDFIXED -DNO_DIVIDE"]
    # zlib is C89, and builds without these warnings.
    FLAGS = ["-O0", "-std=gnu89", "-DHAVE_UNISTD_H", "-I.", *STRICT, "-Werror=unused-variable",
             "-Werror=declaration-after-statement", "-Werror=incompatible-pointer-types",
             "-Werror=discarded-qualifiers", "-Werror=parentheses", "-Werror=unused-label",
             "-Werror=unused-value"]

    def __init__(self, corpus: Corpus, scratch: Path) -> None:
        super().__init__(corpus, scratch)
        self.folder = next(corpus.root.rglob("deflate.c")).parent
        self.sample = (self.folder / "ChangeLog").read_bytes()[:70000] + bytes(range(256)) + bytes(999)
        self.library = [Path(unit).name for unit in corpus.builds
                        if (corpus.root / unit).parent == self.folder]

    def builds_for(self, changed: list[str], chance: random.Random) -> list[tuple[str, str]]:
        return [("zlib", config) for config in self.configs]

    def object_of(self, file: str, options: list[str]) -> Path:
        texts = [path.read_bytes() for path in [self.folder / file, *sorted(self.folder.glob("*.h"))]]
        path = self.scratch / (hashlib.sha256(b"".join(texts) + repr(options).encode()).hexdigest() + ".o")
        if not path.exists():
            run(["gcc", *self.FLAGS, *options, "-c", "-o", path, file], self.folder)
        return path

    def behaviour(self, unit: str, options: list[str]) -> list[str]:
        library = [self.object_of(file, options) for file in self.library]
        for name in ("example", "infcover", "minigzip"):
            run(["gcc", "-o", name, self.object_of(f"test/{name}.c", options), *library], self.scratch)
        outputs = [run(["./example"], self.scratch), run(["./infcover"], self.scratch)]
        for way in ("-1", "-9", "-h", "-r"):
            outputs.append(run(["./minigzip", way], self.scratch, self.sample))
            outputs.append(run(["./minigzip", "-d"], self.scratch, outputs[-1]))
        return [hashlib.sha256(output).hexdigest()[:12] for output in outputs]
