"""Places for extract-file, inline-file and remove-include."""

import os
import random
import re
from collections.abc import Iterator

from .corpus import Corpus
from .judge import CODE, Trial


def paragraphs(corpus: Corpus, chance: random.Random) -> Iterator[list[str]]:
    """From one blank line between unindented lines to one of the next few."""
    boundary = re.compile(r"^(?:[}#].*|\S.*;[ \t]*)\n[ \t]*\n", re.MULTILINE)
    for place in corpus.places(boundary.pattern, chance):
        ends = [match.start() for match in boundary.finditer(place.match.string, place.match.end())]
        if ends:
            lines = f"{place.line(place.match.end())}-{place.line(chance.choice(ends[:3]))}"
            folder = os.path.join(os.path.dirname(place.file), chance.choice(["", "", "parts"]))
            yield ["extract-file", f"{place.file}:{lines}", os.path.join(folder, "tried.h")]


def headers(corpus: Corpus, chance: random.Random) -> Iterator[list[str]]:
    found = [file for file in corpus.files if file.endswith(".h")]
    return (["inline-file", file] for file in chance.sample(found, len(found)))


def include_lines(corpus: Corpus, chance: random.Random) -> Iterator[list[str]]:
    for place in corpus.places(r"^[ \t]*#[ \t]*include\b", chance):
        yield ["remove-include", f"{place.file}:{place.line(place.match.start())}"]


def listed_lines(corpus: Corpus, chance: random.Random) -> Iterator[list[str]]:
    """Few random lines can go, so these are the ones that `unused` lists."""
    listed = re.findall(r"^(\S+):(\d+):\d+: include ",
                        corpus.crefact("unused", "--kind", "include").stdout, re.MULTILINE)
    return (["remove-include", f"{file}:{line}"] for file, line in chance.sample(listed, len(listed))
            if file in corpus.files)


TRIALS = [
    Trial("extract-file", paragraphs),
    Trial("inline-file", headers),
    Trial("remove-include", include_lines, CODE),
    Trial("remove-listed-include", listed_lines, CODE),
]
