"""The movement between two valuations."""

from collections.abc import Mapping, Sequence

from longrate.analysis.movement.result import Movements
from longrate.api.reading import project_of
from longrate.core.cashflows import CashFlows
from longrate.core.curve import Curve
from longrate.files.cells.sources import Sources
from longrate.project.compare import Side, compared
from longrate.project.curve_specs import Spec
from longrate.project.reading.flows import ProjectFlows
from longrate.project.record import Project
from longrate.project.run import Appraisal


def compare(
    old: Appraisal | Project | CashFlows | Sources,
    new: Appraisal | Project | CashFlows | Sources,
    *,
    old_curve: Spec | Curve | None = None,
    new_curve: Spec | Curve | None = None,
    paid: float | Mapping[str, float] | None = None,
    answers: Sequence[str] = (),
    strict: bool = True,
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
    paid
        The cash really paid between the two bases, in the new valuation's unit: in all, or by line. The flows
        passed are then that cash, and "experience" is a cause of its own.
    answers
        The keys of answers, as the questions give them. Each holds for either side that asks its question.
    strict
        If false, an open question gives a provisional result, and no `UnsettledError`.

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
    sides = _side("old", old, old_curve), _side("new", new, new_curve)
    return compared(*sides, answers, strict=strict, paid=paid)


def _side(name: str, source: Appraisal | Project | CashFlows | Sources, curve: Spec | Curve | None) -> Side:
    """One side, under its first curve alone, so that no note is about a curve or case not compared."""
    if isinstance(source, Appraisal):
        project, flows = source.project, source.cash
    elif isinstance(source, CashFlows):
        project, flows = source.project if isinstance(source, ProjectFlows) else Project(), source
    else:
        with Side.named(name):
            project, flows = project_of(source), None
    if curve is None and isinstance(source, Appraisal):
        return Side(name, project, flows, source)
    if curve is not None:
        project = project.replace(curves=[curve])
    leading = project.curves[:1] if project.curves else None
    return Side(name, project.replace(curves=leading, sensitivities=()), flows)
