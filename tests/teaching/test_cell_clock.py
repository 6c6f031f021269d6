from contextlib import contextmanager

from course_lib.teaching import _cell_clock


def test_a_long_wait_names_the_stop_button(monkeypatch, capsys):
    printed = []

    @contextmanager
    def ticking(show):
        for seconds in (3, 10):
            show(seconds, "")
            printed.append(capsys.readouterr().out)
        yield

    monkeypatch.setattr(_cell_clock, "ticking", ticking)
    monkeypatch.setattr(_cell_clock, "is_bar_open", lambda: False)
    _cell_clock._start(None)
    _cell_clock._stop(None)
    assert ["Working" in each for each in printed] == [True, True]
    assert ["press ■" in each for each in printed] == [False, True]
