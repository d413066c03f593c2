from iola.text import decode, first_guessed_line, quoted


def test_unicode_and_western_text_can_share_a_file():
    data = "é\r\n".encode() + "é€\r".encode("cp1252")
    assert decode(data) == "é\né€\n"
    assert first_guessed_line(data) == 2
    assert first_guessed_line("é".encode("utf-16")) is None


def test_a_quoted_value_is_short_and_cannot_steer_a_terminal():
    assert quoted("\x1b[2J" + "a" * 1000) == '"?[2J' + "a" * 36 + '..."'
