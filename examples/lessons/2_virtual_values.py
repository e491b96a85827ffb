import marimo

__generated_with = "0.26.1"
app = marimo.App()


@app.cell
def _():
    import marimo as mo

    import auctions as au

    return au, mo


@app.cell(hide_code=True)
def _(mo):
    mo.md(r"""
    # Virtual values and ironing

    **Question.** Why would a seller who wants revenue ever treat a higher bid as no better than a
    lower one?

    Expected revenue equals the expected *virtual value* of the winners,
    $\varphi(v) = v - (1 - F(v)) / f(v)$. So the seller would like to serve the highest virtual
    value. But where $\varphi$ falls, a higher bid would then win less, and no payment makes that
    truthful. *Ironing* pools those values, and replaces $\varphi$ there by its average.

    ## Experiment

    Most bidders are ordinary, with values from 0 to 3. Some are keen, with values from 3 up.
    """)


@app.cell
def _(mo):
    keen = mo.ui.slider(0.05, 0.9, 0.05, value=0.25, label="share who are keen", show_value=True)
    top = mo.ui.slider(4, 12, value=8, label="their top value", show_value=True)
    bidders = mo.ui.slider(1, 8, value=2, label="bidders", show_value=True)
    mo.vstack([keen, top, bidders])
    return bidders, keen, top


@app.cell
def _(au, keen, top):
    parts = [au.Uniform(0, 3), au.Uniform(3, top.value)]
    prior = au.Mixture(parts, [1 - keen.value, keen.value])
    prior
    return (prior,)


@app.cell
def _(au, prior):
    au.plot_prior(prior)[0].figure


@app.cell(hide_code=True)
def _(mo):
    mo.md(r"""
    Myerson's auction irons. Compare it with the second-price auction, at its best reserve too.
    """)


@app.cell
def _(au, bidders, prior):
    market = au.Market(au.UniformMatroid(n=bidders.value), prior)
    result = au.evaluate_exactly(market, [au.VCG(), au.BestReserve(), au.Myerson()])
    result


@app.cell(hide_code=True)
def _(mo):
    mo.md(r"""
    ## Exercises

    1. Find settings at which the prior is regular. Does Myerson's auction still beat the best
       reserve?
    2. With one bidder the two always earn the same. Explain that from the revenue curve.
    3. Take two bids inside `prior.ironed_intervals[0]`, and call `au.Myerson().run(market, bids,
       seed=…)` with several seeds. Who wins, and what does she pay?
    """)


if __name__ == "__main__":
    app.run()
