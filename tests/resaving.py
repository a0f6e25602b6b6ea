"""A clean text file, as people and their programs save it again."""

import re


def _numbers(text, change):
    return "".join(
        change(line) if re.fullmatch(r"[-+\d.eE\s]+", line) and len(line.split()) > 1 else line
        for line in text.splitlines(keepends=True)
    )


def _cells(separator, mark="."):
    return lambda text: _numbers(
        text, lambda line: separator.join(line.replace(".", mark).split()) + "\n"
    ).encode()


RESAVED = {
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "old_mac": lambda text: text.replace("\n", "\r").encode(),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.encode("utf-16"),
    "utf16_unmarked": lambda text: text.encode("utf-16-be"),
    "latin1_title": lambda text: "Mesures à 20 °C\n".encode("latin-1") + text.encode(),
    "blank_lines": lambda text: ("\n" + text.replace("\n", "\n \n")).encode(),
    "no_last_newline": lambda text: text.rstrip().encode(),
    "comments": lambda text: (
        "# 1 2 3\n" + _numbers(text, lambda line: line.rstrip() + " # ok\n") + "# end\n"
    ).encode(),
    "fortran": lambda text: _numbers(
        text, lambda line: re.sub(r"\d\.[\dE+-]+", lambda m: m[0].replace("E", "D"), line)
    ).encode(),
    "tabs": _cells("\t"),
    "commas": _cells(","),
    "semicolons": _cells(";", ","),
    "tabs_and_decimal_commas": _cells("\t", ","),
}
