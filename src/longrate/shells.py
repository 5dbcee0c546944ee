"""Words as one line for the user's shell."""

import os
import re
import shlex
from collections.abc import Iterable
from pathlib import PurePath

_BARE = re.compile(r"(?!-[^-])[\w%+./:=\\!-]+")
_VARIABLE = re.compile(r"\$[^ )]")  # PowerShell would work this out, even inside double quotes.


def as_typed(words: Iterable[str]) -> str:
    return for_windows(words) if os.name == "nt" else shlex.join(words)


def file_word(path: str | PurePath) -> str:
    """A file's name as an argument. One that starts with a minus sign would be taken for a flag."""
    return f"./{path}" if str(path).startswith("-") else str(path)


def for_windows(words: Iterable[str]) -> str:
    """One line that means the same to Command Prompt and to PowerShell.

    `subprocess.list2cmdline` serves neither, since it leaves R&D and (2025) without quotes.
    """
    typed: list[str] = []
    for word in words:
        if not _VARIABLE.search(word):
            typed.append(word if _BARE.fullmatch(word) else _in_quotes(word))
        elif typed and re.fullmatch(r"--[\w-]+", typed[-1]) and not word.startswith("--"):
            typed[-1] += f"={_in_pieces(word)}"
        else:
            typed.append(_from_a_bare_start(word))
    return " ".join(typed)


def _in_quotes(text: str) -> str:
    """PowerShell also ends a string at a curly quotation mark, and escapes with a backtick."""
    text = re.sub(r'(\\+)(?="|$)', r"\1\1", text)
    return '"' + re.sub('["“”„`]', r"\g<0>\g<0>", text) + '"'


def _in_pieces(text: str) -> str:
    """Each $ stands outside the quotes, as in "Cost ("$"m)", where it starts no variable or command."""
    first, *others = text.split("$")
    return "$".join([_in_quotes(first) if first else "", *map(_in_quotes, others)])


def _from_a_bare_start(word: str) -> str:
    """PowerShell joins pieces into one word only if that starts outside quotes."""
    start = re.match(r"[\w-]*", word)
    assert start
    return (start[0] or "./") + _in_pieces(word[start.end() :])
