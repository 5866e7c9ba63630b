"""Places for add-param, remove-param and reorder-params on macros."""

import random
import re
from collections.abc import Iterator

from .corpus import Corpus, Place
from .judge import Trial

DEFINE = r"^[ \t]*#[ \t]*define[ \t]+(\w+)\(([^)]*)\)((?:.*\\\n)*.*)"


def target(place: Place, offset: int) -> str:
    return f"{place.file}:{place.at(offset)}"


def macros(corpus: Corpus, chance: random.Random) -> Iterator[Place]:
    """Not those that are functions in other configurations, where the tokens must change."""
    functions = {name for file in corpus.files
                 for name in re.findall(r"^(?:\w[^\n;=(#]*?)?\b(\w+) ?\(", corpus.code(file), re.MULTILINE)}
    return (place for place in corpus.places(DEFINE, chance) if place.match[1] not in functions)


def shuffled(names: list[str], chance: random.Random) -> list[str]:
    """In any order but the given one."""
    while (order := chance.sample(names, len(names))) == names:
        pass
    return order


def additions(corpus: Corpus, chance: random.Random) -> Iterator[list[str]]:
    for place in macros(corpus, chance):
        names = re.findall(r"\w+", place.match[2])
        before = ["--before", chance.choice(names)] if names and chance.random() < 0.3 else []
        yield ["add-param", target(place, place.match.start(1)), "tried", "--default", "0", *before]


def removals(corpus: Corpus, chance: random.Random) -> Iterator[list[str]]:
    """First the parameters that one definition does not use, as no other can go."""
    found = [(bool(re.search(rf"\b{name[0]}\b", place.match[3])),
              target(place, place.match.start(2) + name.start()))
             for place in macros(corpus, chance)
             for name in re.finditer(r"\w+", place.match[2])]
    for _, where in sorted(found, key=lambda each: each[0]):
        yield ["remove-param", where]


def reorderings(corpus: Corpus, chance: random.Random) -> Iterator[list[str]]:
    for place in macros(corpus, chance):
        names = re.findall(r"\b\w+\b(?!\s*\.\.\.)", place.match[2])
        if len(names) > 1:
            yield ["reorder-params", target(place, place.match.start(1)), *shuffled(names, chance)]


TRIALS = [
    Trial("add-param", additions),
    Trial("remove-param", removals),
    Trial("reorder-params", reorderings),
]
