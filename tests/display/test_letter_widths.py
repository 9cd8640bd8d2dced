from epro.display.letter_widths import ems


def test_letters_widen_from_i_to_m():
    assert 0 < ems("i") < ems("t") < ems("a") < ems("A") < ems("m")


def test_a_full_width_letter_is_one_em():
    assert ems("東") == ems("Ａ") == 1


def test_a_combining_accent_takes_no_room():
    assert ems("\N{COMBINING ACUTE ACCENT}") == 0
