"""The whole table, its curves, growth rates and calibration: made-up paths against the bare formula."""

from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import longrate
from longrate import InputError, discount_paths

RNG = np.random.default_rng(0)
YEARS = np.arange(2020, 2061)
GROWTH = RNG.normal(0.02, 0.03, (70, 40))
C = RNG.lognormal(10, 0.2, (70, 1)) * np.exp(np.pad(GROWTH, ((0, 0), (1, 0))).cumsum(axis=1))
SECTORS = {name: RNG.normal(mean, 2, (70, 41)) for name, mean in (("health", 3), ("farms", 0), ("coasts", 1))}
D = sum(SECTORS.values())
PULSES = {year: {name: d * (year - 2000) for name, d in SECTORS.items()} for year in (2020, 2030)}
RULE, RULES = (
    "ramsey:1%,1.5",
    {"ramsey:1%,1.5": (0.01, 1.5), "ramsey:0%,0.5": (0, 0.5), "2%": (np.log(1.02), 0)},
)


def factors(year=2020, rule=RULE, c=C):
    s, (rho, eta) = year - 2020, RULES[rule]
    return np.exp(-rho * (YEARS[s:] - year)) * (c[:, s:] / c[:, s, None]) ** -eta


def by_path(d=D, year=2020, rule=RULE):
    return (d[:, year - 2020 :] * factors(year, rule)).sum(axis=1)


def run(damages=D, consumption=C, rules=RULE, **keywords):
    return discount_paths(damages, consumption, rules, **{"years": YEARS, **keywords})


def kinds(result):
    return {each.kind for each in result.note_records}


def wide(values, first=2020):
    return pd.DataFrame(values[:, first - 2020 :], columns=YEARS[first - 2020 :]).rename_axis("trial")


def long(values, first=2020, name="md"):
    return wide(values, first).reset_index().melt("trial", var_name="year", value_name=name)


def test_every_cell_of_the_table_is_the_formula():
    weights = RNG.integers(0, 4, 70)
    found = run(
        SECTORS, rules=list(RULES), emission_years=[2045, 2020, 2030], weights=weights, remaining=True
    )
    assert [(r.emission_year, r.rule) for r in found.results] == [
        (y, r) for y in (2020, 2030, 2045) for r in RULES
    ]
    for r in found.results:
        year = int(r.emission_year)
        assert r.values == pytest.approx(by_path(D, year, r.rule))
        assert sum(r.sector_values.values()) == pytest.approx(r.values)
        for name, d in SECTORS.items():
            assert r.sector_values[name] == pytest.approx(by_path(d, year, r.rule))
            assert r.sectors[name] == pytest.approx(np.average(by_path(d, year, r.rule), weights=weights))
        assert r.curve.discount(np.arange(2061 - year)) == pytest.approx(
            np.average(factors(year, r.rule), 0, weights)
        )
        [alone] = run(rules=r.rule, emission_year=year, weights=weights, remaining=True).results
        for key in ("certainty_equivalent", "standard_error", "covariance", "by_year", "quantiles"):
            assert getattr(r, key) == pytest.approx(getattr(alone, key))
        assert [vars(h) for h in r.horizons] == [pytest.approx(vars(h), nan_ok=True) for h in alone.horizons]
    assert "earlier-pulse" in kinds(found)


@pytest.mark.parametrize("form", ["mapping", "long", "wide", "one file", "files"])
def test_each_emission_year_has_its_own_damages(cli, form):
    if form == "mapping":
        cut = {name: {year: PULSES[year][name][:, year - 2020 :] for year in PULSES} for name in SECTORS}
        found = run(cut).to_dict()
    else:
        wide(C).to_csv("c.csv")
        tables, flags = (
            [],
            ["--damages", "d.csv", "--consumption", "d.csv" if form == "one file" else "c.csv"],
        )
        for year, sectors in PULSES.items():
            for name, d in {**sectors, "Total": sum(sectors.values())}.items():
                table = wide(d, year).reset_index() if form in ("wide", "files") else long(d, year)
                if form == "files":
                    table.to_csv(f"{name}{year}.csv", index=False)
                    flags += ["--damages", f"{year}:{name}={name}{year}.csv"]
                extra = {"cpc": long(C, year).md} if form == "one file" else {}
                tables.append(table.assign(Sector=name, pulse_year=year, **extra))
        pd.concat(tables).sample(frac=1, random_state=0).to_csv("d.csv", index=False)
        found = cli("paths", *flags[2 * (form == "files") :], "--rule", RULE, "--format", "json").json
        assert "'Total' is the sum of the others" in " ".join(found["notes"])
    assert found["emission_years"] == [2020, 2030] and not found["unsettled"]
    for result, (year, sectors) in zip(found["results"], PULSES.items(), strict=True):
        expected = {name: by_path(d, year).mean() for name, d in sectors.items()}
        assert result["emission_year"] == year and result["sectors"] == pytest.approx(expected)
        assert result["value"] == pytest.approx(sum(expected.values()))


def test_labels_as_people_type_them():
    table = pd.concat([long(d).assign(sector=name) for name, d in SECTORS.items()], ignore_index=True)
    table.loc[5, "sector"] = " Health "
    assert run(table, wide(C)).results[0].sectors == pytest.approx(run(SECTORS).results[0].sectors)
    assert run({"2020": D, "2030": D * (YEARS >= 2030)}).emission_years == (2020, 2030)


def test_values_come_in_the_order_of_the_consumption():
    order = RNG.permutation(70)
    found = run(wide(D), wide(C).iloc[order])
    assert found.path_names.tolist() == list(map(str, order))
    assert found.results[0].values == pytest.approx(by_path()[order])


def test_damages_may_start_late():
    guessed, late = run(wide(D, 2030), wide(C), strict=False), by_path(D * (YEARS >= 2030))
    assert guessed.results[0].values == pytest.approx(late) and guessed.unsettled
    said = run(wide(D, 2030), wide(C), emission_years=[2020, 2030])
    assert np.array([r.values for r in said.results]) == pytest.approx(np.array([late, by_path(D, 2030)]))
    assert "late-start" in kinds(said) and not said.unsettled
    assert "emission-year" in kinds(run(D * (YEARS >= 2030), strict=False))


def test_late_damages_between_the_years_given():
    damages, consumption = np.tile(YEARS - 2000.0, (3, 1)), np.tile(1.02 ** (YEARS - 2020.0), (3, 1))
    sparse = wide(damages, 2030).iloc[:, ::10], wide(consumption).iloc[:, ::10]
    found = run(*sparse, between="interpolate", emission_years=[2025, 2033], remaining=True)
    for r, year in zip(found.results, (2025, 2033), strict=True):
        terms = (damages * (YEARS >= 2030))[:, year - 2020 :] * factors(year, c=consumption)
        assert r.values == pytest.approx(terms.sum(axis=1))


@pytest.mark.parametrize(
    ("rates", "keywords"),
    [
        (GROWTH, {"consumption_is": "log-growth"}),
        (np.expm1(GROWTH), {"consumption_is": "growth"}),
        (np.pad(GROWTH, ((0, 0), (1, 0)), constant_values=np.nan), {"consumption_is": "log-growth"}),
        (
            np.pad(GROWTH, ((0, 0), (1, 0)), constant_values=0.05) * 100,
            {"consumption_is": "log-growth", "units": "percent"},
        ),
    ],
)
def test_growth_rates_give_what_their_levels_do(rates, keywords):
    found = run(consumption=rates, **keywords)
    assert found.results[0].values == pytest.approx(by_path()) and "growth" in kinds(found)


def test_a_column_of_growth_in_percent_signs(cli):
    table = long(D).assign(growth=long(np.pad(np.expm1(GROWTH), ((0, 0), (1, 0)))).md.map("{:.10%}".format))
    table.to_csv("a.csv", index=False)
    flags = "paths", "--damages", "a.csv", "--consumption", "a.csv", "--rule", RULE, "--format", "json"
    assert "--consumption-is growth" in cli(*flags).error
    assert cli(*flags, "--consumption-is", "growth").json["results"][0]["value"] == pytest.approx(
        by_path().mean()
    )
    assert "leave out --units" in cli(*flags, "--consumption-is", "growth", "--units", "percent").error


@pytest.mark.parametrize("rates", [np.abs(GROWTH), np.exp(GROWTH), np.tile(np.linspace(2, 1.2, 40), (70, 1))])
def test_growth_rates_that_could_pass_for_levels_are_doubted(rates):
    arguments = {"damages": D[:, 1:], "consumption": rates, "years": YEARS[1:]}
    assert [each.kind for each in run(**arguments, strict=False).unsettled] == ["levels"]
    assert not run(**arguments, consumption_is="levels").unsettled


@pytest.mark.parametrize("levels", [C, C / C[:, :1], C / 1e6])
def test_levels_in_any_unit_are_not(levels):
    assert not run(consumption=levels).unsettled


def test_levels_that_could_pass_for_growth_rates_get_a_warning():
    assert "levels" in kinds(run(consumption=C / C[:, :1], consumption_is="growth", units="percent"))
    assert "levels" in kinds(run(consumption=C / 1e6, consumption_is="growth"))


@pytest.mark.parametrize(
    ("keywords", "said"),
    [
        ({"consumption": GROWTH, "damages": D[:, 1:], "years": YEARS[1:]}, "If these are growth rates"),
        ({"consumption_is": "growth"}, "If they are levels"),
        ({"consumption": C / C[:, :1], "consumption_is": "growth"}, "If they are levels"),
        ({"consumption": GROWTH * 100, "consumption_is": "growth"}, "units='percent'"),
        ({"consumption": np.where(GROWTH > 0.1, -1, GROWTH), "consumption_is": "growth"}, "is 0, but"),
        ({"consumption_is": "grwth"}, "growth"),
        ({"units": "percent"}, "is for growth rates"),
        ({"consumption": None}, "paths of consumption"),
        ({"damages": {**SECTORS, "total": D + (YEARS == 2040)}}, "differs by 1 in 2040"),
        ({"damages": {"a": D, "b": D[:60]}}, r"damages \(b\) has 60 paths"),
        ({"damages": {"a": D, "b": np.where(YEARS == 2025, np.nan, D)}}, r"\(b\).*2025 is missing"),
        ({"damages": {2020: SECTORS, 2030: {"health": D}}}, "only one has the sector 'coasts'"),
        ({"damages": {2020: D, "farms": D}}, "has no emission year"),
        ({"damages": {"a": {"b": D}}}, "one sector"),
        ({"damages": {}}, "empty"),
        ({"damages": {1999: D}}, "not 1999"),
        ({"damages": PULSES, "emission_years": [2040]}, "no damages for emissions in 2040"),
        ({"damages": {2020: long(D).assign(emission_year=2030)}, "consumption": wide(C)}, "Keep one label"),
        ({"damages": wide(D).iloc[:, :-1], "consumption": wide(C)}, "year 2060 is in only one"),
        ({"damages": D[:, 10:]}, "shape"),
        ({"emission_year": 2020, "emission_years": [2030]}, "not both"),
        ({"near_term": "2%"}, "calibrate='epa-2023'"),
        ({"calibrate": "epa-2023"}, "near_term='2%'"),
        ({"calibrate": "3%", "near_term": 2}, "2%"),
        ({"calibrate": "3%", "near_term": "-1%"}, "negative impatience"),
    ],
)
def test_refusals(keywords, said):
    with pytest.raises(longrate.LongrateError, match=said):
        run(**keywords)


def test_consumption_may_not_differ_by_sector():
    table = pd.concat(
        [long(D).assign(sector=name, cpc=long(C).md + extra) for name, extra in (("a", 0), ("b", 1))]
    )
    with pytest.raises(InputError, match="Only the damages may differ"):
        run(table, table)


@pytest.mark.parametrize("weighted", [False, True])
def test_the_curves_error_is_that_of_its_samples(weighted):
    """Against the spread of 60 independent runs, which is itself known to about 9%."""
    rng, curves = np.random.default_rng(1), []
    for _ in range(60):
        c = np.exp(np.sort(rng.normal(0.02, 0.01, (400, 1)), axis=0) * (YEARS - 2020))
        curves.append(run(c, c, weights=rng.random(400) if weighted else None).results[0].curve)
    spread = np.std([curve.log_discount(40) for curve in curves], ddof=1)
    assert np.mean([curve.standard_error(40) for curve in curves]) == pytest.approx(spread, rel=0.25)
    assert curves[0].standard_error(0) == pytest.approx(0, abs=1e-12)


def test_the_curve_is_a_curve_like_any_other(tmp_path):
    curve, mean = run(emission_year=2030, remaining=True).results[0].curve, factors(2030).mean(axis=0)
    assert longrate.present_value(np.ones(31), np.arange(31), curve) == pytest.approx(mean.sum())
    assert longrate.steps(curve).model.curve().discount(30) == pytest.approx(mean[30], rel=0.02)
    assert "Year 0 is 2030" in curve.notes[0]
    for file in (tmp_path / "a.csv", tmp_path / "a.toml"):
        longrate.save(curve, file)
        assert longrate.load_curve(file).discount(np.arange(31)) == pytest.approx(mean)
    mixed = longrate.Mixture(parts=[curve, "0%"]).curve()
    assert mixed.discount(30) == pytest.approx((mean[30] + 1) / 2)
    assert mixed.standard_error(30) == pytest.approx(curve.standard_error(30) * mean[30] / (mean[30] + 1))


def test_paths_and_curves_from_the_command_line(cli):
    pd.concat([long(d).assign(sector=name.replace("farms", "=1+1")) for name, d in SECTORS.items()]).to_csv(
        "d.csv"
    )
    wide(C).to_csv("c.csv")
    flags = "paths", "--damages", "d.csv", "--consumption", "c.csv", "--rule", RULE, "--emission-year", 2030
    flags += ("--remaining",)
    assert cli(*flags, "--out", "a.toml", "--out", "a.svg").code == 0
    assert longrate.load_curve("a.toml").discount(np.arange(31)) == pytest.approx(factors(2030).mean(axis=0))
    assert "over 70 paths" in Path("a.svg").read_text()
    flags += "--emission-year", 2020
    assert "holds one curve" in cli(*flags, "--out", "b.toml").error
    assert "Expected value by sector" in cli(*flags, "--out", "a.xlsx", "--out", "a.html").out
    book = openpyxl.load_workbook("a.xlsx", data_only=True)
    names, _, *values = zip(*book["Paths"].iter_rows(min_row=6, values_only=True), strict=True)
    assert np.array(values) == pytest.approx(
        np.array([by_path(), by_path(D, 2030)])[:, list(map(int, names))]
    )
    assert [
        row[2] for row in book["Curves"].iter_rows(min_row=5, max_row=35, values_only=True)
    ] == pytest.approx(factors(2030).mean(axis=0))
    assert book["Summary"]["C6"].value == pytest.approx(by_path(D, 2030).mean())
    assert "=1+1" in [cell.value for cell in book["Tables"][5]]
    assert "Say which is which" in cli(*flags, "--damages", "c.csv").error


T = np.arange(151.0)
TRENDS = np.exp(np.random.default_rng(2).normal(0.016, 0.01, (4000, 1)) * T)


def safe_rates(rho, eta):
    return rho - np.log((TRENDS[:, 1:] ** -eta).mean(axis=0)) / T[1:]


def calibrated(target, near_term=None):
    return discount_paths(consumption=TRENDS, years=T, calibrate=target, near_term=near_term)


@pytest.mark.parametrize(("rho", "eta", "held"), [(0.002, 1.24, True), (0, 0.7, True), (0.01, 2.6, False)])
def test_calibration_recovers_a_known_rule(rho, eta, held):
    rates = safe_rates(rho, eta)
    target = longrate.load_model(
        {"model": "table", "t": T[1:].tolist(), "discount": np.exp(-rates * T[1:]).tolist()}
    )
    found = calibrated(target, rates[9] if held else None).calibration
    assert (found.impatience, found.risk_aversion) == pytest.approx((rho, eta), abs=1e-6)


@pytest.mark.parametrize("near_term", [0.005, 0.02, 0.03])
def test_the_near_term_rate_is_held_and_the_rest_fitted(near_term):
    found = calibrated("3%" if near_term < 0.02 else "epa-2023", near_term).calibration
    ours = safe_rates(found.impatience, found.risk_aversion)
    assert ours[9] == pytest.approx(near_term, abs=1e-12) and found.impatience >= 0
    for eta in np.linspace(0, 2.5, 26):
        rates = safe_rates(0, eta)
        if (rho := near_term - rates[9]) >= 0:
            assert (
                np.linalg.norm(rho + rates - found.target_rates)
                >= np.linalg.norm(ours - found.target_rates) - 1e-12
            )


def test_a_flat_target_says_what_it_did(cli):
    wide(C).to_csv("c.csv")
    flat = cli("paths", "--consumption", "c.csv", "--calibrate", "2%")
    assert (
        "one flat rate" in " ".join(flat.out.split())
        and "--calibrate epa-2023 with --near-term 2%" in flat.err
    )
    held = cli(
        "paths", "--consumption", "c.csv", "--calibrate", "epa-2023", "--near-term", "2%", "--out", "a.toml"
    )
    assert "hold the 10-year rate at 2.000%" in held.out
    assert longrate.load_curve("a.toml").spot_rate(10, compounding="continuous") == pytest.approx(0.02)


@pytest.mark.parametrize("rate", ["1.5", "2", "2.5"])
def test_the_epas_targets_are_the_published_ones(data, rate):
    """Theirs are means of 10,000 draws, with a standard error of up to 1.3 basis points."""
    published = pd.read_csv(data / "published" / "epa_2023_target_term_structures.csv")[f"{rate}%"]
    found = discount_paths(
        consumption=np.ones((1, 501)), years=range(501), calibrate=f"epa-2023-{rate}"
    ).calibration
    assert found.target_rates == pytest.approx(published.to_numpy(), abs=2e-4)
    assert found.near_term == float(rate) / 100
