"""Places for extract-function, extract-variable and inline. They are found in the text alone, by
brackets and keywords, so that what crefact understands has no say in what it is asked."""

import random
import re
from collections.abc import Iterator

from directive_trials.corpus import Corpus, Place
from directive_trials.judge import Trial

DIRECTIVE = re.compile(r"^[ \t]*#(?:.*\\\n)*.*", re.MULTILINE)
DECLARATION = re.compile(r"(?:const|static|register|unsigned|struct|union|volatile)\b"
                         r"|(?!return\b|goto\b|else\b|case\b|do\b)\w+[ \t]+[\w*]")
OPERAND = r"[a-z_]\w*(?:(?:->|\.)\w+|\[\w+\])*"
EXPRESSION = (rf"(?<=[^\w\s] )\((?!void|const|unsigned|[\w ]+\*+\))[^()\n]*[-+*&|^<>][^()\n]*\)"
              rf"|(?<=[^&] |.[(\[])(?:{OPERAND} (?:[-+*/&]|<<|>>) (?:{OPERAND}|\d+)(?=[;,)\]])"
              r"|(?!if|for|while|switch|sizeof|defined)[a-z_]\w*\([^()\n]*\)(?=[,)]))")


def without_directives(code: str) -> str:
    return DIRECTIVE.sub(lambda line: re.sub(r".", " ", line[0]), code)


def past_brackets(code: str, at: int) -> int:
    depth = 0
    for bracket in re.compile(r"[(){}]").finditer(code, at):
        depth += 1 if bracket[0] in "({" else -1
        if depth == 0:
            return bracket.end()
    return len(code)


def skip(code: str, at: int) -> int:
    found = re.compile(r"\S").search(code, at)
    return found.start() if found else len(code)


def past_statement(code: str, at: int) -> int:
    at = skip(code, at)
    word = re.compile(r"\{|(?:if|for|while|switch|do)\b").match(code, at)
    if not word:
        return code.find(";", at) + 1 or len(code)
    if word[0] == "{":
        return past_brackets(code, at)
    if word[0] == "do":
        return code.find(";", past_statement(code, word.end())) + 1
    end = past_statement(code, past_brackets(code, at))
    otherwise = re.compile(r"\s*else\b").match(code, end)
    return past_statement(code, otherwise.end()) if word[0] == "if" and otherwise else end


def in_function(place: Place, code: str) -> bool:
    """By the braces in the first column, and not in a directive."""
    at = place.match.start()
    opening = code.rfind("\n{", 0, at)
    return (opening > code.rfind("\n}", 0, at) and code[:opening].rstrip()[-1] in ");"
            and code[at:place.match.end()] == place.match[0])


def places_in_functions(corpus: Corpus, pattern: str,
                        chance: random.Random) -> Iterator[tuple[Place, str]]:
    codes = {file: without_directives(corpus.code(file)) for file in corpus.files}
    return ((place, codes[place.file]) for place in corpus.places(pattern, chance)
            if in_function(place, codes[place.file]))


def statements(corpus: Corpus, chance: random.Random) -> Iterator[list[str]]:
    """One to four whole statements of a block, with any conditionals between them."""
    for place, code in places_in_functions(corpus, r"^[ \t]+(?=[\w(*+-])", chance):
        start = place.match.end()
        if (code[:start].rstrip()[-1] not in ";{}:" or DECLARATION.match(code, start)
                or code.count("(", code.rfind("{", 0, start), start) != code.count(")", code.rfind("{", 0, start), start)
                or re.compile(r"(else|case|default)\b|\w+:|while[^\n]*;").match(code, start)):
            continue
        end = past_statement(code, start)
        for _ in range(chance.randrange(4)):
            if not re.compile(r"\s*(\}|(case|default|else)\b|\w+:)").match(code, end):
                end = past_statement(code, end)
        depth = lowest = 0
        for word in re.findall(r"^\s*#\s*(if|el|endif)", corpus.code(place.file)[start:end], re.MULTILINE):
            depth += (word == "if") - (word == "endif")
            lowest = min(lowest, depth - (word == "el"))
        if depth == 0 and lowest == 0:
            yield ["extract-function", f"{place.file}:{place.line(start)}-{place.line(end)}", "part"]


def expressions(corpus: Corpus, chance: random.Random) -> Iterator[str]:
    for place, _ in places_in_functions(corpus, EXPRESSION, chance):
        yield f"{place.file}:{place.at(place.match.start())}-{place.at(place.match.end() - 1)}"


def static_functions(corpus: Corpus, chance: random.Random) -> Iterator[list[str]]:
    """Those that something uses: csmith writes a few that nothing calls."""
    pattern = r"^(?:static|local) [^\n;=(]*?(\w+) ?\([^\n;]*\)$"
    for place in corpus.places(pattern, chance):
        uses = re.findall(rf"^[ \t].*\b{place.match[1]}\b", corpus.code(place.file), re.MULTILINE)
        if uses and place.match[1] != "OF":
            yield ["inline", f"{place.file}:{place.at(place.match.start(1))}"]


TRIALS = [
    Trial("extract-function", statements),
    Trial("extract-expression", lambda corpus, chance: (
        ["extract-function", where, "part"] for where in expressions(corpus, chance))),
    Trial("extract-variable", lambda corpus, chance: (
        ["extract-variable", where, "piece"] for where in expressions(corpus, chance))),
    Trial("inline", static_functions),
]
