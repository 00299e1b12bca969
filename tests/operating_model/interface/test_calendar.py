import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from operating_model.interface.calendar import day_of_year, days_between, moment, period_starts
from operating_model.interface.settings.scope import SettingError


@given(
    st.dates(datetime.date(2001, 1, 1), datetime.date(2001, 12, 31)),
    st.sampled_from(["{d} {m}", "{m} {d}", "{d} {m:.3}", " {d}. {m} ", "{d}-{m:.3}"]),
    st.sampled_from([str, str.lower, str.upper]),
)
def test_dates_are_read_however_they_are_written(date, layout, case):
    written = case(layout.format(d=date.day, m=date.strftime("%B")))
    assert day_of_year(written) == date.timetuple().tm_yday - 1


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ("01/05", "day or the month first"),
        ("31 April", "April has 30"),
        ("29 February", "has 28"),
        ("1 Mai", "English month"),
        (7, "not a date"),
    ],
)
def test_dates_that_are_ambiguous_or_impossible_are_refused(written, cause):
    with pytest.raises(SettingError, match=cause):
        day_of_year(written)


def test_a_span_includes_both_its_dates_and_may_cross_new_year():
    assert days_between(day_of_year("1 May"), day_of_year("31 October")).sum() == 184
    assert days_between(day_of_year("31 December"), day_of_year("1 January")).sum() == 2


def test_periods_are_whole_months():
    assert period_starts(4).tolist() == [0, 90, 181, 273, 365]
    assert moment("1 July 2012") == 2012.5
