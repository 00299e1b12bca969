import pytest

from operating_model.interface.settings.scope import closest


@pytest.mark.parametrize(
    ("written", "known", "meant"),
    [
        ("Bornhom", ["Gdansk", "Bornholm"], "Bornholm"),
        ("cdo", ["cod", "sprat"], "cod"),
        ("L50", ["l50", "l75"], "l50"),
        ("q", ["catchability", "selectivity"], "catchability"),
        ("max", ["low", "high"], "high"),
        ("max", ["first", "last"], "last"),
        ("From", ["first", "from"], "from"),
        ("q", ["selectivity"], None),
        ("l95", ["l50", "l75"], None),
        ("sam", ["vpa", "xsa"], None),
        (11, [1, 2, 10], None),
    ],
)
def test_a_suggestion_is_a_slip_or_another_word_but_never_another_thing(written, known, meant):
    assert closest(written, known) == meant
