import marimo

__generated_with = "0.26.1"
app = marimo.App()


@app.cell
def _():
    import marimo as mo
    import numpy as np

    import auctions as au

    return au, mo, np


@app.cell(hide_code=True)
def _(mo):
    mo.md(r"""
    # Many items and COPIES

    **Question.** A buyer wants just one of several items, and has a value for each. Myerson's
    theory needs bidders with a single value. Can it still help?

    Split her into *copies*, one for each item, of which at most one may be served. The copies
    compete with each other, so Myerson's revenue from them bounds what any deterministic mechanism
    earns from her. And posted prices for the copies are a menu for her.

    ## Experiment

    One buyer and two items. Her values are independent, and evenly spread over a grid of width 1.
    """)


@app.cell
def _(mo):
    lowest = mo.ui.slider(0, 4, 0.5, value=2, label="lowest value", show_value=True)
    steps = mo.ui.slider(2, 8, value=5, label="possible values", show_value=True)
    mo.vstack([lowest, steps])
    return lowest, steps


@app.cell
def _(au, lowest, np, steps):
    _prior = au.Discrete(lowest.value + np.linspace(0, 1, steps.value))
    market = au.UnitDemandMarket([[_prior, _prior]], buyers=["Ann"], items=["tea", "coffee"])
    _mechanisms = {
        "best mechanism": au.Optimal(),
        "best item prices": au.BestItemPrices(),
        "menu from samples": au.OPM(reserve=au.SampleReserve()),
    }
    result = au.simulate(market, _mechanisms, trials=20_000)
    result
    return (market,)


@app.cell(hide_code=True)
def _(mo):
    mo.md(r"""
    The best mechanism comes from a linear program. Look for a lottery on its menu.
    """)


@app.cell
def _(au, market, mo):
    _lines = [
        f"- for **{option.price:.4g}**: "
        + ", ".join(f"{item} with chance {chance:.3g}" for item, chance in option.lottery.items())
        for option in au.optimal_mechanism(market).menu("Ann")
        if option.lottery
    ]
    mo.md("\n".join(_lines))


@app.cell(hide_code=True)
def _(mo):
    mo.md(r"""
    With several buyers, each in turn gets a menu that is priced from samples alone.
    """)


@app.cell
def _(mo):
    seed = mo.ui.slider(0, 20, value=0, label="seed", show_value=True)
    seed
    return (seed,)


@app.cell
def _(au, seed):
    _priors = [[au.Uniform(0, 10)] * 2] * 3
    _cafe = au.UnitDemandMarket(_priors, buyers=["Ann", "Bo", "Cy"], items=["tea", "coffee"])
    au.trace(_cafe, au.OPM("vertex-prices"), seed=seed.value)


@app.cell(hide_code=True)
def _(mo):
    mo.md(r"""
    ## Exercises

    1. For which settings does the best menu hold a lottery? Who buys it?
    2. `market.copies` is an ordinary market. Simulate `au.Myerson()` on it, and compare its revenue
       with the bound above.
    3. Audit `au.Myerson()` on `market` itself. How does Ann gain by lying?
    """)


if __name__ == "__main__":
    app.run()
