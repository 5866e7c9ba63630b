"""Places for complete, hoist and simplify."""

import random
import re
from collections.abc import Iterator

from .corpus import Corpus, Place
from .judge import Trial

OPENING = r"^[ \t]*#[ \t]*if"
CONDITIONAL = re.compile(r"^[ \t]*#[ \t]*(if|elif|else|endif)(?:.*\\\n)*.*\n?", re.MULTILINE)


def branches(place: Place) -> list[list[str]]:
    """The lines of each branch, without white space. One is added for a missing #else."""
    code, depth, start, last = place.match.string, 0, 0, ""
    found: list[str] = []
    for directive in CONDITIONAL.finditer(code, place.match.start()):
        depth += directive[1] == "if"
        if depth == 1 and directive[1] != "if":
            found.append(code[start:directive.start()])
        if depth == 1 and directive[1] == "endif":
            break
        if depth == 1:
            start, last = directive.end(), directive[1]
        depth -= directive[1] == "endif"
    return [["".join(line.split()) for line in text.splitlines() if line.strip()]
            for text in found + [""] * (last != "else")]


def seems_torn(lines: list[str]) -> bool:
    if any(line.endswith("\\") for line in lines):
        return False
    text = "".join(line for line in lines if not line.startswith("#"))
    return bool(text) and (text[-1] not in ";}," or text.startswith("else")
                           or text.count("{") != text.count("}"))


def argument(place: Place) -> str:
    return f"{place.file}:{place.line(place.match.end())}"


def torn(corpus: Corpus, chance: random.Random) -> Iterator[list[str]]:
    for place in corpus.places(OPENING, chance):
        line = place.match.string[place.match.start():].partition("\n")[0]
        if "__cplusplus" not in line and any(map(seems_torn, branches(place))):
            yield ["complete", argument(place)]


def alike(corpus: Corpus, chance: random.Random) -> Iterator[list[str]]:
    """Conditionals whose branches all start or end with the same line, other than a bracket."""
    for place in corpus.places(OPENING, chance):
        texts = branches(place)
        if all(texts) and any(len({lines[at] for lines in texts}) == 1
                              and not re.match(r"#if|#endif|}", texts[0][at]) for at in (0, -1)):
            yield ["hoist", argument(place)]


def files(corpus: Corpus, chance: random.Random) -> Iterator[list[str]]:
    """Those with the most conditionals tend to come first."""
    for file in dict.fromkeys(place.file for place in corpus.places(OPENING, chance)):
        yield ["simplify", file]


TRIALS = [Trial("complete", torn), Trial("hoist", alike), Trial("simplify", files)]
