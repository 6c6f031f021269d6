import queue

from course_lib._base import progress
from course_lib._base.progress import counted, ticking


def test_a_long_wait_says_which_part_of_each_loop_is_under_way(monkeypatch):
    monkeypatch.setattr(progress, "_PATIENCE_S", 0)
    monkeypatch.setattr(progress, "_TICK_S", 0.001)
    shown = queue.Queue()

    def wait_for(text):
        while shown.get(timeout=30) != text:
            pass
        return text

    with ticking(lambda _seconds, counts: shown.put(counts)):
        seen = [
            wait_for(f"Rivers {river}/2, Floods {flood}/3")
            for river in counted("Rivers", [1, 2])
            for flood in counted("Floods", [1, 2, 3])
        ]
        assert len(seen) == 6 and wait_for("") == ""


def test_quick_work_shows_nothing_and_a_broken_loop_is_forgotten():
    shown = []
    with ticking(lambda *call: shown.append(call)):
        for _ in counted("Floods", [1, 2, 3]):
            break
    assert not shown and not progress._counts
