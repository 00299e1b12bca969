import numpy as np
import pytest

from operating_model.economics.settings import net_present_value
from tests.money import fleet, refused
from tests.support import small

FALLING = np.arange(100, 0, -10)


def test_net_present_values_match_table_c_1_1():
    assert net_present_value(FALLING, 0.05) == pytest.approx(478.436, abs=5e-4)
    assert net_present_value(FALLING[::-1], 0.05) == pytest.approx(413.425, abs=5e-4)


def test_each_fleet_is_discounted_at_its_own_rate():
    by_year_and_fleet = np.stack([FALLING, FALLING], axis=1)
    values = net_present_value(by_year_and_fleet, [0.05, 0], axis=0)
    assert values == pytest.approx([478.436, 550], abs=5e-4)


def test_rates_differ_by_account_and_country():
    rates = small(
        fleets={"boats": {"country": "DK"}, "others": fleet(country="SE")},
        discount_rates={"fleets": 0.08, "treasury": {"DK": 0.02, "SE": 0.03}},
    ).settings.discount_rates
    assert rates.by_fleet("fleets") == pytest.approx([0.08, 0.08])
    assert rates.by_fleet("treasury") == pytest.approx([0.02, 0.03])
    assert rates.by_fleet("society") == pytest.approx([0.05, 0.05])


def test_a_rate_in_percent_or_at_random_is_refused():
    assert "Write 15% as 0.15" in refused(discount_rates={"society": 4})
    drawn = {"distribution": "uniform", "low": 0, "high": 0.1}
    assert "cannot be random" in refused(discount_rates={"society": drawn})
