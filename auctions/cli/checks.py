"""``auctions audit``, ``auctions paper`` and ``auctions list``."""

from typing import Annotated

from typer import Exit, Option

from auctions.cli.output import (
    AsJson,
    ScenarioPath,
    Seed,
    Workers,
    given,
    print_json,
    running,
    warn,
)


def audit(
    path: ScenarioPath,
    as_json: AsJson = False,
    profiles: Annotated[
        int | None, Option(help="Profiles of values to try; 300 if not given.")
    ] = None,
    seed: Seed = None,
) -> None:
    """Search a scenario's mechanisms for faults and profitable lies."""
    from auctions.scenario import load_scenario

    scenario = load_scenario(path)
    warn(scenario.notes)
    with running("Auditing") as progress:
        result = scenario.audit(**given(profiles=profiles, seed=seed), progress=progress)
    if as_json:
        print_json(result.to_dict())
    else:
        print(result)
        if failed := [name for name in result if not result[name].passed]:
            print(
                f"To replay: scenario = auctions.load_scenario({path!r}); "
                f"market, mechanism = scenario.market, scenario.mechanisms[{failed[0]!r}]"
            )
    raise Exit(0 if result.passed else 1)


def paper(
    as_json: AsJson = False,
    trials: Annotated[float | None, Option(metavar="N", help="Auctions for each instance.")] = None,
    seed: Annotated[int, Option(help="The random seed.")] = 0,
    workers: Workers = None,
    every_row: Annotated[bool, Option("--all", help="Show every instance.")] = False,
) -> None:
    """Check every guarantee in the paper by simulation."""
    from auctions.reporting.studies import paper_report
    from auctions.studies.paper import check_paper

    with running("Checking") as progress:
        result = check_paper(**given(trials=trials, workers=workers), seed=seed, progress=progress)
    if as_json:
        print_json(result.to_dict())
    else:
        paper_report(result, every_row=every_row).print()
    raise Exit(0 if result.passed else 1)


def list_rules(as_json: AsJson = False) -> None:
    """Show which rule serves which environment, with its samples, order and ratio."""
    from auctions.reporting.studies import rules_report
    from auctions.studies.catalogue import FORMAT, describe_rules

    if as_json:
        print_json({"format": FORMAT, "rules": describe_rules()})
    else:
        rules_report(describe_rules()).print()
