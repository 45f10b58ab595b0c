from visiting import messages, visit


def test_a_link_with_a_site_both_kept_and_banned_keeps_its_other_bans():
    app = visit(keep="79", ban="164,79,66", n=3)
    scenario = app.session_state["scenario"]
    assert (scenario.keep, scenario.ban) == (("79",), ("164", "66"))
    assert "both kept and banned" in messages(app.warning)
    assert "Left out of ban: 79." in messages(app.warning)
