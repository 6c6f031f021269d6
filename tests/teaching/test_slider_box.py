import pytest

from course_lib.teaching._explorer import log_slider, slider
from course_lib.teaching._slider_box import with_box


def parts_of(control):
    said = []
    return *with_box(control, said.append).children, said


@pytest.mark.parametrize("value", [0, 0.003, 0.03, 0.7, 17.0612345678, 200, 345.678, 7e5])
def test_a_slider_holds_its_start_exactly_and_its_ends_can_be_reached(value):
    for control in (slider("k", value, 1, 200, 0.5), log_slider("k", value, 1, 200)):
        handle, box, _ = parts_of(control)
        assert control.value == value and float(box.value) == pytest.approx(value, rel=1e-5)
        handle.value = (handle.min + handle.max) // 2
        handle.value = handle.min
        assert control.value == pytest.approx(min(value, 1), rel=1e-11)
        handle.value = handle.max
        assert control.value == pytest.approx(max(value, 200), rel=1e-11)


@pytest.mark.parametrize(
    "control", [slider("p", 0.4648, 0.2, 1.5, 0.01), log_slider("k", 7, 1, 200)]
)
def test_dragging_gives_rising_values_that_are_just_what_the_box_shows(control):
    (handle, box, _), values = parts_of(control), []
    for place in range(handle.min, handle.max + 1):
        handle.value = place
        assert handle.value == place and float(box.value) == control.value and len(box.value) < 5
        values.append(control.value)
    assert values == sorted(set(values)) and len(values) > 100


@pytest.mark.parametrize(
    ("typed", "value", "shown", "remark"),
    [
        ("16", 16, "16", ""),
        ("１６．２５", 16.25, "１６．２５", ""),
        ("16.123456789", 16.123456789, "16.123456789", ""),
        ("200", 200, "200", ""),
        ("1,500", 200, "200", "k goes from 1 to 200 here."),
        ("-3", 1, "1", "k goes from 1 to 200 here."),
        ("1,5", 20, "20", "For k, type one number, without its unit."),
        ("", 20, "20", "For k, type one number, without its unit."),
    ],
)
def test_a_typed_value_stays_or_the_reader_is_told_why_not(typed, value, shown, remark):
    control = log_slider("k", 20, 1, 200)
    handle, box, said = parts_of(control)
    box.value = typed
    assert (control.value, box.value, said) == (value, shown, [remark])
    assert 10 ** (handle.value / 100) == pytest.approx(value, rel=0.012)


def test_a_slider_with_nothing_between_its_steps_says_so():
    control = slider("t", 20, 10, 180, 5, steps_only=True)
    _, box, said = parts_of(control)
    box.value = "33"
    assert (control.value, box.value, said) == (35, "35", ["t goes in steps of 5."])
