"""A live sale, with an environment and samples but no priors."""

import pytest

import auctions as au

SEATS = au.UniformMatroid(3, 1, labels=["Ann", "Bo", "Cy"])


def with_reserve(timing):
    return au.OPM("rehearsal", reserve=au.SampleReserve(timing=timing))


def test_a_sample_reserve_asks_for_a_second_sample():
    with pytest.raises(au.InputError, match=r"must be 2 rows of 3 numbers.*sample reserve"):
        with_reserve("lazy").open(SEATS, [1, 2, 3])


def test_a_lazy_reserve_asks_for_the_bid_of_one_who_declines():
    sale = with_reserve("lazy").open(SEATS, [[1, 2, 3], [8, 0, 0]])
    offer = sale.offer("Ann")
    assert (offer.price, offer.bid_if_no) == (8, True)
    with pytest.raises(au.InputError, match="needs her bid"):
        sale.answer(False)
    assert not sale.answer(bid=5)
    assert sale.offer("Bo").price == float("inf")


def test_an_eager_reserve_takes_no_for_an_answer():
    sale = with_reserve("eager").open(SEATS, [[1, 2, 3], [8, 0, 0]])
    sale.offer("Ann")
    sale.answer(False)
    assert sale.offer("Bo").price == 3
    assert sale.answer(bid=4)
    assert (sale.winner_labels, sale.payments) == (("Bo",), (0, 3, 0))


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        (lambda sale: sale.answer(True), "call offer"),
        (lambda sale: sale.offer("Anne"), "did you mean 'Ann'"),
        (lambda sale: (sale.offer(0), sale.offer(1)), "'Ann' has not answered"),
        (lambda sale: (sale.offer(0), sale.answer(False), sale.offer(0)), "has had her offer"),
        (lambda sale: (sale.offer(0), sale.answer(5)), "write bid=5"),
        (lambda sale: (sale.offer(0), sale.answer(True, bid=1)), "does not buy at 2"),
        (
            lambda sale: (sale.offer(0), sale.answer(True), sale.offer(1), sale.answer(True)),
            "no offer",
        ),
    ],
)
def test_steps_out_of_turn_are_refused(steps, message):
    with pytest.raises(au.InputError, match=message):
        steps(au.PostedPrices(2).open(SEATS))


def test_an_spm_says_who_is_next():
    sale = au.SPM("rehearsal", [2, 0, 1]).open(SEATS, [1, 2, 3])
    with pytest.raises(au.InputError, match="bidder 'Cy' is next"):
        sale.offer("Ann")
    assert sale.offer().label == "Cy"
