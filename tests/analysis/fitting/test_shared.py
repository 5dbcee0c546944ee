"""What all the fits share: their keywords, their notes, and a layout to fall back on."""

import inspect
import re
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pandas as pd
import pytest

import longrate
from longrate.analysis.fitting.estimates import Estimate
from longrate.cli.fit import FITS
from longrate.core.settings import worded
from longrate.flags import as_flag


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    return pd.read_csv(longrate.write_example("history", tmp_path_factory.mktemp("history")), skiprows=1)


@pytest.mark.parametrize("fit", [fit for fit, _ in FITS.values()], ids=FITS)
def test_every_keyword_is_described_and_an_unknown_one_is_refused(fit, history):
    described = re.findall(r"(?m)^\**(\w+)\n ", fit.__doc__.partition("\nReturns")[0])
    assert described == list(inspect.signature(fit).parameters)
    another_fits = "consumption" if fit in (longrate.fit_ou, longrate.fit_trend) else "short"
    for keyword in ("strat", "reading", another_fits):
        with pytest.raises(TypeError, match=keyword):
            fit(history, **{keyword: "cpi"})


def test_years_to_exclude_may_come_from_an_iterator(history):
    fit = longrate.fit_growth(history, exclude=iter([1900, "1914-1915"]))
    assert fit.model.fit.settings["exclude"] == [1900, 1914, 1915]


def test_a_panels_failures_are_in_the_front_ends_words(history):
    panel = pd.concat([history.assign(country="Aland"), history.head(10).assign(country="Bland")])
    assert "Widen `start` and `end`" in longrate.fit_growth(panel, country="all").failures["Bland"]
    with worded(as_flag), ProcessPoolExecutor(1, get_context("spawn")) as processes:
        for executor in (None, processes):
            found = longrate.fit_growth(panel, country="all", executor=executor)
            assert "Widen --from and --to" in found.failures["Bland"]
    assert [note.place for note in found.note_records if note.kind == "not-fitted"] == ["Bland"]


def test_deflating_a_rate_named_as_real_is_unsettled_until_the_user_says(history):
    table = history.rename(columns={"short_rate": "real short rate"})
    (doubt,) = longrate.fit_ou(table, replications=100, strict=False).unsettled
    assert doubt.line == "real short rate" and "`real=True`" in doubt.remedy
    answers = [each.keywords for each in doubt.answers]
    assert answers == [{"real": True, "long": "none"}, {"prices": "cpi"}]
    for answer in answers:
        assert not longrate.fit_ou(table, replications=100, **answer).unsettled


def test_a_warning_survives_the_model_file(history, tmp_path):
    longrate.save(longrate.fit_growth(history, bound=0), path := tmp_path / "mine.toml")
    assert '"Warning: With no bound' in path.read_text()
    (note,) = (note for note in longrate.load_curve(path).note_records if "no bound" in note.text)
    assert (note.level, note.kind) == ("warning", "fit") and note.text.startswith("With no bound")


def test_a_fit_with_no_layout_of_its_own_can_be_shown(tmp_path):
    model = longrate.Flat(rate="3%", compounding="continuous")
    fit = longrate.Fit(model=model, estimates={"rate": Estimate(0.03, 0.02, 0.04)})
    longrate.save(fit, tmp_path / "fit.html")
    assert "The spot rate at year 400 is 3.000%." in (tmp_path / "fit.html").read_text("utf-8")
    assert fit.to_frame().values.tolist() == [["rate", 0.03, 0.02, 0.04]]


def test_every_curve_says_whether_it_is_plug_in_or_averaged(cli):
    sorts = {
        "uk-2026": None,
        **dict.fromkeys(("farmer-uk", "ou-us-history", "groom-state-space", "two-trees-2009"), "plug-in"),
        **dict.fromkeys(("weitzman-2001", "freeman-aadl", "newell-pizer-random-walk"), "averaged"),
        **dict.fromkeys(("bauer-rudebusch-us", "gollier-uncertain-trend"), "averaged"),
    }
    tabulated = cli("curve", *sorts, "--at", 1, "--extend", "--format", "json").json["curves"]
    assert {each["curve"]: each["parameters"] for each in tabulated} == sorts
    listed = {each["name"]: each["parameters"] for each in cli("list", "--format", "json").json["curves"]}
    assert sorts.items() <= listed.items()
    assert longrate.Mixture(parts=["farmer-uk", "weitzman-2001", "3%"]).curve().parameters == "mixed"
    valued = cli("value", longrate.write_example("decommissioning"), "--curve", "farmer-uk").out
    assert "Plug-in, with the parameters taken as known: farmer-uk." in valued
