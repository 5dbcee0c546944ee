"""`longrate compare`."""

from collections.abc import Sequence

from longrate.cli.arguments import Repeated, by_name, number
from longrate.cli.flag_groups import Strict
from longrate.cli.output import TERMINAL, Output
from longrate.core.settings import Setting, worded
from longrate.files.cells.sources import require_found
from longrate.flags import as_flag

_FLAGS = ("old_curve", "new_curve", "paid", "strict", "answers", "details")


def compare(
    old: str,
    new: str,
    /,
    *,
    old_curve: str | None = None,
    new_curve: str | None = None,
    paid: Repeated = (),
    answer: Repeated = (),
    strict: Strict = True,
    output: Output = TERMINAL,
) -> None:
    """Why a value moved: unwinding, flows passed, prices, amounts and curve. The split depends on that order.

    Parameters
    ----------
    old
        The earlier project file, or a file of cash flows. A project is valued under its first curve.
    new
        The later one. It may be the same file.
    old_curve
        A curve for the old side, in place of its project's: a catalog name, a rate, a model file or a table.
    new_curve
        The same for the new side.
    paid
        The cash really paid between the two bases, in the new valuation's unit. Give one total, or
        LINE=AMOUNT for each line. Experience is then a cause of its own.
    answer
        The key of an answer, as its question gives it; repeatable.
    strict
        Give no result while a question is open, which is the default. Its opposite gives a provisional one.
    """
    require_found((old, new))
    from longrate.api.compare import compare as compare_valuations

    with worded(_as_flag_or_key):
        output.emit(
            compare_valuations(
                old,
                new,
                old_curve=old_curve,
                new_curve=new_curve,
                paid=_paid(paid),
                answers=answer,
                strict=strict,
            )
        )


def _paid(texts: Sequence[str]) -> float | dict[str, float] | None:
    if not texts:
        return None
    if len(texts) == 1 and "=" not in texts[0]:
        return number(texts[0], "--paid")
    return {line: number(text, "--paid") for line, text in by_name(texts, "--paid", "Pensions=120").items()}


def _as_flag_or_key(setting: Setting) -> str:
    """Any other setting belongs to one side, and so to its project file."""
    from longrate.project.storage.writing import as_key

    return as_flag(setting) if setting.name in _FLAGS else as_key(setting)
