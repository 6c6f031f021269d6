import ast
import inspect
import subprocess
import sys

import pytest

import course_lib


def test_importing_the_package_loads_no_science():
    code = "import course_lib, sys; print(*{'numpy', 'pandas', 'numba'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b""


def test_editors_and_python_see_the_same_names():
    imports = [
        (node.module, alias.name)
        for node in ast.walk(ast.parse(inspect.getsource(course_lib)))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("course_lib")
        for alias in node.names
    ]
    assert sorted(name for _, name in imports) == sorted(course_lib.__all__)
    for module, name in imports:
        assert getattr(course_lib, name) is getattr(__import__(module, fromlist=[name]), name)
    assert set(course_lib.__all__) <= set(dir(course_lib))
    with pytest.raises(AttributeError):
        _ = course_lib.no_such_name
