"""Places for the commands on parameters and variables, found in the text alone."""

import random
import re
from collections.abc import Callable, Iterator

from directive_trials.corpus import Corpus, Place
from directive_trials.judge import Trial
from directive_trials.parameters import shuffled, target

from .functions import in_function, past_brackets, without_directives

Places = Callable[[Corpus, random.Random], Iterator[list[str]]]

# A head, old-style or not, with the brace of its body.
HEAD = r"^(?:[A-Za-z_][^\n;=(){}#]*?)?\b(\w+) ?\(([^;(){}#]*)\)[ \t]*\n(?:[ \t]+[^\n{}]*\n)*(?=\{)"
# The first variable of a declaration.
VARIABLE = (r"^([ \t]*)(?!return\b|goto\b|else\b|case\b|do\b|typedef\b|extern\b)"
            r"(?:\w+[ \t]+)+(?:[* ]|const\b|volatile\b)*\b(\w+)(?:\[\w*\])*[ \t]*([=;,])")


def heads(corpus: Corpus, chance: random.Random) -> Iterator[tuple[Place, list[re.Match[str]]]]:
    for place in corpus.places(HEAD, chance):
        if place.match[1] != "main":
            names = re.finditer(r"\b(?!void\b)(\w+)(?:\[\w*\])*\s*(?:,|$)", place.match[2])
            yield place, list(names)


def additions(corpus: Corpus, chance: random.Random) -> Iterator[list[str]]:
    for place, names in heads(corpus, chance):
        before = ["--before", chance.choice(names)[1]] if names and chance.random() < 0.3 else []
        yield ["add-param", target(place, place.match.start(1)), "int tried", "--default", "7", *before]


def parameters(corpus: Corpus, chance: random.Random) -> list[tuple[bool, str]]:
    """Whether the body names each, and its target."""
    found = []
    for place, names in heads(corpus, chance):
        code, start = place.match.string, place.match.end()
        body = re.sub(r"\(void\) ?\w+;", "", code[start:past_brackets(code, start)])
        found += [(bool(re.search(rf"\b{name[1]}\b", body)),
                   target(place, place.match.start(2) + name.start(1))) for name in names]
    chance.shuffle(found)
    return found


def removals(corpus: Corpus, chance: random.Random) -> Iterator[list[str]]:
    """First the parameters that their body does not name, as no other can go."""
    for _, where in sorted(parameters(corpus, chance), key=lambda each: each[0]):
        yield ["remove-param", where]


def reorderings(corpus: Corpus, chance: random.Random) -> Iterator[list[str]]:
    for place, names in heads(corpus, chance):
        if len(names) > 1:
            yield ["reorder-params", target(place, place.match.start(1)),
                   *shuffled([name[1] for name in names], chance)]


def variables(corpus: Corpus, chance: random.Random) -> Iterator[Place]:
    """Locals, and static variables of file scope."""
    codes = {file: without_directives(corpus.code(file)) for file in corpus.files}
    for place in corpus.places(VARIABLE, chance):
        if (in_function(place, codes[place.file]) if place.match[1]
                else re.match(r"(static|local)\b", place.match[0])):
            yield place


def variable_target(place: Place) -> str:
    return target(place, place.match.start(2))


def each_variable(command: str, wanted: Callable[[Place], bool] = lambda place: True) -> Places:
    return lambda corpus, chance: ([command, variable_target(place)]
                                   for place in variables(corpus, chance) if wanted(place))


def rest_of_block(place: Place) -> str:
    code, start = place.match.string, place.match.end()
    end = re.compile(rf"^(?!{place.match[1]})[ \t]*\}}", re.MULTILINE).search(code, start)
    return code[start:end.start() if end else len(code)]


def is_used_further_in(place: Place) -> bool:
    """Used, and only on lines that are indented further than its declaration."""
    lines = re.findall(rf"^([ \t]*).*\b{place.match[2]}\b", rest_of_block(place), re.MULTILINE)
    return bool(lines) and all(len(indent) > len(place.match[1]) for indent in lines)


def is_set_to_address(place: Place) -> bool:
    if place.match[3] == "=":
        return place.match.string.startswith(" &", place.match.end())
    return bool(re.search(rf"\b{place.match[2]} = &", rest_of_block(place)))


def groups(corpus: Corpus, chance: random.Random) -> Iterator[list[str]]:
    """A variable and one or two of those that are declared on the next lines."""
    for place in variables(corpus, chance):
        members = [place]
        code = place.match.string
        for _ in range(chance.choice([1, 2])):
            line = code.find("\n", code.find(";", members[-1].match.end() - 1)) + 1
            following = re.compile(VARIABLE, re.MULTILINE).match(code, line)
            if following and following[1] == place.match[1]:
                members.append(Place(place.file, following))
        if len(members) > 1:
            yield ["group", *map(variable_target, members), "--struct", "tried", "--as", "together"]


def moves(corpus: Corpus, chance: random.Random) -> Iterator[list[str]]:
    """Into a struct of the file, or one that a local's function has at hand."""
    for place in variables(corpus, chance):
        code = place.match.string
        hosts = re.findall(r"^static struct \w+ (\w+) =", code[:place.match.start()], re.MULTILINE)
        if place.match[1]:
            hosts += re.findall(r"(?<![\w>.])(\w+)->", rest_of_block(place))
        hosts = [host for host in hosts if host != place.match[2]]
        if hosts:
            yield ["move-to-struct", variable_target(place), chance.choice(hosts)]


TRIALS = [
    Trial("add-param", additions),
    Trial("remove-param", removals),
    Trial("reorder-params", reorderings),
    Trial("narrow-scope", each_variable("narrow-scope", is_used_further_in)),
    Trial("widen-scope", each_variable("widen-scope", lambda place: bool(place.match[1]))),
    Trial("move-to-struct", moves),
    Trial("group", groups),
    Trial("to-pointer", each_variable("to-pointer")),
    Trial("from-pointer", each_variable("from-pointer", is_set_to_address)),
    Trial("pass-by-address", lambda corpus, chance: (
        ["to-pointer", where] for _, where in parameters(corpus, chance))),
    Trial("pass-by-value", lambda corpus, chance: (
        ["from-pointer", where] for _, where in parameters(corpus, chance))),
]
