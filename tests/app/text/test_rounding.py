from subpair_app.text import formatting as fmt


def test_guarantees_are_never_rounded_up():
    assert (fmt.at_least(0.2999), fmt.at_least(0.29), fmt.at_least(0.9876, 1)) == (
        "29%",
        "29%",
        "98.7%",
    )
    assert (fmt.proven(1 - 1e-9), fmt.proven(1 - 1e-6)) == ("100%", "99.999%")
    assert fmt.proven(0.99959) == "99.95%"
    assert (fmt.percent(0.999), fmt.percent(1.0)) == ("99%", "100%")
