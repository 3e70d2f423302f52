from PySide6.QtCore import Qt


def pair(user):
    for key, text in (("mu0", "10"), ("mu1", "10.8944271909999"), ("sigma", "2"), ("n", "5")):
        user.type(f"model.{key}", text, wait=False)
    user.choose("kind", "mean-and-spread")


def test_typing_both_limits_gives_the_pairs_arls(user):
    pair(user)
    assert user.figures()[0] == "370.0"
    user.type("h", "4.77")
    assert user.field("mode").currentData() == "limit"
    user.type("spread_h", "3.725")
    user.type("sigma_ratio", "1.5")
    assert user.figures()[0] == "214.4"


def test_a_narrower_spread_stays_watched_in_every_mode(user):
    pair(user)
    user.unfold("More settings")
    user.qtbot.keyClick(user.field("spread_two_sided"), Qt.Key.Key_Space)
    user.wait()
    for mode in ("limit", "arl0"):
        user.choose("mode", mode)
        assert len(user.figures()) == 4
        assert abs(float(user.figures()[0]) - 370) < 1
    user.choose("mode", "limit")
    user.field("spread_lower_h").clear()
    user.type("spread_lower_h", " ")
    user.choose("mode", "arl0")
    assert (len(user.figures()), user.field("spread_two_sided").isChecked()) == (3, False)
