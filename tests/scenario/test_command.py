"""``auctions simulate``, on good files and bad."""

import json
import tomllib

import pytest

import auctions as au

from helpers import EXAMPLES, assert_near, cli

SCENARIO = """
trials = 20000
seed = 1
order = "increasing"

[environment]
kind = "uniform"
k = 1

[[bidders]]
count = 2
distribution = { kind = "uniform", low = 0, high = 1 }

[[mechanisms]]
name = "Rehearsal, sample reserve"
kind = "opm"
rule = "rehearsal"
reserve = { kind = "sample", timing = "lazy" }
"""
PRIOR = '{ kind = "uniform", low = 0, high = 1 }'


@pytest.fixture
def simulate(tmp_path):
    def run(text, *flags):
        (tmp_path / "scenario").write_text(text, encoding="utf-8")
        return cli("simulate", tmp_path / "scenario", *flags)

    return run


def test_json_has_the_promised_keys(simulate):
    result = simulate(SCENARIO, "--json", "--trials", "1e4", "--seed", 7).json
    assert (result["format"], result["trials"], result["seed"]) == (1, 10_000, 7)
    assert_near(au.Estimate(**result["optimal_welfare"]), 2 / 3)
    assert_near(au.Estimate(**result["optimal_revenue"]), 5 / 12)
    (found,) = result["mechanisms"]
    for measure in ("revenue", "welfare"):
        ratio = found[measure]["mean"] / result[f"optimal_{measure}"]["mean"]
        assert found[f"{measure}_ratio"]["mean"] == pytest.approx(ratio)
        assert found["guarantee"][measure] is None


def test_toml_json_and_python_agree(simulate):
    mechanism = au.OPM(au.Rehearsal(), reserve=au.SampleReserve(timing="lazy"))
    expected = au.simulate(
        au.Market(au.UniformMatroid(2, 1), au.Uniform(0, 1)),
        {"Rehearsal, sample reserve": mechanism},
        trials=20_000,
        seed=1,
        order="increasing",
    ).to_dict()
    assert simulate(SCENARIO, "--json").json == expected
    assert simulate(json.dumps(tomllib.loads(SCENARIO)), "--json").json == expected


@pytest.mark.parametrize(
    ("prior", "mean"),
    [
        ('{ kind = "exponential", mean = 2 }', 2),
        ('{ kind = "lognormal", mu = -0.125, sigma = 0.5 }', 1),
        ('{ kind = "pareto", shape = 9, scale = 8 }', 9),
        ('{ kind = "discrete", values = [1, 5], probabilities = [0.75, 0.25] }', 2),
        ('{ kind = "constant", value = 3 }', 3),
        ('{ kind = "empirical", values = [1, 1, 4] }', 2),
        ('{ kind = "scipy", name = "gamma", parameters = { a = 2, scale = 3 } }', 6),
        (
            f'{{ kind = "mixture", components = [{PRIOR}, {{ kind = "constant", value = 2.5 }}] }}',
            1.5,
        ),
    ],
)
def test_each_kind_of_prior(simulate, prior, mean):
    text = SCENARIO.replace(PRIOR, prior).replace("count = 2", "")
    assert_near(au.Estimate(**simulate(text, "--json").json["optimal_welfare"]), mean)


@pytest.mark.parametrize(
    ("table", "welfare"),
    [
        ('kind = "partition", blocks = [[0], [1, 2]]', 1 + 4),
        ('kind = "laminar", sets = [[0, 1]], capacities = [1]', 2 + 4),
        ('kind = "graphic", edges = [[0, "a"], ["a", 0], [1, 1]]', 2),
        ('kind = "transversal", neighbors = [["am", "pm"], ["am"], []]', 1 + 2),
        ('kind = "matching", edges = [[0, 0], [0, 1], [1, 1]]', 1 + 4),
        ('kind = "explicit", feasible = [[0], [1]]', 2),
    ],
)
def test_each_kind_of_environment(simulate, table, welfare):
    bidders = ", ".join(
        f'{{ distribution = {{ kind = "constant", value = {v} }} }}' for v in (1, 2, 4)
    )
    text = f'environment = {{ {table} }}\nbidders = [{bidders}]\nmechanisms = [{{ kind = "vcg" }}]'
    assert simulate(text, "--json", "--trials", 10).json["optimal_welfare"]["mean"] == welfare


def test_names_stay_text_in_the_table(simulate):
    run = simulate(SCENARIO.replace("Rehearsal, sample reserve", "[red]x\\u001b[2J"))
    assert "[red]x\\x1b[2J" in run.out
    assert "\x1b" not in run.out


def test_warnings_go_to_stderr(simulate):
    run = simulate(SCENARIO.replace(PRIOR, '{ kind = "pareto", shape = 1.5 }'), "--json")
    assert run.json["warnings"][0] in run.err


def nested(depth):
    return '{ kind = "mixture", components = [' * depth + PRIOR + "] }" * depth


def test_mixtures_may_be_32_deep(simulate):
    result = simulate(SCENARIO.replace(PRIOR, nested(32)), "--json", "--trials", 2000).json
    assert_near(au.Estimate(**result["optimal_revenue"]), 5 / 12)


BAD = [
    ("trials", "trails", "trails: unknown key 'trails'; did you mean 'trials'?"),
    ("trials = 20000", "trials = 0", "trials must be at least 2"),
    ("seed = 1", "seed = -1", "seed must be at least 0"),
    ("seed = 1", "format = 2", "reads format 1, not 2"),
    ('"increasing"', '"increase"', "did you mean 'increasing'?"),
    ('"opm"', '"omp"', "mechanisms[0].kind: unknown kind 'omp'; did you mean 'opm'?"),
    ('"rehearsal"', '"rehersal"', "did you mean 'rehearsal'?"),
    ('"rehearsal"', '{ kind = "rehearsal", slak = 0 }', "did you mean 'slack'?"),
    ('"rehearsal"', '{ kind = "rehearsal", slack = -1 }', "mechanisms[0].rule.slack:"),
    ('"lazy"', '"lasy"', "mechanisms[0].reserve.timing: unknown value 'lasy'; did you mean 'lazy'"),
    ("low = 0", "low = -1", "bidders[0].distribution.low:"),
    ("high = 1", "high = nan", "bidders[0].distribution.high: give a finite number"),
    ("high = 1", "high = inf", "bidders[0].distribution.high: give a finite number"),
    ("high = 1", 'high = "1"', "give a number, not '1'"),
    (PRIOR, '{ kind = "pareto", shape = 1 }', "bidders[0].distribution.shape:"),
    (PRIOR, '{ kind = "scipy", name = "norm" }', "negative"),
    (PRIOR, '{ kind = "scipy", name = "gama" }', "did you mean 'gamma'?"),
    (PRIOR, '{ kind = "discrete", values = [1, 2], probabilities = [0.5, 0.6] }', "1.1"),
    (PRIOR, nested(33), "at most 32 deep"),
    (PRIOR, nested(5000), "at most 32 deep"),
    ("count = 2", "count = 1000000000000", "limit of 1,000,000 bidders"),
    ('"uniform"\nk = 1', '"partition"\nblocks = [[0, 1, 2]]', "add up to 2 bidders, but"),
    ('"uniform"\nk = 1', '"partition"\nblocks = [[0], [1]]', "serves k identical items"),
    ("[environment]", "[environment", "not valid TOML"),
    ("seed = 1", "#" + "x" * 2**24, "over the limit of 16 MB"),
]


@pytest.mark.parametrize(("old", "new", "message"), BAD, ids=[case[2] for case in BAD])
def test_bad_input_gets_one_clear_line(simulate, old, new, message):
    run = simulate(SCENARIO.replace(old, new))
    assert (run.code, run.out) == (2, "")
    assert message in run.err
    assert run.err.count("\n") == 1


def test_a_missing_file():
    run = cli("simulate", "no such file.toml")
    assert run.code == 2
    assert "cannot read no such file.toml" in run.err


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.name)
def test_the_examples_run(path):
    assert cli("simulate", path, "--trials", 200, "--json").json["mechanisms"]
