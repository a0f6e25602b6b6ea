"""The headings of a table's columns, wherever in its header they stand.

This module finds the words. What they mean is for the reader of each kind of table to say.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from radtorque.io.text import units
from radtorque.io.text.lines import Line, as_number
from radtorque.io.text.rows import Table

# "Column 2: flux (Jy)" of SKIRT and Jena, and "{name: flux, unit: Jy}" of Astropy's ECSV.
_NUMBERED = re.compile(r"(?i)(?:column|col\.?|spalte) *(\d*) *[:=.)-] *(.+)")
_ECSV = re.compile(r"- *name: *([^,]+)(?:, *unit: *([^,]+))?.*datatype.*")
_GROUP = r'"[^"]*"|\((?:[^()]|\([^()]*\))*\)|\[[^\[\]]*\]'
_SEPARATORS = (r"[,;|\t]", r"[,;|\t]|  ", r"[,;|\s]")
# A derivative is one heading, though it may hold spaces: "a^4 dn/dln a per H".
_DERIVATIVE = (
    r"(?i:(?:(?:\(?1/n_?h\)?|n_?h\^?-1|\(?\b\d+[e^pπ/][\d/pi.)+-]+|\b[ard](?:\^|\*\*)?\d) )*"
    r"d[nv]/d ?(?:(?:ln|log_?(?:10)?) ?)?\w+(?: per \w+)*)"
)
_LINKING_WORDS = "the|of|for|from|with|by|at|is|are|this|versus|vs|against"
_TITLE_WORDS = re.compile(rf"(?i)\b({_LINKING_WORDS}|model|spectrum|distribution|data|table)\b")
_LIST_LABEL = re.compile(r"(?i)\bcol(umn)?s?\b|field|format|order|head(er|ing)|names|variables")
DIAMETER = re.compile(r"(?i)(?<![a-z])diam(et(er|re)s?|s)?(?![a-z])")
_NO_UNIT = re.compile(r"(?i)-*|1|none|unitless|dimensionless|a\.? ?u\.?|arb.*|rel.*|norm.*|.*=.*")


@dataclass(frozen=True)
class Headings:
    """Each column's heading, with its unit if it has one, and the lines that they came from."""

    words: list[str]
    lines: list[Line]
    follow_prose: bool = False  # so they may be part of a title, and say nothing of the order


@dataclass(frozen=True)
class Vocabulary:
    """What one kind of table calls its columns."""

    role: Callable[[str], str | None]  # of a heading, if it is known
    is_telling: Callable[[list[str]], bool]  # whether these roles mark a line as headings
    is_complete: Callable[[list[str]], bool]  # whether they are all that the table needs
    coordinates: tuple[str, ...] = ("wavelength",)  # the roles of a column that the rows follow

    def roles(self, words: list[str]) -> list[str]:
        """The roles of the known words."""
        return [role for word in words if (role := self.role(word))]

    def coordinate(self, words: list[str]) -> int | None:
        """The place of the first word that names a coordinate."""
        return next(
            (i for i, word in enumerate(words) if self.role(word) in self.coordinates), None
        )


def prose(line: Line) -> str:
    """A header line's text, without its comment marks."""
    return units.plain(re.sub(r"^[\s#!%;*\"]*(//)?", lambda m: '"' * m[0].count('"'), line.text))


def split(text: str, separator: str = _SEPARATORS[-1]) -> list[str]:
    """The headings in a text. Brackets, quotes and "in nm" stay with their word."""
    text = re.sub(r"(?<=[\w)]) *- *1\b", "-1", text)
    text = re.sub(r" +([*/=]) +", r"\1", text)
    pieces = re.findall(rf"(?:{_GROUP}|{_DERIVATIVE}|(?!{separator}).)+", text)
    words: list[str] = []
    for piece in filter(None, (piece.strip(' "') for piece in pieces)):
        follows_name = bool(words) and words[-1][0] not in "(["
        if follows_name and (re.fullmatch(_GROUP, piece) or "in" in (piece, words[-1].split()[-1])):
            words[-1] += " " + piece
        elif piece not in ("and", "&"):
            words.append(piece.removeprefix("and "))
    return words


def name_and_unit(heading: str) -> tuple[str, str]:
    """A heading, parted at its last bracket or at "in". The unit may be empty."""
    found = re.fullmatch(rf"(.*?) *({_GROUP})\.?", heading)
    if found:
        name, unit = found[1], found[2][1:-1]
    elif found := re.fullmatch(r"(.*?)/(a\.? ?u\.?|arb.*)", heading):
        name, unit = found[1], ""
    elif found := re.fullmatch(r"(.*?)(?:[ _]in[ _](?:units of )?|, *)(.*)", heading):
        name, unit = found[1], found[2]
    else:
        return heading, ""
    unit = unit.strip().removeprefix("in ")
    return name.strip(" ,/_"), "" if _NO_UNIT.fullmatch(unit) else unit


def name_and_length(heading: str) -> tuple[str, str]:
    """The heading of a length, as its bare name and its unit's text: "radius_nm", "x (cm)"."""
    name, unit = name_and_unit(heading)
    if not unit and (found := re.fullmatch(r"(.+)[ _/](\w\w+|[mAÅ])", name)):
        name, unit = found.groups() if units.spectral_unit(found[2]) else (name, "")
    return re.sub("[ _.-]", "", name.lower()), unit


def find_headings(table: Table, vocabulary: Vocabulary) -> Headings | None:
    """The headings from numbered lines, or from the line that names the columns best."""
    if (numbered := numbered_headings(table)) and vocabulary.roles(numbered.words):
        return numbered
    unit_lines = {line: found for line in table.header if (found := _units(line, table.width))}
    candidates = [
        (len(vocabulary.roles(words)), line.number, words, line)
        for line in table.header
        if line not in unit_lines and (words := _names(prose(line), table, vocabulary))
    ]
    if not candidates:
        for line, words in reversed(unit_lines.items()):
            if vocabulary.is_telling(vocabulary.roles(words)):
                return Headings(words, [line])
        return None
    *_, words, line = max(candidates)
    for other, unit_words in unit_lines.items():
        if abs(table.header.index(other) - table.header.index(line)) <= 2:
            joined = [
                f"{word} ({unit})"
                if (unit := name_and_unit(f"({unit_word.strip('()[]')})")[1])
                else word
                for word, unit_word in zip(words, unit_words, strict=True)
            ]
            return Headings(joined, [line, other])
    return Headings(words, [line], _follow_prose(prose(line), words, vocabulary))


def numbered_headings(table: Table) -> Headings | None:
    """Headings that have a line each."""
    words: dict[int, str] = {}
    lines = []
    for line in table.header:
        text = prose(line)
        if found := _ECSV.fullmatch(text):
            words[len(words)] = f"{found[1]} ({found[2] or ''})"
        elif _NUMBERED.match(text):
            for part in re.split(r"(?i)[,;\s]+(?=col(?:umn|\.)? *\d)", text):
                if found := _NUMBERED.match(part):
                    words[int(found[1]) - 1 if found[1] else len(words)] = found[2].strip(' ,;"')
        else:
            continue
        lines.append(line)
    if len(words) < 2:
        return None
    return Headings([words.get(place, "") for place in range(table.width)], lines)


def miscounted_names(table: Table, vocabulary: Vocabulary) -> tuple[Line, int] | None:
    """A line of nothing but known names that does not fit the rows, and its count of names."""
    for line in table.header:
        for words in _readings(prose(line), vocabulary):
            roles = vocabulary.roles(words)
            if len(roles) == len(words) != table.width and vocabulary.is_complete(roles):
                return line, len(words)
    return None


def unknown_names(table: Table) -> Line | None:
    """The last line of the header, if it has as many words as there are columns."""
    for line in [line for line in table.header if re.search(r"[^\W\d]", line.text)][-1:]:
        if not line.values and any(len(w) == table.width for w in _splittings(prose(line))):
            return line
    return None


def headings_with_units(table: Table) -> Headings | None:
    """Headings whose names are unknown, if one of them has a known unit."""
    if line := unknown_names(table):
        for words in _splittings(prose(line)):
            has_unit = any(units.is_unit(name_and_unit(word)[1]) for word in words)
            if len(words) == table.width and has_unit:
                return Headings(words, [line])
    return None


def _splittings(text: str) -> list[list[str]]:
    """The ways to read a text as headings, by each separator."""
    return [split(text.rstrip(" ."), separator) for separator in _SEPARATORS]


def _readings(text: str, vocabulary: Vocabulary) -> Iterator[list[str]]:
    """The ways to read a line as headings: after a label such as "Columns:", or whole."""
    starts = [found.end() for found in re.finditer(r":|^\w+ *=", text)]
    for start in [*reversed(starts), 0]:
        splittings = _splittings(text[start:])
        joined: list[str] = []
        for word in splittings[-1]:  # "wavelength nm flux Jy"
            unit = word.strip("/")
            if joined and len(unit) > 1 and units.is_unit(unit) and vocabulary.role(joined[-1]):
                joined[-1] += f" ({unit})"
            else:
                joined.append(word)
        for words in [*splittings, joined]:
            if not start or len(vocabulary.roles(words)) > 1:
                yield words


def _names(text: str, table: Table, vocabulary: Vocabulary) -> list[str] | None:
    """The columns' names in a line, which may have prose before and after them."""
    splittings = list(_readings(text, vocabulary))
    fitting = [words for words in splittings if len(words) == table.width]
    if table.is_numbered:  # pandas leaves its column of row numbers unnamed
        fitting += [
            ["", *words]
            for words in splittings
            if len(words) == table.width - 1 and vocabulary.is_complete(vocabulary.roles(words))
        ]
    for words in splittings:
        known = [place for place, word in enumerate(words) if vocabulary.role(word)]
        if len(words) > table.width == len(known) and known[-1] - known[0] < table.width:
            names = words[known[0] : known[-1] + 1]
            if vocabulary.is_complete(vocabulary.roles(names)):
                fitting.append(names)
        elif len(words) == len(table.lines[0].fields) > table.width:  # it names a column of text
            fitting.append(words[: table.width])
    fitting = [words for words in fitting if not _is_sentence(text, words, table, vocabulary)]
    telling = [words for words in fitting if vocabulary.is_telling(vocabulary.roles(words))]
    return max(telling, key=lambda words: len(vocabulary.roles(words)), default=None)


def _is_sentence(text: str, words: list[str], table: Table, vocabulary: Vocabulary) -> bool:
    """Whether a line only happens to fall into as many parts as there are columns."""
    # "resolution: 1 cm-1", "4 = count of wavelengths"
    if any(":" in word or as_number(word.partition("=")[0]) is not None for word in words):
        return True
    if any(re.fullmatch(_LINKING_WORDS, word) for word in words):
        return True
    # A title such as "Model spectrum, wavelengths in nm" would put the coordinate in a later
    # column. The rows settle that if just one of the two columns is in order.
    place, (first, unit) = vocabulary.coordinate(words), name_and_unit(words[0])
    if not place or vocabulary.role(first) in vocabulary.coordinates:
        return False
    if units.is_unit(unit) or not re.match(r"(\S+ )*[^\W\d_]{3,}\b(?!/)", first):
        return False
    if not table.is_numbered and table.is_ordered(0) != table.is_ordered(place):
        return table.is_ordered(0)
    lead = (text.partition(first)[0] + first).rpartition(":")[2].strip()
    if "column" in lead.lower():
        return False
    is_parted_unlike_rows = ", " in text and " in " in text and "," not in table.lines[0].text
    is_plain_prose = bool(re.fullmatch(r"[A-Za-z]+( [A-Za-z]+)+", text)) and table.width == 2
    return bool(
        _TITLE_WORDS.search(lead)
        or (is_parted_unlike_rows and " " in lead)
        or (is_plain_prose and not vocabulary.role(first))
    )


def _follow_prose(text: str, words: list[str], vocabulary: Vocabulary) -> bool:
    """Whether other words precede the first name, and do not announce a list of columns."""
    name, unit = name_and_unit(words[0])
    if not (name := name.strip()) or vocabulary.role(name) in vocabulary.coordinates:
        return False
    start = re.search(rf"(?<!\w){re.escape(name.split()[0])}(?!\w)", text)
    lead = text[: start.start()] if start else ""
    if re.search(r"[^\W\d_]", lead):
        return not _LIST_LABEL.search(lead)
    # The prose may be within the first heading: "Stellar flux, wavelength in nm".
    opening = re.match(r"[^\W\d_]{3,}(?= |$)", name)
    is_prose = opening and not vocabulary.role(opening[0]) and not units.is_unit(unit)
    return bool(is_prose and re.search(r"[,;] \S", text))


def _units(line: Line, width: int) -> list[str] | None:
    """The words of a line that gives a unit, or a dash, for each column."""
    for words in _splittings(prose(line).rpartition(":")[2]):
        bare = [word.strip("()[]") for word in words]
        are_units = all(
            word[0] in "([" or units.is_unit(unit) or _NO_UNIT.fullmatch(unit)
            for word, unit in zip(words, bare, strict=True)
        )
        if len(words) == width and are_units and any(map(units.is_unit, bare)):
            return words
    return None
