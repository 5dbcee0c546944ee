"""`longrate make`: a command for each kind of curve that is made from curves."""

from typing import Annotated, Any, Literal

from cyclopts import App, Parameter

from longrate.api.curves import tabulate_new_model
from longrate.cli.arguments import NO_CURVE_FLAGS, CurveFlags, weight, weights_by_maturity
from longrate.cli.flag_groups import Files, flags_of
from longrate.cli.output import TERMINAL, Output
from longrate.core.compounding import Compounding
from longrate.core.record import Record

app = App(name="make", help="A curve from other curves. --out curve.toml writes it, with its parts inside.")


class NewCurveKeys(Record):
    """What every kind takes.

    Parameters
    ----------
    name
        What results call it. By default, its file's name.
    beta
        The beta to use when none is given. By default, each part's own.
    strict
        Stop at an open question, which is the default. --no-strict gives a provisional result.
    """

    name: str | None = None
    beta: float | None = None
    strict: bool = True


NewCurveFlags: Any = flags_of(NewCurveKeys, "The new curve")
_NO_FLAGS = NewCurveFlags()


def _make(flags: NewCurveFlags, curve_flags: CurveFlags, output: Output, **keys: Any) -> None:
    spec = {key: value for key, value in keys.items() if value is not None} | flags.keywords()
    strict = spec.pop("strict", True)
    file_name = next((path.stem for path in output.out if path.suffix.lower() == ".toml"), None)
    output.emit(tabulate_new_model(spec, file_name, strict=strict, **curve_flags.keywords()))


@app.command
def mixture(
    *specs: Files,
    weights: Annotated[tuple[str, ...], Parameter(show_default=False, allow_leading_hyphen=True)] = (),
    flags: NewCurveFlags = _NO_FLAGS,
    curve_flags: CurveFlags = NO_CURVE_FLAGS,
    output: Output = TERMINAL,
) -> None:
    """The weighted mean of several curves' discount factors.

    Parameters
    ----------
    specs
        Catalog names, rates such as 3.5%, model files or tables.
    weights
        One for each, such as 2,1,1 or 50%,25%,25%. By default they are equal.
    """
    shares = [weight(part) for text in weights for part in text.split(",")]
    _make(flags, curve_flags, output, model="mixture", parts=specs, weights=shares or None)


@app.command
def splice(
    near: str,
    far: str,
    *,
    at: float,
    until: float | None = None,
    flags: NewCurveFlags = _NO_FLAGS,
    curve_flags: CurveFlags = NO_CURVE_FLAGS,
    output: Output = TERMINAL,
) -> None:
    """The forward rates of one curve, and then those of another.

    Parameters
    ----------
    near
        A catalog name, a rate such as 3.5%, a model file or a table.
    far
        Another.
    at
        The year up to which the near curve holds.
    until
        The year from which the far curve holds, after a linear blend. By default, the same year.
    """
    _make(flags, curve_flags, output, model="splice", near=near, far=far, at=at, until=until)


@app.command
def shift(
    spec: str,
    /,
    *,
    by: str,
    compounding: Compounding = "annual",
    flags: NewCurveFlags = _NO_FLAGS,
    curve_flags: CurveFlags = NO_CURVE_FLAGS,
    output: Output = TERMINAL,
) -> None:
    """A curve with the same amount added to every spot rate.

    Parameters
    ----------
    spec
        A catalog name, a rate such as 3.5%, a model file or a table.
    by
        Such as 0.5% or -0.1%.
    compounding
        That of the spot rates to which it is added.
    """
    _make(flags, curve_flags, output, model="shift", part=spec, by=by, compounding=compounding)


@app.command
def converted(
    spec: str,
    /,
    *,
    to: Literal["real", "nominal"],
    inflation: str,
    flags: NewCurveFlags = _NO_FLAGS,
    curve_flags: CurveFlags = NO_CURVE_FLAGS,
    output: Output = TERMINAL,
) -> None:
    """A real curve made nominal, or a nominal one made real.

    Parameters
    ----------
    spec
        A catalog name, a rate such as 3.5%, a model file or a table.
    to
        What the new curve is.
    inflation
        A rate such as 2%, or a curve of inflation rates.
    """
    _make(flags, curve_flags, output, model="converted", part=spec, to=to, inflation=inflation)


@app.command
def smith_wilson(
    spec: str,
    /,
    *,
    last_liquid: float,
    ultimate_rate: str,
    alpha: float | None = None,
    convergence: float | None = None,
    flags: NewCurveFlags = _NO_FLAGS,
    curve_flags: CurveFlags = NO_CURVE_FLAGS,
    output: Output = TERMINAL,
) -> None:
    """A market curve extended towards an ultimate forward rate, as insurance regulators do it.

    Parameters
    ----------
    spec
        A table of market rates, or any other curve.
    last_liquid
        The last maturity at which the market counts.
    ultimate_rate
        The annual forward rate in the limit, such as 3.3%.
    alpha
        How fast the forward rate gets there.
    convergence
        In place of --alpha: the maturity by which it is within a basis point. Add EIOPA's convergence period
        to the last liquid maturity.
    """
    keys = {"last_liquid": last_liquid, "ultimate_rate": ultimate_rate, "alpha": alpha}
    _make(flags, curve_flags, output, model="smith-wilson", part=spec, convergence=convergence, **keys)


@app.command
def solvency_ii(
    spec: str,
    /,
    *,
    ultimate_rate: str,
    alpha: str,
    weights: Annotated[tuple[str, ...], Parameter(show_default=False)],
    flags: NewCurveFlags = _NO_FLAGS,
    curve_flags: CurveFlags = NO_CURVE_FLAGS,
    output: Output = TERMINAL,
) -> None:
    """A market curve extended as the EU's insurers do it from 2027.

    Parameters
    ----------
    spec
        A table of market rates, or any other curve.
    ultimate_rate
        The annual forward rate in the limit, such as 3.3%.
    alpha
        How fast the forward rate gets there, such as 11%.
    weights
        Maturities with their weights in the last liquid forward rate, such as 20=0.6,30=0.4. The first is the
        first smoothing point.
    """
    keys = {"ultimate_rate": ultimate_rate, "alpha": weight(alpha, "--alpha")}
    _make(
        flags,
        curve_flags,
        output,
        model="solvency-ii",
        part=spec,
        weights=weights_by_maturity(weights),
        **keys,
    )
