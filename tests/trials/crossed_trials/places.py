"""Random arguments for each refactoring, from the tokens of a file alone. Many make no sense, and
those must be turned down as well."""

import random
import re
from collections.abc import Callable

TOKEN = re.compile(r"""/\*.*?\*/|//[^\n]*|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|\.?\d[\w.]*|\w+"""
                   r"|->|\+\+|--|&&|\|\||<<=?|>>=?|[-+*/%&|^<>=!]=|\S", re.DOTALL)
KEYWORDS = set("auto break case char const continue default do double else enum extern float for goto "
               "if inline int long register return short signed sizeof static struct switch typedef "
               "union unsigned void volatile while define defined include ifdef ifndef elif endif "
               "undef main printf stdio h".split())
TYPES = r"(?:\b(?!return|goto|else|do)[a-z]\w*|,)"

Token = re.Match[str]


class Text:
    def __init__(self, file: str, text: str) -> None:
        self.file, self.text = file, text
        self.tokens = [token for token in TOKEN.finditer(text) if token[0][:2] not in ("/*", "//")]
        self.names = [token for token in self.tokens
                      if re.match(r"[A-Za-z_]", token[0]) and token[0] not in KEYWORDS]
        declared = set(re.findall(rf"{TYPES}[ *]+([a-z]\w*) *[=;,[)]", text))
        self.variables = [name for name in self.names if name[0] in declared]
        self.called = [name for name in self.names if text.startswith("(", name.end())]
        tests = " ".join(re.findall(r"^ *# *(?:el)?if\w*(.*)", text, re.MULTILINE))
        self.options = [name for name in re.findall(r"\b[A-Z]\w*", tests)
                        if not re.search(rf"# *(define|undef) +{name}\b", text)]

    def line(self, offset: int) -> int:
        return self.text.count("\n", 0, offset) + 1

    def at(self, offset: int) -> str:
        start = self.text.rfind("\n", 0, offset) + 1
        return f"{self.line(offset)}:{len(self.text[start:offset].encode()) + 1}"

    def target(self, token: Token) -> str:
        return f"{self.file}:{self.at(token.start())}"

    def balanced(self, first: int, ends: Callable[[Token], bool], stops: set[str]) -> list[Token]:
        """The tokens with which a range from number `first` may end."""
        depth, found = 0, []
        for token in self.tokens[first:first + 80]:
            depth += (token[0] in ("(", "[", "{")) - (token[0] in (")", "]", "}"))
            if depth < 0 or (depth == 0 and token[0] in stops):
                break
            if depth == 0 and ends(token):
                found.append(token)
        return found

    def range(self, chance: random.Random, after: str, ends: str, stops: set[str]) -> list[str]:
        starts = [i + 1 for i, token in enumerate(self.tokens[:-1]) if re.fullmatch(after, token[0])]
        first = chance.choice(starts) if starts else 0
        lasts = self.balanced(first, lambda token: bool(re.fullmatch(ends, token[0])), stops)[:4]
        return [f"{self.target(self.tokens[first])}-{self.at(chance.choice(lasts).end() - 1)}"] if lasts else []

    def expression(self, chance: random.Random) -> list[str]:
        return self.range(chance, r"return|[-+*/(\[,?:<>&|=]|.=|&&|\|\|", r"[\w\"'].*|[)\]]|\+\+|--",
                          {";", ",", "#"})

    def statements(self, chance: random.Random) -> list[str]:
        return self.range(chance, r"[;{}:]|endif|else", r"[;}]|endif", set())

    def lines_of(self, pattern: str) -> list[str]:
        return [f"{self.file}:{self.line(match.start())}"
                for match in re.finditer(pattern, self.text, re.MULTILINE)]


Places = Callable[[Text, random.Random], list[str]]


def one(chance: random.Random, choices: list[str], *rest: str) -> list[str]:
    return [chance.choice(choices), *rest] if choices else []


def named(text: Text, chance: random.Random) -> list[str]:
    return one(chance, [text.target(name) for name in text.names])


def variable(text: Text, chance: random.Random) -> list[str]:
    return one(chance, [text.target(name) for name in text.variables])


def new_name(text: Text, chance: random.Random) -> str:
    """Often one that the file has already, to provoke a capture."""
    return chance.choice(text.names)[0] if text.names and chance.random() < 0.3 else "fresh"


def renaming(text: Text, chance: random.Random) -> list[str]:
    """Not of an option, whose old name the flags of a case would still have."""
    names = [text.target(name) for name in text.names if name[0] not in text.options]
    return names and one(chance, names, chance.choice(text.names)[0],
                         *chance.choice([[], [], ["--together"], ["--single"]]))


def extraction(text: Text, chance: random.Random) -> list[str]:
    where = chance.choice([text.expression, text.statements])(chance)
    return where and [*where, new_name(text, chance)]


def macro_extraction(text: Text, chance: random.Random) -> list[str]:
    words = extraction(text, chance)
    parameter = ["--param", chance.choice(text.variables)[0]] if text.variables else []
    return words and words + chance.choice([[], ["--all"], parameter, [*parameter, "--all"]])


def addition(text: Text, chance: random.Random) -> list[str]:
    name = new_name(text, chance)
    return one(chance, [text.target(each) for each in text.called], chance.choice([name, f"int {name}"]),
               "--default", chance.choice(["7", "1 + 2", *(each[0] for each in text.variables[:1])]))


def parameter_lists(text: Text) -> list[tuple[Token, list[str]]]:
    lists = ((name, re.compile(r"\(([^()]*)\)").match(text.text, name.end())) for name in text.called)
    return [(name, re.findall(r"(\w+)(?:\[\w*\])*\s*(?:,|$)", found[1])) for name, found in lists if found]


def reordering(text: Text, chance: random.Random) -> list[str]:
    lists = [each for each in parameter_lists(text) if len(each[1]) > 1]
    name, names = chance.choice(lists) if lists else (None, [])
    return [text.target(name), *names[1:], names[0]] if name else []


def removal(text: Text, chance: random.Random) -> list[str]:
    return one(chance, [f"{name[0]}.{each}" for name, names in parameter_lists(text) for each in names])


def grouping(text: Text, chance: random.Random) -> list[str]:
    members = variable(text, chance) + variable(text, chance)
    return members and [*dict.fromkeys(members), "--struct", "bundle", "--as", new_name(text, chance)]


def moving(text: Text, chance: random.Random) -> list[str]:
    hosts = re.findall(r"struct (\w+)", text.text)
    return variable(text, chance) + [chance.choice(hosts)] if hosts and text.variables else []


def lines(pattern: str) -> Places:
    return lambda text, chance: one(chance, text.lines_of(pattern))


def file_extraction(text: Text, chance: random.Random) -> list[str]:
    first = chance.randint(1, text.line(len(text.text)))
    return [f"{text.file}:{first}-{first + chance.randrange(6)}", chance.choice(["new.h", "sub/new.h"])]


def discontinuing(text: Text, chance: random.Random) -> list[str]:
    return [chance.choice(["-U", "-D"]), chance.choice(text.options),
            *chance.choice([[], ["--cascade"]])] if text.options else []


COMMANDS: dict[str, Places] = {
    "rename": renaming,
    "delete": lambda text, chance: chance.choice([named(text, chance), ["--unused"]]),
    "guard": named,
    "remove-config": discontinuing,
    "inline": lambda text, chance: one(chance, [text.target(name) for name in text.names
                                                if name in text.called or name[0].isupper()]),
    "extract-function": extraction,
    "extract-variable": lambda text, chance: (where := text.expression(chance)) and [
        *where, new_name(text, chance)],
    "extract-macro": macro_extraction,
    "add-param": addition,
    "remove-param": removal,
    "reorder-params": reordering,
    "move-to-struct": moving,
    "group": grouping,
    "to-pointer": variable,
    "from-pointer": variable,
    "narrow-scope": variable,
    "widen-scope": variable,
    "extract-file": file_extraction,
    "inline-file": lambda text, chance: [text.file] if text.file.endswith(".h") else [],
    "remove-include": lines(r"^ *# *include"),
    "complete": lines(r"^ *# *if"),
    "hoist": lines(r"^ *# *if"),
    "simplify": lambda text, chance: [text.file] if "#if" in text.text else [],
}
