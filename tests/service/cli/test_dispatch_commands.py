import json

PAIR = """\
name: "[red]pair"
load_mw: [120, 90]
wind_mw: [40, 20]
units:
  - {id: "[/coal]", max_mw: 100, marginal_cost: 20, co2_t_per_h: [0, 1, 0]}
  - {id: gas, max_mw: 100, marginal_cost: 30, quadratic_cost: 0.1, co2_t_per_h: [0, 0.4, 0]}
"""


def test_dispatch_prints_the_optimum_as_json(cli):
    done = cli("dispatch", "ed6", "--json")
    assert done.returncode == 0
    assert round(json.loads(done.stdout)["value"], 2) == 15_451.44


def test_dispatch_names_the_hour_that_it_cannot_follow_and_exits_with_1(cli, tmp_path):
    (tmp_path / "pair.yaml").write_text(PAIR)
    (tmp_path / "load.csv").write_text("load_mw\n100\n250\n")
    done = cli("dispatch", "pair.yaml", "--load", "load.csv")
    assert done.returncode == 1
    assert "hour 2: the units cannot rise to the load of 250 MW; 30 MW is not served" in done.stdout
    assert "[/coal]" in done.stdout


def test_pareto_gives_a_chart_and_a_table_for_each_unavailability(cli, tmp_path):
    (tmp_path / "pair.yaml").write_text(PAIR)
    done = cli("pareto", "pair.yaml", "--unavailability", "0,0.5", "--html", "front.html")
    assert done.returncode == 0
    for text in (done.stdout, (tmp_path / "front.html").read_text()):
        assert "wind unavailability 0.5" in text
        assert "3,000.00" in text
    assert "+------" in done.stdout
    assert "<svg" in (tmp_path / "front.html").read_text()


def test_bad_arguments_get_one_message(cli):
    for arguments, message in [
        (("dispatch", "ed6", "--solver", "pso"), "did you mean 'mpso'"),
        (("dispatch", "arnot"), "one of ded10, ed19, ed6"),
        (("pareto", "nigeria49-day", "--unavailability", "20"), "write 20 % as 0.2"),
    ]:
        done = cli(*arguments)
        assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
        assert message in done.stderr
