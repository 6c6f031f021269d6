"""In a real kernel, as Jupyter would send the cells."""

import pytest
from jupyter_client.manager import start_new_kernel

from course_lib import InputError
from course_lib.teaching import require_range

SET_UP = """from course_lib import Linear
from course_lib.teaching import require_range, start_lesson
start_lesson("en")"""
RANGE = 'require_range("area", area, 1, 5)\nhectares = 100 * area'
REFUSED = "This cell was not run"


@pytest.fixture(scope="module")
def client():
    manager, client = start_new_kernel()
    yield client
    client.stop_channels()
    manager.shutdown_kernel(now=True)


@pytest.fixture
def run(client):
    """`run(code)` gives what the cell printed, or what is shown of its error."""

    def run(code, cell_id=None):
        content = {"code": code, "silent": False, "stop_on_error": False}
        request = client.session.msg("execute_request", content, metadata={"cellId": cell_id})
        client.shell_channel.send(request)
        reply, printed = client.get_shell_msg(timeout=60)["content"], ""
        while (message := client.get_iopub_msg(timeout=60))["content"] != {
            "execution_state": "idle"
        } or message["parent_header"]["msg_id"] != request["header"]["msg_id"]:
            printed += message["content"].get("text", "")
        return printed if reply["status"] == "ok" else "ERROR " + "\n".join(reply["traceback"])

    for code in (SET_UP, "box = [1]", "# Input cell\narea = 2", RANGE):
        assert run(code) == ""
    return run


def test_an_input_error_is_its_message_and_other_errors_keep_their_traceback(run):
    from course_lib import Linear

    with pytest.raises(InputError) as raised:
        Linear(-1)
    assert run("Linear(-1)") == f"ERROR {raised.value}"
    assert "Traceback" in run("1 / 0")
    assert run("print(hectares)") == "200\n"  # Neither was the input's failure.


@pytest.mark.parametrize("comment", ["# Input cell. Change it", "# 入力セル"])
@pytest.mark.parametrize("line", ["area = ３", "area = 3 km2", " area = 3", "area = 3; Linear(-1)"])
def test_after_a_failed_input_cell_later_cells_refuse_until_it_runs_well(run, comment, line):
    assert run(f"{comment}\nyears = 1\n{line}").startswith("ERROR")
    assert REFUSED in run(RANGE) and REFUSED in run("print(hectares)")
    assert run(f"{comment}\narea = 3") + run(RANGE) + run("print(hectares)") == "300\n"


def test_run_all_gets_through_the_cells_above_but_no_stale_number_is_shown(run):
    run("# Input cell\narea = mine")
    assert run(SET_UP) + run("mine = 3 * len(box)\nprint(mine)") == "3\n"
    assert REFUSED in run("print(hectares)")
    assert run("# Input cell\narea = mine") + run(RANGE) + run("print(hectares)") == "300\n"


def test_a_value_put_in_after_the_input_cell_is_used_and_checked(run):
    assert run("area = 4") + run(RANGE) + run("print(hectares)") == "400\n"
    assert run("area = 40") + run(RANGE) == "ERROR area is 40, but this lesson works from 1 to 5."
    assert REFUSED in run("print(hectares)")
    assert "area is 40" in run(RANGE)


def test_the_input_cell_is_still_known_once_its_comment_is_deleted(run):
    run("# Input cell\narea = 3", "input")
    run("area = 3 km2", "input")
    assert REFUSED in run("print(hectares)", "later")
    assert run("area = 3", "input") + run("print(area)", "later") == "3\n"


@pytest.mark.parametrize("value", [0.999, 5.0000001, None, "３", float("nan")])
def test_a_value_beyond_the_range_is_named(value):
    require_range("area_km2", 1, 1, 5)
    require_range("area_km2", 5, 1, 5)
    with pytest.raises(InputError, match=f"area_km2 is {value!r}"):
        require_range("area_km2", value, 1, 5)


def test_a_note_is_shown_once_in_a_cell_and_again_in_each_run(run):
    code = """from course_lib._base.errors import warn
for text in ("A gap.", "A gap.", "A short year.", "A gap."):
    warn(text)"""
    assert run(code) == run(code) == "Note: A gap.\nNote: A short year.\n"
