from inspect import signature

from mpc_gms.files.forecast_file import ForecastOptions
from mpc_gms_service.cli.commands.forecast import forecast
from tests.files.series.samples import lines, moments

EXPORT = lines("Time;North;South", lambda t: f"{t:%d.%m.%Y %H:%M};{t.hour},5;100", moments(days=9))


def test_the_forecast_goes_to_stdout_and_the_reading_to_stderr(cli, tmp_path):
    (tmp_path / "load.xlsx").write_text(EXPORT, "utf-16")
    done = cli("forecast", "load.xlsx", "--column", "North", "--column", "South")
    assert (done.returncode, done.stdout) == (0, "week,peak_mw,mean_mw\n2027-W06,123.5,112\n")
    for fact in ("UTF-16", "semicolons", "day first", "decimal comma", "1 hour", "2027-W07"):
        assert fact in done.stderr


def test_standard_input_can_become_a_wind_profile(cli):
    done = cli("forecast", "-", "--column", "north", "--kind", "wind", "--profile", input=EXPORT)
    assert done.stdout == "week,wind_mw\n6,12\n"


def test_a_plant_refuses_a_wrong_unit(cli):
    done = cli("forecast", "-", "--column=South", "--unit=GW", "--plant=arnot", input=EXPORT)
    assert (done.returncode, done.stdout) == (2, "")
    assert "the unit is probably wrong" in done.stderr


def test_a_bad_flag_is_one_line_that_names_it(cli):
    done = cli("forecast", "-", "--growth-percent", "nan", input=EXPORT)
    assert done.returncode == 2
    assert done.stderr.startswith("error: --growth-percent: ")
    assert done.stderr.count("\n") == 1


def test_every_option_has_a_flag():
    assert set(ForecastOptions.model_fields) <= set(signature(forecast).parameters)


def test_plan_gives_each_file_its_part_of_the_map_and_names_only_its_own_flags(cli, tmp_path):
    (tmp_path / "load.csv").write_text(EXPORT)
    (tmp_path / "out.csv").write_text("Maskin,start,end\nnone,2027-W03,2027-W03\n")
    files = "plan", "test4", "--forecast", "load.csv", "--outages", "out.csv"
    assert "`mpc-gms forecast --column`" in cli(*files).stderr
    done = cli(*files, "--map", "demand=South", "--map", "unit=Maskin")
    assert "values: 'South" in done.stderr
    assert "the plant has no unit 'none'" in done.stderr
