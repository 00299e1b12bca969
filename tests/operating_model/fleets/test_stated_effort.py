import numpy as np
import pytest

import mse
from tests.operating_model.grounds import days, monthly_days, net, sea
from tests.support import outcome


def test_table_a_4_3_1():
    table = {"first": [0.2, 0.3, 0.5], "second": [0.3, 0.4, 0.3], "third": [0.5, 0.3, 0.2]}
    riggings = {
        name: net(1, share=dict(zip("abc", shares, strict=True))) for name, shares in table.items()
    }
    scenario = sea(areas={"a": 0.3, "b": 0.5, "c": 0.2}, fleet={"riggings": riggings})
    effort = outcome(scenario)["effort_by_rigging"][0, 0, 0].T
    assert effort == pytest.approx(np.array([[60, 90, 150], [150, 200, 150], [100, 60, 40]]))


def test_riggings_without_a_share_divide_the_rest():
    riggings = {"one": net(1, share=0.6), "two": net(1), "three": net(1)}
    effort = outcome(sea(fleet={"riggings": riggings}))["effort_by_rigging"][0, 0, 0]
    assert effort.sum(axis=1) == pytest.approx([600, 200, 200])


def test_capacity_holds_in_each_period():
    scenario = sea(fleet={"effort.periods": [0.7, 0.1, 0.1, 0.1]}, periods=4)
    assert monthly_days(scenario)[:4].sum(axis=1) == pytest.approx([500, 100, 100, 100])
    assert outcome(scenario)["limited_by"][0, 0, 0] == 1


def test_days_can_be_forced_by_year_period_and_area(tmp_path):
    logbook = "year,period,a,b\n2010,1,100,300\n2010,2,0,0\n2011,1,0,50\n2011,2,70,10\n"
    (tmp_path / "days.csv").write_text(logbook)
    effort = {"days_by_area": str(tmp_path / "days.csv"), "per": "period"}
    found = monthly_days(sea(fleet={"effort": effort}, periods=2, years={"last": 2011}))
    assert found == pytest.approx(np.array([[100, 300], [0, 0], [0, 50], [70, 10]]))


@pytest.mark.parametrize(
    ("more", "expected"),
    [({}, [200, 200]), ({"periods": [0.75, 0.25]}, [300, 100]), ({"per": "period"}, [400, 400])],
)
def test_days_by_area_are_a_years_unless_they_are_per_period(more, expected):
    effort = {"days_by_area": {"b": 400}, **more}
    found = monthly_days(sea(fleet={"effort": effort}, periods=2))
    assert found[-2:] == pytest.approx(np.transpose([[0, 0], expected]))


def by_density(density, surfaces, **parts):
    effort = {"effort": {"days": 1000, "density": density}}
    return sea(areas=dict.fromkeys(surfaces, 1), fleet=effort, surfaces=surfaces, **parts)


@pytest.mark.parametrize(
    ("factors", "expected"),
    [([1, 1, 1, 2, 2], [0.714] * 3 + [1.429] * 2), ([1, 1, 1, 0, 0], [1.667] * 3 + [0, 0])],
)
def test_osmoses_maps_are_normalised_to_a_mean_of_one(factors, expected):
    scenario = by_density(dict(zip("abcde", factors, strict=True)), dict.fromkeys("abcde", 7))
    assert days(scenario)[0] / 200 == pytest.approx(expected, abs=5e-4)


@pytest.mark.parametrize(("density", "expected"), [(1, [250, 750]), ({"a": 3, "b": 1}, [500, 500])])
def test_days_go_by_density_times_surface(density, expected):
    assert days(by_density(density, {"a": 10, "b": 30}))[0] == pytest.approx(expected)


def test_a_period_with_an_empty_map_is_not_fished():
    effort = monthly_days(by_density([1, 0], {"a": 1, "b": 1}, periods=2))
    assert effort[:2] == pytest.approx(np.array([[250, 250], [0, 0]]))


PORTS = {
    "town": {"population": {2010: 1000, 2011: 2000}, "distances": {"a": 5, "b": 40}},
    "village": {"population": 200, "distances": {"a": 20, "b": 10}},
}


@pytest.mark.parametrize(
    ("reach", "expected"),
    [(None, [[240, 240], [440, 440]]), (10, [[220, 90], [420, 140]])],
)
def test_recreational_days_follow_the_ports_people(reach, expected):
    fleet = {"ports": list(PORTS), "effort.days": 4}
    fleet["effort.recreational"] = {"participation": 0.1, "reach": reach}
    result = outcome(sea(fleet=fleet, ports=PORTS))
    assert result["effort"][0, :2, 0] == pytest.approx(np.array(expected))
    assert result["landings"][0, :2, 0, 0] == pytest.approx(np.sum(expected, axis=1))


ANGLERS = {"effort.recreational": {"participation": 0.1}}


@pytest.mark.parametrize(
    ("fleet", "parts", "words"),
    [
        ({"effort": {"days": 1}}, {}, "needs `areas`"),
        ({"effort.days_by_area": {"a": 1}}, {}, "follows from `days_by_area`"),
        ({"effort.per": "period"}, {}, "no effect without `days_by_area`"),
        ({"effort": {"days_by_area": 5}}, {}, "must be given for each area"),
        ({"effort": {"days_by_area": {"a": [1, 2]}}}, {"periods": 2}, "Add `per: period`"),
        ({"effort.density": 1}, {}, "no effect beside `areas`"),
        ({"effort": {"days": 1, "density": 1}}, {}, "needs the scenario's `surfaces`"),
        ({"effort.displaced_to": "neighbours"}, {}, "needs the scenario's `neighbours`"),
        ({"ports": "twon"}, {"ports": PORTS}, 'Did you mean "town"'),
        (ANGLERS, {}, "needs the fleet's `ports`"),
        ({**ANGLERS, "ports": "quay"}, {"ports": {"quay": {}}}, "needs the `population`"),
        ({}, {"neighbours": {"a": "a"}}, "cannot border itself"),
    ],
)
def test_settings_that_cannot_be_obeyed_are_refused(fleet, parts, words):
    with pytest.raises(mse.ScenarioError, match=words):
        sea(fleet=fleet, **parts)
