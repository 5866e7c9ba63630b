"""Places for inline and extract-macro."""

import random
import re
from collections.abc import Iterator

from .corpus import Corpus
from .judge import CODE, TIDIED_CODE, Trial

DEFINE = r"^[ \t]*#[ \t]*define[ \t]+(\w+)"


def definitions(corpus: Corpus, chance: random.Random) -> Iterator[list[str]]:
    for place in corpus.places(DEFINE, chance):
        used = re.compile(rf"^(?![ \t]*#).*\b{place.match[1]}\b", re.MULTILINE)
        if any(place.match[1] in corpus.texts[file] and used.search(corpus.code(file))
               for file in corpus.builds):
            yield ["inline", f"{place.file}:{place.at(place.match.start(1))}"]


def calls(corpus: Corpus, chance: random.Random) -> Iterator[list[str]]:
    """Of macros picked evenly, so that the commonest few do not take all the places."""
    names = {place.match[1] for place in corpus.places(DEFINE, chance)}
    first = {place.match[0]: place for place in corpus.places(r"\b[A-Za-z_]\w*", chance)
             if place.match[0] in names and not re.search(
                 r"(#\s*(define|undef|ifdef|ifndef)|defined\s*\(?)\s*$",
                 place.match.string[max(place.match.start() - 30, 0):place.match.start()])}
    for name in chance.sample(sorted(first), len(first)):
        yield ["inline", f"{first[name].file}:{first[name].at(first[name].match.start())}"]


def expressions(corpus: Corpus, chance: random.Random) -> Iterator[list[str]]:
    for place in corpus.places(r"^[ \t]+(?:return|[\w>.*-]+ [-+|]?=)[ \t]+([^;#{}]*[^;#{}\s]);",
                               chance):
        start, end = place.match.span(1)
        words = ["extract-macro", f"{place.file}:{place.at(start)}-{place.at(end - 1)}", "TRIED"]
        names = re.findall(r"(?<![>.\w])[a-z]\w*(?=\s*(?:->|[-+\[<>&|/,]|$))", place.match[1])
        if names and chance.random() < 0.7:
            words += ["--param", chance.choice(names)]
        yield words + (["--all"] if chance.random() < 0.5 else [])


def statements(corpus: Corpus, chance: random.Random) -> Iterator[list[str]]:
    line = r"[a-z*][\w>.*\[\]-]*(?: [-+|]?= |\+\+|--| ?\()[^;#{}\n]*;[ \t]*\n"
    for place in corpus.places(rf"(?<=[;{{}}]\n)([ \t]+){line}(?:\1{line})*", chance):
        start, end = place.match.span()
        yield ["extract-macro", f"{place.file}:{place.line(start)}-{place.line(end - 1)}", "TRIED",
               *(["--all"] if chance.random() < 0.5 else [])]


TRIALS = [
    Trial("inline-call", calls),
    Trial("inline-macro", definitions),
    Trial("extract-expression", expressions, CODE),
    Trial("extract-statements", statements, TIDIED_CODE),
]
