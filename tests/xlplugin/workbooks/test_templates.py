import datetime as dt
import functools
import io
import json
import re
import subprocess
import zipfile
from pathlib import Path

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from tests.libreoffice import libreoffice  # noqa: F401
from tests.xlplugin.workbooks.crew import SEASONS, filled_in, header_row, keystrokes
from xlplugin.cells.values import CellError
from xlplugin.cli.main import main
from xlplugin.hosts.calc import calculate
from xlplugin.workbooks import METHODS
from xlplugin.workbooks.__main__ import downloads

TEMPLATES = Path(__file__).parents[3] / "templates"
FORMAT_1 = Path(__file__).with_name("format_1")
PARTS = {"B": "", "C": ".se", "D": ".lower", "E": ".upper"}


@functools.cache
def saved(name, values=False):
    return openpyxl.load_workbook(TEMPLATES / f"{name}.xlsx", data_only=values)


def blank(method):
    return (TEMPLATES / f"{method}.xlsx").read_bytes()


def printed_json(capsys, *arguments):
    assert main([*map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def contents(workbook):
    """Each part's text without its saved numbers, and those: the last digits vary by processor."""
    number = re.compile(r"(?<=<v>)-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?(?=</v>)")
    with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    figures = [float(each) for text in parts.values() for each in number.findall(text)]
    return {name: number.sub("", text) for name, text in parts.items()}, figures


def test_the_downloads_are_what_the_code_builds():
    built = dict(downloads())
    assert {path.name for path in TEMPLATES.glob("*.xlsx")} == set(built)
    for name, content in built.items():
        text, figures = contents(content)
        kept_text, kept_figures = contents((TEMPLATES / name).read_bytes())
        same = text == kept_text and figures == pytest.approx(kept_figures, rel=1e-6, abs=1e-9)
        assert same, f"{name} is out of date: run python -m xlplugin.workbooks templates"


@pytest.mark.parametrize("method", METHODS)
def test_a_blank_template_says_what_to_enter_and_shows_no_error(method):
    book = saved(method, values=True)
    assert book["Results"]["A3"].value.startswith("Next: ")
    assert not [c for sheet in book for row in sheet for c in row if c.data_type == "e"]
    assert any("format version 1" in (cell.value or "") for cell in book["Guide"]["A"])


@pytest.mark.parametrize("method", METHODS)
def test_formulas_are_guarded_and_the_entry_sheet_needs_no_addin(method):
    book = saved(method)
    for sheet in book:
        assert sheet.protection.sheet
        assert not sheet.protection.password
        assert all(c.protection.locked for row in sheet for c in row if c.data_type == "f")
    entry = book["Entry"]
    assert entry.freeze_panes
    assert entry.data_validations.dataValidation
    formulas = [cell.value for row in entry for cell in row if cell.data_type == "f"]
    assert not any(SEASONS[method].function in formula for formula in formulas)


@pytest.mark.parametrize(
    ("method", "published"),
    [
        ("residence", {"B6": "2.2379227", "C6": "0.1571949", "B7": "103.89099", "C7": "5.4809977"}),
        ("phos", {"B6": "0.0766", "C6": "0.0090", "B7": "6668", "C7": "788.9"}),
        ("jolly-seber", {"B6": "1614.8", "C6": "199.8"}),
    ],
)
def test_an_example_holds_the_published_figures_with_no_addin(method, published):
    book = saved(f"{method}-example", values=True)
    with zipfile.ZipFile(TEMPLATES / f"{method}-example.xlsx") as archive:
        assert b"fullCalcOnLoad" not in archive.read("xl/workbook.xml")
    for cell, text in published.items():
        assert f"{book['Results'][cell].value:.{len(text.partition('.')[2])}f}" == text


@pytest.mark.parametrize(("method", "truth"), [("auc", 1500), ("darr", 27_500), ("robson", 0.55)])
def test_a_simulated_example_finds_its_truth(method, truth):
    results = saved(f"{method}-example", values=True)["Results"]
    assert results["D6"].value < truth < results["E6"].value


@pytest.mark.parametrize("method", METHODS)
def test_a_crews_data_give_the_same_figures_by_every_route(method, libreoffice, tmp_path, capsys):  # noqa: F811
    season = SEASONS[method]
    expected = pytest.approx([season.expected(part) for part in PARTS.values()], rel=1e-9)
    with libreoffice.open(TEMPLATES / f"{method}.xlsx") as book:
        for cell, value in keystrokes(saved(method), season):
            book.set(f"{cell.parent.title}!{cell.coordinate}", value)
        assert book.values("Results!B6:E6")[0] == expected
        path = book.save(tmp_path / "filled.xlsx")
    calculation = calculate(path)
    assert [calculation.value("Results", f"{column}6") for column in PARTS] == expected
    printed = printed_json(capsys, method, path)
    assert [printed[season.output + part] for part in PARTS.values()] == expected


@pytest.mark.parametrize("method", METHODS)
def test_a_template_filled_in_format_1_still_opens(method, capsys):
    season, path = SEASONS[method], FORMAT_1 / f"{method}.xlsx"
    printed = printed_json(capsys, method, path)
    assert printed[season.output] == pytest.approx(season.expected(), rel=1e-9)
    assert printed[f"{season.output}.se"] == pytest.approx(season.expected(".se"), rel=1e-9)


def changed(method, header, row, value):
    season = SEASONS[method]
    if isinstance(header, int):
        matrix = [list(counts) for counts in season.matrix]
        matrix[row - 1][header - 1] = value
        return season._replace(matrix=matrix)
    column = list(season.columns[header])
    column[row - 1] = value
    return season._replace(columns=season.columns | {header: column})


@pytest.mark.parametrize(
    ("method", "header", "row", "value", "flag"),
    [
        ("residence", "New carcasses", 3, None, "enter both counts (0 if none)"),
        ("residence", "Date", 2, dt.date(2025, 12, 3), "repeated date"),
        ("residence", "Date", 7, dt.date(2025, 1, 12), "check the year"),
        ("residence", "Live fish", 2, "~30", "a count is not a number"),
        ("residence", "Share of live fish seen (optional)", 3, 60, "a share runs from 0 to 1"),
        ("residence", "Date", 5, dt.date(2025, 10, 30), "check this date and the last"),
        ("auc", "Live fish", 2, -4, "a count is negative"),
        ("auc", "Date", 7, 4, "day numbers must rise"),
        ("auc", "Date", 3, None, "enter the date"),
        ("phos", "Released: neither", 2, None, "enter all five counts (0 if none)"),
        ("darr", 4, 4, 71, "more recaptures than releases"),
        ("darr", 1, 2, 3, "recaptured before release"),
        ("jolly-seber", "Tag", 1, None, "a released fish needs its tag"),
        ("robson", "Year tagged", 3, 2025, "years must follow one another"),
    ],
)
def test_a_slip_is_flagged_and_withholds_the_results(method, header, row, value, flag, tmp_path):
    path = filled_in(blank(method), changed(method, header, row, value), tmp_path / "slip.xlsx")
    check = next(cell for cell in header_row(saved(method)["Entry"]) if cell.value == "Check")
    calculation = calculate(path)
    assert calculation.value("Entry", check.offset(row).coordinate) == f"Fix: {flag}"
    assert calculation.value("Results", "A3").endswith(f": {flag}.")
    assert calculation.value("Results", "B6") is CellError.NA


@pytest.mark.parametrize(
    ("method", "last_row", "flag"),
    [
        ("phos", ["All", 82_500, 42_500, 50_000, 125_000, 63], "enter no row of totals"),
        ("phos", ["Lower", 45_000, 5_000, 50_000, 100_000, 23], "repeated group"),
        ("darr", [1820, 470], "enter no row of totals"),
    ],
)
def test_a_row_that_would_count_fish_twice_is_flagged(method, last_row, flag, tmp_path):
    season = SEASONS[method]
    pairs = zip(season.columns.items(), last_row, strict=True)
    season = season._replace(columns={name: [*cells, last] for (name, cells), last in pairs})
    calculation = calculate(filled_in(blank(method), season, tmp_path / "twice.xlsx"))
    assert calculation.value("Results", "A3").endswith(f": {flag}.")


@pytest.mark.parametrize("method", METHODS)
def test_an_example_shows_its_values_in_calc_with_no_addin(method, soffice, tmp_path):
    profile = f"-env:UserInstallation={(tmp_path.parent / 'no-addin').as_uri()}"
    command = [soffice, profile, "--headless", "--convert-to", "ods", "--outdir", tmp_path]
    subprocess.run(
        [*command, TEMPLATES / f"{method}-example.xlsx"], check=True, capture_output=True
    )
    book = CalamineWorkbook.from_path(tmp_path / f"{method}-example.ods")
    shown = [cell for row in book.get_sheet_by_name("Results").to_python() for cell in row]
    kept = [
        cell for row in saved(f"{method}-example", values=True)["Results"].values for cell in row
    ]
    assert [cell for cell in shown if cell != ""] == pytest.approx(
        [cell for cell in kept if cell not in (None, "")]
    )


@pytest.mark.parametrize("method", METHODS)
def test_an_error_in_the_settings_is_named(method, libreoffice, tmp_path):  # noqa: F811
    settings = [cell for cell in saved(method)["Settings"]["C"] if not cell.protection.locked]
    with libreoffice.open(TEMPLATES / f"{method}-example.xlsx") as book:
        book.set(f"Settings!{settings[-1].coordinate}", "=1/0")
        assert "Settings holds an error" in book.value("Results!A3")
        path = book.save(tmp_path / "error.xlsx")
    calculation = calculate(path)
    assert "Settings holds an error" in calculation.value("Results", "A3")
    assert calculation.value("Results", "B6") is CellError.NA


@pytest.mark.parametrize("command", ["residence", "calc"])
def test_carcasses_left_in_the_stream_rule_the_method_out(command, tmp_path, capsys):
    season = SEASONS["residence"]
    season = season._replace(answers=season.answers | {"Counted carcasses removed?": "no"})
    assert main([command, str(filled_in(blank("residence"), season, tmp_path / "no.xlsx"))]) == 1
    assert "each counted carcass removed" in "".join(capsys.readouterr())


def test_a_stream_named_like_a_formula_stays_text(tmp_path):
    season = SEASONS["auc"]
    season = season._replace(answers=season.answers | {"Stream": "=1+1"})
    calculated = calculate(filled_in(blank("auc"), season, tmp_path / "named.xlsx")).to_bytes()
    stream = openpyxl.load_workbook(io.BytesIO(calculated))["Entry"]["D2"]
    assert (stream.value, stream.data_type) == ("=1+1", "s")
    assert calculate(calculated).value("Results", "A2") == "=1+1 2025"


def test_a_chart_of_results_has_no_point_at_zero():
    work = saved("darr-example", values=True)["Work"]
    assert all(row[0] > 600 for row in work.iter_rows(3, 62, 5, 5, values_only=True))


def test_new_never_replaces_a_file_unasked(tmp_path, capsys):
    path = tmp_path / "counts.xlsx"
    path.write_text("a season's work")
    assert main(["new", "auc", str(path)]) == 2
    assert main(["new", "sockeye", str(tmp_path / "other.xlsx")]) == 2
    assert "--force" in capsys.readouterr().err
    assert [each.read_text() for each in tmp_path.iterdir()] == ["a season's work"]
    assert main(["new", "auc", str(path), "--force"]) == 0
    assert openpyxl.load_workbook(path).sheetnames[:2] == ["Guide", "Entry"]
