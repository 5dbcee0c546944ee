"""`longrate fit`: a command for each public `fit_` function, with its keywords as flags."""

from cyclopts import App

from longrate.api import fits
from longrate.cli.keywords import command_of

FITS = {
    name.removeprefix("fit_").replace("_", "-"): fit
    for name, fit in vars(fits).items()
    if name.startswith("fit_") and fit.__module__ == fits.__name__
}

app = App(name="fit", help="A model from history. --out model.toml writes its model file.")
for kind, function in FITS.items():
    app.command(command_of(function), name=kind)
