"""Carries out one refactoring, and compares what gcc makes of the code before and after."""

import random
import re
import shlex
import subprocess
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from .corpus import Corpus

UNITS_PER_CHANGE = 4
TOKEN = re.compile(r"""(?:u8|[LuU])?(?:"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*')"""
                   r"|\.?\d(?:[eEpP][+-]|[\w.])*|\w+|\.\.\.|->|\+\+|--|&&|\|\||<<=?|>>=?"
                   r"|[-+*/%&|^<>=!]=|\S")
# Lines may move, and that is no change of meaning.
SAME_PLACE = ["-Wno-builtin-macro-redefined", "-D__LINE__=1", '-D__FILE__="f"',
              '-D__DATE__="d"', '-D__TIME__="t"']


@dataclass(frozen=True)
class Way:
    """How gcc is run, and what of its output counts."""
    flags: tuple[str, ...]
    digest: Callable[[str], list[str]]


def assembly_lines(text: str) -> list[str]:
    """With local labels numbered in order of appearance, and without the line numbers of `asm`."""
    text = re.sub(r'^# \d+ ".*\n', "", text, flags=re.MULTILINE)
    numbers: dict[str, int] = {}
    return re.sub(r"\.L[A-Z]*\d+|(?<=\w)\.\d+\b",
                  lambda label: f".{numbers.setdefault(label[0], len(numbers))}", text).splitlines()


TOKENS = Way(("-E", "-P"), TOKEN.findall)
CODE = Way(("-S", "-O0", "-Werror=implicit-function-declaration"), assembly_lines)
# At -O0, `do { } while (0)` around a jump leaves a trace.
TIDIED_CODE = Way(("-S", "-Og", "-Werror=implicit-function-declaration"), assembly_lines)


@dataclass(frozen=True)
class Trial:
    name: str
    places: Callable[[Corpus, random.Random], Iterator[list[str]]]  # arguments for crefact
    way: Way = TOKENS


@dataclass
class Outcome:
    verdict: str  # right, wrong, refused, or unjudged: gcc could not compile it before either
    message: str
    seconds: float
    diff: str = ""
    compared: int = 0


def first_difference(before: list[str], after: list[str]) -> str:
    at = next((i for i, (old, new) in enumerate(zip(before, after)) if old != new),
              min(len(before), len(after)))
    return f"{before[max(at - 3, 0):at + 4]} became {after[max(at - 3, 0):at + 4]}"


class Judge:
    def __init__(self, corpus: Corpus, configs: list[str]) -> None:
        self.corpus, self.configs = corpus, ["", *configs]
        self.originals: dict[tuple[str, str, Way], list[str] | str] = {}

    def compile(self, unit: str, config: str, way: Way) -> list[str] | str:
        """The digest of gcc's output, or its first error."""
        build, extra = self.corpus.build_of(unit), shlex.split(config)
        compiler = extra.pop(0) if extra and not extra[0].startswith("-") else build.compiler
        done = subprocess.run([compiler, *build.flags, *extra, *SAME_PLACE, *way.flags, "-o", "-",
                               str(self.corpus.root / unit)], cwd=build.folder, text=True,
                              capture_output=True, errors="replace", check=False)
        if done.returncode:
            return next((line for line in done.stderr.splitlines() if "error" in line), "it fails")
        return way.digest(done.stdout)

    def random_config(self, files: list[str], chance: random.Random) -> str:
        tests = [test for file in files if file in self.corpus.texts for test in
                 re.findall(r"^\s*#\s*(?:el)?if\w*(.*)", self.corpus.code(file), re.MULTILINE)]
        # An include guard is no option.
        guards = {name for file in files if file in self.corpus.texts for name in re.findall(
            r"\A\s*#\s*if\W*(?:ndef|defined)\W*(\w+)\W*#\s*define\s+\1\b", self.corpus.code(file))}
        names = sorted(set(re.findall(r"\b[A-Z]\w+", " ".join(tests))) - guards)
        return " ".join(chance.choice(["-D", "-D", "-U"]) + name
                        for name in chance.sample(names, min(4, len(names))))

    def builds_for(self, changed: list[str], chance: random.Random) -> list[tuple[str, str]]:
        readers = sorted({unit for file in changed for unit in self.corpus.readers(file)
                          if unit in self.corpus.texts and (self.corpus.root / unit).exists()})
        chance.shuffle(readers)
        readers.sort(key=lambda unit: (unit not in changed, unit not in self.corpus.builds))
        configs = dict.fromkeys([*self.configs, self.random_config(changed, chance)])
        return [(unit, config) for unit in readers[:UNITS_PER_CHANGE] for config in configs]

    def try_out(self, trial: Trial, words: list[str], chance: random.Random) -> Outcome:
        start = time.monotonic()
        done = self.corpus.crefact(*words, "--write")
        outcome = Outcome("refused", done.stderr, time.monotonic() - start)
        changed = self.corpus.changed()
        if done.returncode not in (0, 1, 2) or (done.returncode and changed):
            outcome.verdict = "wrong"
            outcome.message += f"exit status {done.returncode}, {len(changed)} files changed\n"
        elif changed:
            outcome.diff = self.corpus.git("diff")
            self.compare(trial.way, self.builds_for(changed, chance), outcome)
        self.corpus.restore()
        return outcome

    def compare(self, way: Way, builds: list[tuple[str, str]], outcome: Outcome) -> None:
        results = [self.compile(unit, config, way) for unit, config in builds]
        self.corpus.restore()
        outcome.verdict = "unjudged"
        for (unit, config), after in zip(builds, results):
            if (unit, config, way) not in self.originals:
                self.originals[unit, config, way] = self.compile(unit, config, way)
            before = self.originals[unit, config, way]
            if isinstance(before, str):
                continue
            outcome.compared += 1
            outcome.verdict = "right" if after == before else "wrong"
            if after != before:
                why = after if isinstance(after, str) else first_difference(before, after)
                outcome.message += f"{unit} [{config or 'as listed'}]: {why}\n"
                return
