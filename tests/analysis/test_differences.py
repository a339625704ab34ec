"""What tells two scenarios apart."""

from jaxship import Scenario
from jaxship.analysis.differences import differences, distinct_names


def test_only_what_differs_is_listed_and_a_lacking_shock_takes_one_row():
    first = Scenario.from_dict({"closure": {"gate": "suez", "days": 30, "share": 0.5}})
    second = Scenario.from_dict(
        {
            "closure": {"gate": "Suez Canal", "days": 30, "share": 0.8, "classes": "dry_bulk"},
            "strike": {"ports": "Oslo", "hours": 12},
            "behaviour": "adaptive",
        }
    )
    assert differences(first, second) == [
        ("Suez, closure: share of ships", "50%", "80%"),
        ("Suez, closure: which ships", "all", "dry bulk"),
        ("Oslo, strike", "no", "12 hours"),
        ("Adaptive ships", "no", "yes"),
    ]


def test_two_with_one_subject_get_names_that_differ():
    plain, told = (Scenario.closing("suez", 30, info) for info in ("none", "full"))
    assert distinct_names(plain, told)[0] == "Closing Suez for 30 days (what ships know: no notice)"
    assert len(set(distinct_names(plain, plain))) == 2
    assert differences(plain, Scenario.closing("suez", 30, given="red-sea"))[0][1:] == ("no", "yes")
