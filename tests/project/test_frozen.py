"""A valuation frozen with its files. Every file here is made up."""

import io
import shutil
import struct
import tomllib
import zipfile
from pathlib import Path

import pandas as pd
import pytest

import longrate
from longrate import InputError
from longrate.files.cells import archives

STORED = Path(__file__).parents[1] / "frozen" / "first.zip"
FLOWS = "Year,Cost,Benefit\n2026,100,0\n2027,0,{}\n"
SIMPLE = 'format = 1\ncurves = ["3%"]\n{}\n[[options]]\nfile = "flows.csv"\n{}\n'


def factors(first):
    return "Years,Real discount factor\n" + "".join(f"{t},{first**t!r}\n" for t in range(4))


def mixture(*parts):
    return f'format = 1\nmodel = "mixture"  # By hand.\nparts = {list(parts)!r}\nweights = [0.5, 0.5]\n'


FILES = {
    "a/flows.csv": FLOWS.format(220),
    "b/flows.csv": "Year,Cost,Carbon\n2026,50,0\n2027,0,3\n",
    "prices/index.csv": "Year,Price index\n2025,80\n2026,100\n2027,103\n",
    "prices/high/index.csv": "Year,Price index\n2025,50\n2026,100\n2027,103\n",
    "prices/carbon.csv": "Year,Price\n2026,30\n2027,40\n",
    "models/project.toml": mixture("inner/both.toml", "../tables/curve.csv"),
    "models/inner/both.toml": mixture("curve.csv", "25%"),
    "models/inner/curve.csv": factors(0.9),
    "tables/curve.csv": factors(0.95),
    "other/curve.csv": factors(0.5),
    "work/scheme.toml": """format = 1
curves = ["../models/project.toml"]
deflator = "../prices/index.csv"
price_year = 2026

[[options]]
name = "A"
file = "../a/flows.csv"
lines.Benefit = { prices = 2026 }

[[options]]
name = "B"
file = "../b/flows.csv"
lines.Carbon = { role = "benefit", price = "../prices/carbon.csv", prices = 2026 }

[lines]
Cost = { prices = 2025 }

[[sensitivities]]
name = "Dear"
deflator = "../prices/high/index.csv"
curves = [{ file = "../other/curve.csv" }]
""",
}
FACTOR = ((0.9 + 0.8) / 2 + 0.95) / 2
VALUES = [220 * FACTOR - 100 / 0.8, 120 * FACTOR - 50 / 0.8, 220 * 0.5 - 200, 120 * 0.5 - 100]


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, "utf-8")


def values(source):
    result = longrate.appraise(source)
    return [each.npv for run in (result, *result.sensitivities.values()) for each in run.results]


def members(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(path, files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content, method)
    return path


@pytest.fixture
def project(tmp_path):
    write(tmp_path / "originals", FILES)
    return tmp_path / "originals" / "work" / "scheme.toml"


@pytest.fixture
def flows(tmp_path):
    write(tmp_path, {"flows.csv": FLOWS.format(206)})
    return tmp_path / "flows.csv"


@pytest.mark.parametrize("how", ["value", "read", "result", "project"])
def test_it_gives_the_same_values_elsewhere_once_the_originals_are_gone(cli, project, tmp_path, how):
    if how in ("value", "read"):
        assert cli(how, project, "--out", "v.zip").code == 0
    else:
        longrate.save((longrate.appraise if how == "result" else longrate.load_project)(project), "v.zip")
    shutil.rmtree(tmp_path / "originals")
    (tmp_path / "elsewhere").mkdir()
    moved = Path("v.zip").rename("elsewhere/renamed.dat")
    assert values(moved) == pytest.approx(VALUES)
    assert values(longrate.load_project(moved)) == pytest.approx(VALUES)
    assert [each["npv"] for each in cli("value", moved, "--format", "json").json["results"]] == (
        pytest.approx(VALUES[:2])
    )
    assert "Carbon" in cli("read", moved).out
    assert sorted(map(str, Path().rglob("*"))) == ["elsewhere", str(moved)]
    held = members(moved)
    del held["project.toml"]
    assert sorted(held.values()) == sorted(x.encode() for name, x in FILES.items() if "work/" not in name)


def test_the_stored_example_opens():
    """It must do so in every release. Never make it again."""
    assert values(STORED) == pytest.approx(VALUES)


def test_freezing_again_and_saving_its_project_lose_nothing(cli, project, tmp_path):
    cli("value", project, "--out", "v.zip")
    shutil.rmtree(tmp_path / "originals")
    Path("sub").mkdir()
    assert cli("value", "v.zip", "--out", "again.zip", "--out", "sub/again.toml").code == 0
    assert Path("again.zip").read_bytes() == Path("v.zip").read_bytes()
    assert tomllib.loads(Path("sub/again.toml").read_text())["options"][0]["file"] == "../v.zip/flows.csv"
    assert values("sub/again.toml") == pytest.approx(VALUES)
    longrate.save(longrate.load_project("sub/again.toml"), "third.zip")
    Path("v.zip").unlink()
    assert values("third.zip") == pytest.approx(VALUES)


def test_it_runs_once_unpacked_and_once_zipped_again_by_hand(tmp_path):
    shutil.unpack_archive(STORED, tmp_path / "open")
    assert values(tmp_path / "open" / "project.toml") == pytest.approx(VALUES)
    assert values(shutil.make_archive(tmp_path / "again", "zip", tmp_path / "open")) == pytest.approx(VALUES)


def test_two_months_are_compared_after_the_workbook_is_overwritten(cli, flows):
    cli("value", flows, "--curve", "3%", "--out", "v.zip")
    flows.write_text(FLOWS.format(309))
    assert "kept as v.zip.bak" in cli("value", flows, "--curve", "3%", "--out", "v.zip").err
    (moved,) = cli("compare", "v.zip.bak", "v.zip", "--format", "json").json["movements"]
    assert (moved["old"], moved["new"]) == pytest.approx((100, 200))
    assert "Old: v.zip.bak/project.toml, " in cli("compare", "v.zip.bak", "v.zip").out
    (moved,) = longrate.compare("v.zip.bak", "v.zip").movements
    assert {x.cause: x.change for x in moved.steps if x.change} == pytest.approx({"amounts": 100})


def test_a_project_saved_from_a_zip_knows_that_the_zip_was_overwritten(cli, flows):
    cli("value", flows, "--curve", "3%", "--out", "v.zip")
    cli("value", "v.zip", "--out", "old.toml")
    flows.write_text(FLOWS.format(309))
    cli("value", flows, "--curve", "3%", "--out", "v.zip")
    assert "old workbook is gone" in cli("compare", "old.toml", "v.zip").questions


def test_a_workbook_and_a_zip_of_tables_are_frozen_and_are_not_taken_for_frozen(cli):
    book = Path(longrate.write_example()).rename("book.zip")
    for source in (book, zipped("tables.zip", {"flows.csv": FLOWS.format(206)})):
        direct = cli("value", source, "--curve", "3%", "--out", "v.zip", "--format", "json").json
        assert members("v.zip")[str(source)] == Path(source).read_bytes()
        with pytest.raises(InputError, match="not a frozen valuation"):
            longrate.load_project(source)
        Path(source).unlink()
        assert values("v.zip") == [each["npv"] for each in direct["results"]]


def test_flags_may_add_files_from_outside(cli, flows):
    cli("value", flows, "--curve", "3%", "--out", "v.zip")
    Path("FLOWS.csv").write_text(factors(0.5))
    assert cli("value", "v.zip", "--curve", "FLOWS.csv", "--out", "w.zip").code == 0
    assert values("w.zip") == pytest.approx([3])
    assert len({name.lower() for name in members("w.zip")}) == 3


def test_a_model_files_absolute_path_is_made_relative(flows, tmp_path):
    write(tmp_path, {"t/curve.csv": factors(0.7), "m.toml": mixture(str(tmp_path / "t/curve.csv"), "25%")})
    longrate.save(longrate.appraise(flows, tmp_path / "m.toml"), tmp_path / "v.zip")
    shutil.rmtree(tmp_path / "t")
    assert values(tmp_path / "v.zip") == pytest.approx([206 * 0.75 - 100])
    assert not longrate.compare(tmp_path / "v.zip", tmp_path / "v.zip").unsettled
    assert not any(str(tmp_path).encode() in each for each in members(tmp_path / "v.zip").values())


def test_a_part_may_be_named_twice_but_one_name_cannot_lead_to_two_files(flows, tmp_path):
    write(tmp_path, {"curve.csv": factors(0.9), "far/curve.csv": factors(0.5), "far/off/x": ""})
    write(tmp_path, {"m.toml": mixture("curve.csv", "far/../curve.csv")})
    longrate.save(longrate.appraise(flows, tmp_path / "m.toml"), tmp_path / "v.zip")
    assert values(tmp_path / "v.zip") == pytest.approx([206 * 0.9 - 100])
    (tmp_path / "link").symlink_to(tmp_path / "far" / "off")
    write(tmp_path, {"m.toml": mixture("n.toml", "link/../curve.csv"), "n.toml": mixture("curve.csv", "1%")})
    with pytest.raises(InputError, match="leads to two different files"):
        longrate.save(longrate.appraise(flows, tmp_path / "m.toml"), tmp_path / "v.zip")


def test_a_lines_beta_may_name_a_file_or_another_line(tmp_path):
    lines = 'lines.Cost = { beta = "b/betas.csv" }\nlines.Benefit = { beta = "Risk/beta" }'
    write(tmp_path, {"p.toml": SIMPLE.format("", lines), "flows.csv": "x", "b/betas.csv": "Year,Beta"})
    longrate.save(longrate.load_project(tmp_path / "p.toml"), tmp_path / "v.zip")
    lines = longrate.load_project(tmp_path / "v.zip").options[0].lines
    assert [each.beta for each in lines.values()] == [tmp_path / "v.zip" / "betas.csv", "Risk/beta"]


@pytest.mark.parametrize("changed", ["a/flows.csv", "prices/high/index.csv", "models/inner/curve.csv"])
def test_a_file_that_changed_after_it_was_valued_is_not_frozen(project, tmp_path, changed):
    result = longrate.appraise(project)
    write(tmp_path / "originals", {changed: FILES[changed].replace("0", "1")})
    with pytest.raises(InputError, match="has changed since it was read"):
        longrate.save(result, tmp_path / "v.zip")
    assert not (tmp_path / "v.zip").exists()


def test_another_folders_file_of_the_same_name_is_not_frozen(flows, tmp_path, monkeypatch):
    write(tmp_path, {"a/curve.csv": factors(0.9), "b/curve.csv": factors(0.5)})
    monkeypatch.chdir(tmp_path / "a")
    result = longrate.appraise(flows, "curve.csv")
    monkeypatch.chdir(tmp_path / "b")
    with pytest.raises(InputError, match="has changed since it was read"):
        longrate.save(result, "v.zip")


def test_what_cannot_be_frozen_is_refused(cli, flows):
    frame = pd.read_csv(flows)
    with pytest.raises(InputError, match="cannot hold a DataFrame"):
        longrate.save(longrate.appraise(frame, "3%"), "v.zip")
    with pytest.raises(InputError, match="come from no file"):
        longrate.save(longrate.Project(), "v.zip")
    assert "is frozen" in cli("curve", "uk-2026", "--out", "v.zip").error
    assert "cannot be written as v.zip" in cli("reproduce", "--out", "v.zip").error
    assert not Path("v.zip").exists()


def test_it_is_neither_overwritten_by_its_own_run_nor_read_as_a_table(cli, flows):
    cli("value", flows, "--curve", "3%", "--out", "v.zip")
    assert "one of the inputs" in cli("value", "v.zip", "--curve", "4%", "--out", "v.zip").error
    assert "give it alone" in cli("value", "v.zip", flows).error
    assert "holds a project" in cli("value", flows, "--curve", "v.zip").error
    assert "was not found" in cli("value", "v.zip/other.csv").error
    assert values("v.zip") == pytest.approx([100])


def refusal(cli, path):
    """The command line and Python say the same, and leave nothing behind."""
    before = set(Path().rglob("*"))
    with pytest.raises(InputError) as error:
        longrate.load_project(path)
    assert str(error.value) in cli("value", path).error
    assert set(Path().rglob("*")) == before
    return str(error.value)


def simple(top="", option="", **more):
    return {"project.toml": SIMPLE.format(top, option), "flows.csv": FLOWS.format(206), **more}


@pytest.mark.parametrize("name", ["../x.csv", "a/../../x.csv", "..\\x.csv", "{}/x.csv", "C:x.csv"])
def test_a_member_cannot_lie_outside(cli, tmp_path, name):
    (tmp_path / "in").mkdir()
    path = zipped(tmp_path / "in" / "v.zip", simple(**{name.format(tmp_path): "x"}))
    assert "would lie outside it" in refusal(cli, path)


def test_an_error_in_its_project_names_the_zip_and_the_line(cli):
    assert refusal(cli, zipped("v.zip", simple("bass = 2026"))).startswith("v.zip/project.toml, line 3: ")


def test_a_member_cannot_be_a_link_or_be_there_twice(cli, flows):
    link = zipfile.ZipInfo("link.csv")
    link.external_attr = 0o120777 << 16
    assert "is a link" in refusal(cli, zipped("v.zip", simple() | {link: str(flows)}))
    assert "is there twice" in refusal(cli, zipped("v.zip", simple(**{"./flows.csv": "x"})))


@pytest.mark.parametrize("name", ["../out.csv", "a/../../out.csv", "..\\out.csv", "{}/out.csv"])
@pytest.mark.parametrize(
    "text",
    [
        "[[options]]\nfile = '@'",
        "deflator = '@'",
        "lines.Cost.price = '@'",
        "lines.Cost.beta = '@'",
        "lines.Cost.curve = '@'",
        "betas.Cost = '@'",
        "curve_for.Cost = { file = '@' }",
        "curve_for.Cost = { model = 'mixture', parts = ['1%', '@'] }",
        "curve_for.Cost = 'outer.toml'",
        "sensitivities = [{ name = 'x', curves = ['@'] }]",
        "sensitivities = [{ name = 'x', options = [{ file = '@' }] }]",
        "sensitivities = [{ name = 'x', lines.Cost.curve = 'outer.toml' }]",
        "costs = ['Cost']\nlines.Cost = [['price', '@']]",
    ],
)
def test_its_project_and_models_cannot_name_a_file_outside(cli, tmp_path, text, name):
    write(tmp_path, {"out.csv": factors(0.9)})
    name = name.format(tmp_path)
    models = {
        "outer.toml": mixture("1%", "inner.toml"),
        "inner.toml": f"format = 1\nmodel = 'mixture'\nparts = ['outer.toml', '{name}']",
    }
    assert "which is outside it" in refusal(cli, zipped("v.zip", simple(text.replace("@", name), **models)))


@pytest.mark.parametrize("spec", ["'rates'", "{ file = 'rates' }", "{ file = '5%' }", "'rates.csv'"])
def test_a_file_that_it_lacks_is_not_taken_from_the_working_folder(cli, tmp_path, spec):
    write(tmp_path, dict.fromkeys(["rates", "rates.csv", "5%"], factors(0.9)))
    assert "v.zip names the file" in refusal(cli, zipped("v.zip", simple(f"curve_for.Cost = {spec}")))


@pytest.mark.parametrize("count", [1001, 30_000])
def test_there_is_a_limit_on_members(cli, count):
    path = zipped("v.zip", {str(n): "" for n in range(count - 2)} | simple(), zipfile.ZIP_STORED)
    assert "more than 1,000 files" in refusal(cli, path)


def with_field(path, offset, layout, value):
    """The zip, with one field changed in the last entry of its list of members."""
    content = bytearray(Path(path).read_bytes())
    struct.pack_into(layout, content, content.rfind(b"PK\x01\x02") + offset, value)
    Path(path).write_bytes(content)
    return path


def test_there_is_a_limit_on_size_whatever_is_declared(cli):
    archive = zipfile.ZipFile(zipped("v.zip", simple()), "a", zipfile.ZIP_DEFLATED, compresslevel=1)
    with archive, archive.open("large.csv", "w") as member:
        for _ in range(251):
            member.write(bytes(10**6))
    assert "more than 250 MB once unpacked" in refusal(cli, "v.zip")
    assert "is damaged" in refusal(cli, with_field("v.zip", 24, "<I", 10))


def test_no_zip_is_made_that_could_not_be_opened(project, tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "MOST_MEMBERS", 10)
    with pytest.raises(InputError, match="more than 10 files"):
        longrate.save(longrate.load_project(project), tmp_path / "v.zip")


def test_a_damaged_or_unusual_zip_gets_a_clear_error(cli):
    assert "is encrypted" in refusal(cli, with_field(zipped("v.zip", simple()), 8, "<H", 1))
    assert "unusual way" in refusal(cli, zipped("v.zip", simple(), zipfile.ZIP_BZIP2))
    assert "no project.toml at its top" in refusal(cli, zipped("v.zip", {"a/project.toml": "", "a.csv": ""}))
    whole = Path(zipped("v.zip", simple(), zipfile.ZIP_STORED)).read_bytes()
    for content in (whole[: len(whole) // 2], whole.replace(b"0,206", b"0,906")):
        Path("v.zip").write_bytes(content)
        assert "is damaged" in refusal(cli, "v.zip")


def test_a_zip_damaged_at_any_byte_gives_its_value_or_an_error(tmp_path):
    whole = zipped(io.BytesIO(), simple()).getvalue()
    for at in range(len(whole)):
        (tmp_path / "v.zip").write_bytes(whole[:at] + bytes([whole[at] ^ 0xFF]) + whole[at + 1 :])
        try:
            found = values(tmp_path / "v.zip")
        except InputError:
            continue
        assert found == pytest.approx([100])


@pytest.mark.parametrize("inside", [True, False])
def test_no_saved_file_holds_an_absolute_path(cli, project, tmp_path, monkeypatch, inside):
    (out := tmp_path / "out").mkdir()
    (tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir(tmp_path if inside else tmp_path / "elsewhere")
    curve = tmp_path / "originals" / "models" / "project.toml"
    shown = ["json", "html", "csv", "txt"]
    commands = {
        "value": ([project, f"--curve-for=Cost={curve}"], [*shown, "xlsx", "svg", "toml", "zip"]),
        "read": ([out / "value.zip"], [*shown, "toml", "zip"]),
        "compare": ([project, out / "value.zip", "--new-curve", curve], [*shown, "xlsx"]),
    }
    for name, (arguments, kinds) in commands.items():
        run = cli(name, *arguments, *(f"--out={out / name}.{kind}" for kind in kinds))
        assert run.code == 0, run.err
    for path in out.iterdir():
        parts = members(path) if zipfile.is_zipfile(path) else {"": path.read_bytes()}
        assert [name for name, x in parts.items() if tmp_path.name.encode() in name.encode() + x] == [], path
    recorded = "originals/work/scheme.toml" if inside else "scheme.toml"
    assert f"longrate value {recorded} " in (out / "value.html").read_text("utf-8")
    assert values(out / "value.toml") == values(out / "read.toml") == values(out / "read.zip")
