import pytest

from rambayes.report.wording import chance, gap, given_percent, likely, number, percent, printable


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (483.02, "483"),
        (25.49, "25.5"),
        (17919.4, "17,919"),
        (0.000116, "0.000116"),
        (2e-7, "2.00e-07"),
    ],
)
def test_numbers_keep_three_digits(value, text):
    assert number(value) == text


def test_a_share_is_never_rounded_across_a_line():
    assert percent(0.8998, against=0.9) == "89.98%"
    assert percent(0.99996) == "99.9960%"
    assert percent(0.00004) == "0.004%"
    assert (chance(0.99996), chance(1.0), chance(0.0)) == (">99.9%", "100%", "0%")
    assert (likely(1.0), likely(0.0), likely(0.5)) == (">99.9%", "<0.1%", "50.0%")
    assert given_percent(0.999999) == "99.9999%"


def test_control_characters_are_replaced():
    assert printable("a\x1b[31m가\n") == "a?[31m가\n"


def test_what_a_high_share_lacks_of_one_stays_in_sight():
    assert (number(0.999962), number(0.95, 4), number(0.9951)) == ("0.999962", "0.9500", "0.9951")
    assert (percent(0.999867), percent(0.951)) == ("99.987%", "95.1%")


def test_a_difference_of_costs_is_that_of_the_figures_shown():
    assert gap(147_523.6, 146_900.4) == 624
    assert gap(1000.4, 999.6) == pytest.approx(0.8)
