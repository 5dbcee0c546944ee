"""`longrate make`: a command for each kind of curve that is made from curves."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

from cyclopts import App, Parameter

from longrate.api.curves import made
from longrate.cli.arguments import AS_STORED, SpecOptions, number
from longrate.cli.file_options import Files, Strict
from longrate.cli.output import TERMINAL, Output
from longrate.core.compounding import Compounding

app = App(name="make", help="A curve from other curves. --out curve.toml writes it, with its parts inside.")


@Parameter(name="*", group="The new curve")
@dataclass(frozen=True, kw_only=True)
class Labels:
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
    strict: Strict = True


_NONE = Labels()


def _make(labels: Labels, settings: SpecOptions, output: Output, **keys: Any) -> None:
    keys |= {"name": labels.name, "beta": labels.beta}
    given = {key: value for key, value in keys.items() if value is not None}
    files = [path.stem for path in output.out if path.suffix.lower() == ".toml"]
    output.emit(made(given, next(iter(files), None), strict=labels.strict, **settings.keywords()))


@app.command
def mixture(
    *specs: Files,
    weights: Annotated[tuple[str, ...], Parameter(show_default=False, allow_leading_hyphen=True)] = (),
    labels: Labels = _NONE,
    settings: SpecOptions = AS_STORED,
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
    shares = [x if "%" in x else number(x, "--weights") for text in weights for x in text.split(",")]
    _make(labels, settings, output, model="mixture", parts=specs, weights=shares or None)


@app.command
def splice(
    near: str,
    far: str,
    *,
    at: float,
    until: float | None = None,
    labels: Labels = _NONE,
    settings: SpecOptions = AS_STORED,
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
    _make(labels, settings, output, model="splice", near=near, far=far, at=at, until=until)


@app.command
def shift(
    spec: str,
    /,
    *,
    by: str,
    compounding: Compounding = "annual",
    labels: Labels = _NONE,
    settings: SpecOptions = AS_STORED,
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
    _make(labels, settings, output, model="shift", part=spec, by=by, compounding=compounding)


@app.command
def converted(
    spec: str,
    /,
    *,
    to: Literal["real", "nominal"],
    inflation: str,
    labels: Labels = _NONE,
    settings: SpecOptions = AS_STORED,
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
    _make(labels, settings, output, model="converted", part=spec, to=to, inflation=inflation)


@app.command
def smith_wilson(
    spec: str,
    /,
    *,
    last_liquid: float,
    ultimate_rate: str,
    alpha: float | None = None,
    convergence: float | None = None,
    labels: Labels = _NONE,
    settings: SpecOptions = AS_STORED,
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
    _make(labels, settings, output, model="smith-wilson", part=spec, convergence=convergence, **keys)
