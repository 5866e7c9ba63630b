"""Small csmith programs with conditionals woven in.

csmith's own statements all stay in every configuration, as its proof that the program is defined
rests on them. What is woven in reads its variables and feeds the checksum: statements, locals,
types and a macro that depend on the options A, B and C, and functions with two bodies."""

import json
import random
import re
import subprocess
from itertools import count
from pathlib import Path

CSMITH = ["csmith", "--concise", "--max-funcs", "5", "--max-block-size", "3", "--max-block-depth", "3",
          "--max-expr-complexity", "3", "--max-array-dim", "2", "--max-array-len-per-dim", "3",
          "--no-packed-struct", "--no-unions"]
FLAGS = ["-w", "-O0", "-I/usr/include/csmith"]
LINES = range(120, 450)
PRELUDE = """#ifdef B
typedef uint16_t woven_t;
#else
typedef uint32_t woven_t;
#endif
#ifdef C
#define MIX(v) (woven = woven * 33u ^ (uint32_t)(v))
#else
#define MIX(v) (woven = woven * 31u + (uint32_t)(v))
#endif
static uint32_t woven;
"""
TESTS = ["#ifdef A", "#ifndef A", "#ifdef B", "#ifndef C", "#if defined(A) && !defined(B)"]
FUNCTION = re.compile(r"^static [^\n;=]*\bfunc_\d+\([^\n;]*\)\n\{.*?^\}\n", re.MULTILINE | re.DOTALL)
DECLARATION = re.compile(r"\s*(const|volatile|struct|union|u?int\w*)\b")
NUMBER = re.compile(r"\bu?int\d+_t +([lp]_\d+)\b(?!\[)")


def statement(indent: str, numbers: list[str], own: str | None, chance: random.Random) -> list[str]:
    """`own` is the test under which the function has the local `extra`."""
    first, second = (chance.choice([*numbers, str(chance.randrange(99))]) for _ in range(2))
    if own and chance.random() < 0.4:
        return [own, f"{indent}extra += (woven_t){first};", f"{indent}MIX(extra);", "#endif"]
    lines = [chance.choice(TESTS), f"{indent}MIX({first});"]
    if chance.random() < 0.5:
        lines += ["#else", f"{indent}woven += (woven_t){second} / 3;"]
    return [*lines, "#endif"]


def weave_function(text: str, chance: random.Random) -> str:
    head, brace, *body = text.splitlines()
    own = chance.choice([*TESTS, None, None])
    lines = [head, brace, *([own, "    woven_t extra = 7;", "#endif"] if own else [])]
    scopes = [NUMBER.findall(head)]
    if chance.random() < 0.5:
        lines += [chance.choice(TESTS), "    uint8_t either = 200;", "#else", "    int64_t either = 900;", "#endif"]
        scopes[0] += ["either", "either++"]
    before = "{"
    for line in body:
        code = line.strip()
        if DECLARATION.match(line):
            scopes[-1] += NUMBER.findall(line)
        elif code.startswith("{"):
            scopes.append([])
        elif code == "}":
            scopes.pop()
        elif code not in ("", "else") and before[-1] in ";{}" and chance.random() < 0.25:
            lines += statement(line[:-len(line.lstrip())], sum(scopes, []), own, chance)
        lines.append(line.rstrip())
        before = code or before
    return "\n".join(lines) + "\n"


def weave(text: str, chance: random.Random) -> str:
    def alternatives(match: re.Match[str]) -> str:
        if match[0].count("\n") > 30 or chance.random() < 0.75:
            return weave_function(match[0], chance)
        return (f"#ifdef C\n{weave_function(match[0], chance)}"
                f"#else\n{weave_function(match[0], chance)}#endif\n")

    text = re.sub(r"\n{3,}", "\n\n", FUNCTION.sub(alternatives, text))
    text = text.replace('#include "csmith.h"\n', f'#include "csmith.h"\n{PRELUDE}')
    return text.replace("    platform_main_end(",
                        '    transparent_crc(woven, "woven", print_hash_value);\n'
                        "    platform_main_end(")


def ends_soon(file: Path) -> bool:
    program = file.with_suffix("")
    subprocess.run(["gcc", *FLAGS, "-o", program, file], check=True)
    try:
        return subprocess.run([program], capture_output=True, timeout=1, check=False).returncode == 0
    except subprocess.TimeoutExpired:
        return False
    finally:
        program.unlink()


def lay_out(root: Path, programs: int, seed: int) -> None:
    """A git checkout with a compilation database, in which each program is one file."""
    root.mkdir(parents=True)
    entries: list[dict[str, object]] = []
    for number in count(seed * 10000):
        if len(entries) == programs:
            break
        text = subprocess.run([*CSMITH, "--seed", str(number)], cwd=root, capture_output=True,
                              text=True, check=True).stdout
        if text.count("\n") not in LINES or len(FUNCTION.findall(text)) < 3:
            continue
        file = root / f"p{number}.c"
        file.write_text(weave(text, random.Random(number)))
        if ends_soon(file):
            entries.append({"directory": str(root), "file": file.name,
                            "arguments": ["gcc", *FLAGS, "-c", file.name]})
        else:
            file.unlink()
    (root / "platform.info").unlink(missing_ok=True)
    (root / "compile_commands.json").write_text(json.dumps(entries, indent=1))
    subprocess.run(["git", "init", "-q"], cwd=root, check=True)
