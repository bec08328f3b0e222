"""Each designer's command gives JSON, and a file that opens, plots, reports and exports."""

import pytest
from support import FIXTURES, command, strict_json

import voidwave

TUBE = ["density-wave", "--set", "pipe.tube.cells=12"]
POWER, LOSS = "pipe.tube.power", "pipe.tube.inlet_loss"
SAMPLES = f'sweep={{analysis="stability", samples=12, uncertain={{"{LOSS}"={{normal=[20, 3]}}}}}}'
LINES = {
    "boundary": f"boundary --vary {POWER} --between 6e4 15e4 --along {LOSS} --over 15 25 "
    "--points 2",
    "target": f"threshold --vary {LOSS} --between 10 60 --decay-ratio 0.8 --points 3 "
    f"--worst-over {POWER} 80kW 108kW",
    "sensitivity": "stability --sensitivity",
    "cycle": f"cycle --set {POWER}=130kW",
    "branches": f"cycle --vary {POWER} --between 100kW 140kW",
    "samples": "sweep",
    "linearize": f"linearize --input {POWER} --input {LOSS} --to pipe.tube.mass_flow",
}
KEYS = {
    "boundary": {"lines"},
    "target": {"value", "worst_at", "added_pressure_drop"},
    "sensitivity": {"sensitivity"},
    "cycle": {"period", "lowest_flow", "highest_flow", "stable", "multipliers"},
    "branches": {"points", "onset"},
    "samples": {"percentiles", "share_unstable"},
    "linearize": {"states"},
}


def line(name, path):
    first, *rest = LINES[name].split()
    return [first, *TUBE, *rest, "-o", str(path), *["--set", SAMPLES] * (name == "samples")]


@pytest.mark.slow
@pytest.mark.parametrize("name", LINES)
def test_a_command_gives_json_and_a_file_that_holds_the_same(name, tmp_path):
    path = tmp_path / "found.h5"
    printed = strict_json(command(*line(name, path), "--json").stdout)
    assert all(printed[key] is not None for key in KEYS[name])
    kept = voidwave.open(path).summary()
    assert {key: kept[key] for key in KEYS[name]} == {key: printed[key] for key in KEYS[name]}
    if name != "samples":  # a sweep goes on in its file
        assert "--force" in command(*line(name, path), status=2).stderr


@pytest.mark.slow
@pytest.mark.parametrize("name", LINES)
def test_a_format_1_file_opens_plots_reports_and_exports(name, tmp_path):
    path = FIXTURES / f"{name}-format-1.h5"
    result = voidwave.open(path)
    assert all(result.summary()[key] is not None for key in KEYS[name])
    for verb, ending in (("plot", "png"), ("report", "html"), ("export", "csv")):
        command(verb, str(path), "-o", str(tmp_path / f"out.{ending}"))
        assert (tmp_path / f"out.{ending}").stat().st_size
    assert result.title in (tmp_path / "out.html").read_text("utf-8")
    assert len(result.to_xarray().data_vars) > 0 or len(result.to_xarray().children) > 0


@pytest.mark.slow
def test_a_picture_as_the_output_is_the_plot_and_is_replaced(tmp_path):
    path = tmp_path / "line.PNG"
    path.write_text("an earlier picture")
    assert strict_json(command(*line("boundary", path), "--json").stdout)["lines"]
    assert path.read_bytes().startswith(b"\x89PNG")
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("verb", "name", "said"),
    [
        ("run", "a.png", "voidwave plot result.h5"),
        ("sweep", "a.svg", "voidwave plot result.h5"),
        ("stability", "nowhere/a.png", "there is no folder"),
    ],
)
def test_a_picture_that_cannot_be_written_is_refused_before_solving(verb, name, said, tmp_path):
    outcome = command(verb, "stability-map", "-o", str(tmp_path / name), status=2)
    assert said in outcome.stderr
    assert not outcome.stdout
    assert not list(tmp_path.iterdir())
