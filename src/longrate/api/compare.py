"""The movement between two valuations."""

from typing import Any

from longrate.analysis.movement.result import Movements
from longrate.api.reading import project_of
from longrate.api.value import appraise
from longrate.core.cashflows import CashFlows
from longrate.core.curve import Curve
from longrate.core.errors import LongrateError
from longrate.files.cells.sources import Sources
from longrate.project.comparing import compared
from longrate.project.record import Project
from longrate.project.running import Appraisal
from longrate.project.specs import Spec


def compare(
    old: Appraisal | Project | CashFlows | Sources,
    new: Appraisal | Project | CashFlows | Sources,
    *,
    old_curve: Spec | Curve | None = None,
    new_curve: Spec | Curve | None = None,
    strict: bool = False,
) -> Movements:
    """Why each option's value moved: unwinding, flows passed, prices, amounts and curve, in that order.

    The changes add up exactly. How the total is split among them depends on the order.

    Parameters
    ----------
    old, new
        Each is a project or its file, an appraisal, or anything else that `appraise` takes. It is valued
        under its first curve.
    old_curve, new_curve
        A curve for that side, in place of its project's.
    strict
        Refuse, and give no provisional answer, if anything had to be assumed.

    Returns
    -------
    Movements
        Its `movements` each have `option`, `old`, `new`, `steps` (each with `cause` and `change`), and the
        same for each of its `lines`.

    Examples
    --------
    >>> path = longrate.write_example()
    >>> wall = longrate.compare(path, path, old_curve="uk-2003", new_curve="uk-2026").movements[1]
    >>> round(wall.old), round(wall.new), [step.cause for step in wall.steps if step.change]
    (17167, 23407, ['curve'])
    """
    result = compared(_valued(old, old_curve, "old"), _valued(new, new_curve, "new"))
    return result.require_settled() if strict else result


def _valued(side: Any, curve: Spec | Curve | None, name: str) -> Appraisal:
    """Under its first curve alone, so that nothing is said of curves and cases that are not compared."""
    if isinstance(side, Appraisal) and curve is None:
        return side
    try:
        side = side.project if isinstance(side, Appraisal) else side
        if isinstance(side, CashFlows):
            return appraise(side, curve, sensitivities=())
        project = project_of(side)
        first = project.curves and project.curves[:1]
        return appraise(project, first if curve is None else [curve], sensitivities=())
    except LongrateError as error:
        error.args = (f"In the {name} valuation: {error}",)
        raise
