"""`longrate fit`: a command for each `fit_` function, with the fields of its request as flags."""

from collections.abc import Callable
from typing import Annotated, Any

from cyclopts import App, Parameter

from longrate.api import fits, history_requests
from longrate.cli.histories import Histories, history_flags, is_for_every_country, run_on_histories
from longrate.cli.output import TERMINAL, Output

FITS: dict[str, tuple[Callable[..., Any], type[history_requests.FitRequest]]] = {
    "ou": (fits.fit_ou, history_requests.OURequest),
    "trend": (fits.fit_trend, history_requests.TrendRequest),
    "growth": (fits.fit_growth, history_requests.GrowthRequest),
    "fisher": (fits.fit_fisher, history_requests.FisherRequest),
    "newell-pizer": (fits.fit_newell_pizer, history_requests.NewellPizerRequest),
    "state-space": (fits.fit_state_space, history_requests.LogRateRequest),
    "regime-switching": (fits.fit_regime_switching, history_requests.LogRateRequest),
}

_TwoRates = Annotated[tuple[str, str], Parameter(allow_leading_hyphen=True)]


def _command(fit: Callable[..., Any], request: type[history_requests.FitRequest]) -> Callable[..., None]:
    FitFlags: Any = history_flags(request, bounds=_TwoRates)
    no_flags = FitFlags()

    def command(*sources: Histories, flags: FitFlags = no_flags, output: Output = TERMINAL) -> None:
        keywords = flags.keywords()
        if is_for_every_country(keywords):
            output.refuse(".xlsx", ".toml")
        else:
            output.refuse(".xlsx")
        run_on_histories(fit, sources, keywords, output)

    command.__doc__ = fit.__doc__
    return command


app = App(name="fit", help="A model from history. --out model.toml writes its model file.")
for kind, (fit, request) in FITS.items():
    app.command(_command(fit, request), name=kind)
