"""Unpacks and configures real code from Debian's source packages, and lists its compiler calls.

The calls come from a dry run of make. Only what configuring needs is run, for the headers and
sources that it generates; the programs themselves are not built.
"""

import json
import re
import shlex
import shutil
import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path

Entry = dict[str, str | list[str]]


class Failure(Exception):
    """A reason to stop, for the user."""


def call(folder: Path, *command: str, text: str = "", check: bool = True) -> str:
    done = subprocess.run(command, cwd=folder, input=text, capture_output=True, text=True,
                          errors="replace", check=False)
    if check and done.returncode:
        raise Failure(f"{shlex.join(command)} failed in {folder}:\n{done.stderr[-2000:]}")
    return done.stdout


def unpack(folder: Path, pattern: str, packages: str, members: list[str]) -> None:
    archives = sorted(Path("/usr/src").glob(pattern))
    if not archives:
        raise Failure(f"there is no /usr/src/{pattern}; install it with: apt-get install {packages}")
    call(folder, "tar", "-xf", str(archives[-1]), "--strip-components=1", "--wildcards",
         "--no-wildcards-match-slash", *(f"*/{member}" for member in members))


def unpack_binutils(folder: Path, *parts: str) -> None:
    autotools = ["config.guess", "config.sub", "config-ml.in", "install-sh", "ltmain.sh", "compile",
                 "depcomp", "missing", "mkinstalldirs", "move-if-change"]
    unpack(folder, "binutils/binutils-*.tar.xz", "binutils-source zlib1g-dev", [*parts, *autotools])


def simple_commands(line: str) -> Iterator[list[str]]:
    """Splits a line of shell at its operators. Automake's `test -f ...` prefixes are dropped."""
    lexer = shlex.shlex(re.sub(r"`[^`]*`", "", line), posix=True, punctuation_chars=";&|")
    lexer.whitespace_split = True
    words: list[str] = []
    try:
        for word in lexer:
            if word.strip(";&|"):
                words.append(word)
            else:
                yield words
                words = []
    except ValueError:  # a quotation that goes on in the next line is no compiler call
        return
    yield words


def compiler_calls(folder: Path, dry_run: str) -> list[Entry]:
    entries: dict[str, Entry] = {}
    for line in dry_run.replace("\\\n", " ").splitlines():
        for words in simple_commands(line) if " -c " in line else []:
            if "gcc" in words and "-c" in words and words[-1].endswith(".c"):
                entries[words[-1]] = {"directory": str(folder), "file": words[-1],
                                      "arguments": words[words.index("gcc"):]}
    return [entry for file, entry in entries.items() if (folder / file).exists()]


def configure(folder: Path, *options: str) -> None:
    call(folder, "./configure", "CC=gcc", "CFLAGS=-O0", "--disable-dependency-tracking", *options)


def zlib(root: Path) -> list[Entry]:
    unpack_binutils(root, "zlib")
    configure(root / "zlib", "--disable-multilib")
    return compiler_calls(root / "zlib", call(root / "zlib", "make", "-n", "libz.a"))


def bfd(root: Path) -> list[Entry]:
    unpack_binutils(root, "bfd", "include", "opcodes")
    folder = root / "bfd"
    configure(folder, "--enable-targets=all", "--enable-64-bit-bfd", "--disable-shared",
              "--disable-nls", "--with-system-zlib")
    make = ["make", "-f", "Makefile", "-f", "-"]
    call(folder, *make, "wanted", text="wanted: $(BUILT_SOURCES) $(BUILD_CFILES)\n")
    return compiler_calls(folder, call(folder, *make, "-n", "wanted",
                                       text="wanted: $(libbfd_la_OBJECTS) $(OFILES)\n"))


def linux(root: Path) -> list[Entry]:
    unpack(root, "linux-source-*.tar.xz", "linux-source bc bison flex libelf-dev libssl-dev", [])
    rules = root / ".gitignore"  # Debian adds a rule that ignores the whole tree
    rules.write_text(rules.read_text().replace("\n/*\n", "\n"))
    call(root, "make", "defconfig")
    call(root, "make", "prepare")
    # The dry run fails at the link, when it has printed every compiler call.
    entries = compiler_calls(root, call(root, "make", "-n", "-k", "V=1", "vmlinux", check=False))
    return [entry for entry in entries if "-D__KERNEL__" in entry["arguments"]]


RECIPES: dict[str, Callable[[Path], list[Entry]]] = {"zlib": zlib, "bfd": bfd, "linux": linux}


def provide(name: str, parent: Path) -> Path:
    """Returns PARENT/NAME, which is laid out unless it has a compilation database."""
    root = parent / name
    if (root / "compile_commands.json").exists():
        return root
    if root.exists():
        raise Failure(f"{root} has no compile_commands.json; remove it to have it laid out")
    root.mkdir(parents=True)
    try:
        entries = RECIPES[name](root)
        if not entries:
            raise Failure(f"make lists no compiler calls for {name}")
        call(root, "git", "init", "--quiet")  # so that its ignore rules count
        call(root, "git", "add", "--all")
        (root / "compile_commands.json").write_text(json.dumps(entries, indent=1))
    except BaseException:
        shutil.rmtree(root)
        raise
    return root
