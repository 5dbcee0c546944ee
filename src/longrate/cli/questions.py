"""A command's open questions: asked one by one at a terminal, or listed with a command that settles them.

Either way an answer is some more flags, and the command runs again with them.
"""

import shlex
import sys
from collections.abc import Iterable, Sequence
from string import ascii_lowercase

from longrate.core.notes import Answer, Note, UnsettledError, question_text, questions_text
from longrate.core.settings import Setting
from longrate.core.text import printable
from longrate.flags import as_flag, flag_words
from longrate.shells import as_typed, file_word


def can_ask() -> bool:
    return all(stream is not None and stream.isatty() for stream in (sys.stdin, sys.stderr))


def refusal_text(error: UnsettledError, arguments: Sequence[str]) -> str:
    opening, *lines = questions_text(error.unsettled)
    lines.insert(0, f"Error: {opening}")
    if error.likeliest:
        command = as_typed(["longrate", *with_answers(arguments, error.likeliest)])
        lines += ["To take the likeliest answers, which come first, run:", f"  {command}"]
        lines += (
            f"That also answers a question which they raise. {each.fact} It takes: {each.answers[0].label}."
            for each in error.raised
        )
    lines.append(f"For a provisional result, add {as_flag(Setting('strict', False))}.")
    return "\n".join(map(printable, lines))


def ask(question: Note, arguments: Sequence[str]) -> list[str] | None:
    """The arguments with the user's answer, or None if the user gives none."""
    print("", *map(printable, question_text(question)), sep="\n", file=sys.stderr)
    by_letter = dict(zip(ascii_lowercase, question.answers, strict=False))
    while True:
        print("Type a letter, or flags of your own. Enter alone stops: ", end="", file=sys.stderr, flush=True)
        reply = sys.stdin.readline().strip()
        if not reply:
            return None
        if reply.lower() in by_letter:
            return with_answers(arguments, [by_letter[reply.lower()]])
        if reply.startswith("--") and (words := _words(reply)):
            flags, files = _split_at_files(arguments)
            return [*flags, *words, *files]


def _words(reply: str) -> list[str]:
    try:
        return shlex.split(reply.replace("\\", "/"))
    except ValueError:  # A quotation mark is left open.
        return []


def with_answers(arguments: Sequence[str], answers: Iterable[Answer]) -> list[str]:
    """A flag that repeats is added. Any other takes the place of the one that was given."""
    words, files = _split_at_files(arguments)
    for setting in dict.fromkeys(setting for each in answers for setting in each.settings):
        if not isinstance(setting.value, tuple):
            words = _without(setting, words)
        words += flag_words(setting)
    return [*words, *files]


def _split_at_files(arguments: Sequence[str]) -> tuple[list[str], list[str]]:
    """Everything after a lone -- is a file, even if it starts with a minus sign, so no flag may go there."""
    words = list(arguments)
    end = words.index("--") if "--" in words else len(words)
    return words[:end], [file_word(name) for name in words[end + 1 :]]


def _without(setting: Setting, words: list[str]) -> list[str]:
    flag = as_flag(Setting(setting.name))
    if isinstance(setting.value, bool):
        return [word for word in words if word not in (flag, as_flag(Setting(setting.name, False)))]
    previous = ["", *words]
    pairs = zip(previous, words, strict=False)
    return [word for before, word in pairs if flag not in (before, word.partition("=")[0])]
