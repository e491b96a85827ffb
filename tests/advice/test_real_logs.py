"""Timber sales of the US Forest Service, tenders of Caltrans, and eBay, each in one command."""

import pytest

from helpers import cli, ebay_file, real_file

CALTRANS = "--procurement --scale Estimate"


def advised(path, flags, page):
    result = cli("reserves", path, *flags.split(), "--json", "--report", page).json
    assert "come from a model" in page.read_text(encoding="utf-8")
    return result


def test_timber_keeps_its_floors_and_names_its_outliers(tmp_path):
    flags = "--pricing first --scale adv_value --floor adv_value"
    result = advised(real_file("usfs_timber.csv"), flags, tmp_path / "page.html")
    (group,) = result["groups"]
    assert group["recommendation"]["action"] == "keep"
    assert group["correlation"] > 0.5
    assert any("'7203' (a bid of 300,001,522,993" in each for each in result["warnings"])


def test_caltrans_gets_a_ceiling_above_the_estimate(tmp_path):
    flags = f"{CALTRANS} --outside-cost 1.5"
    (group,) = advised(real_file("caltrans.csv"), flags, tmp_path / "page.html")["groups"]
    advice = group["recommendation"]
    assert (advice["action"], advice["approximate"]) == ("set", True)
    assert 1.1 < advice["reserve"] < 1.5
    assert group["correlation"] == pytest.approx(0.62, abs=0.03)


def test_ebay_keeps(tmp_path):
    flags = "--pricing ascending --by item --floor openbid"
    groups = advised(ebay_file(), flags, tmp_path / "page.html")["groups"]
    assert [group["recommendation"]["action"] for group in groups] == ["keep"] * 3
