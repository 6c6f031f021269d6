"""Compile the kernels before a lesson needs them.

`python -m course_lib._app.warm_up` does it now, and `behind.start` while JupyterLab is open.
"""
