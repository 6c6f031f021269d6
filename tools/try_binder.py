"""Go as near to Binder as one can without Docker.

python -m tools.try_binder NEW_FOLDER [PACKAGE ...]

It needs Linux, root, micromamba and Chromium. It builds repo2docker's base environment, installs
the last commit as the user nobody with our requirements and postBuild, and starts a plain Jupyter
server that is told that it has another processor. Then it runs four notebooks and a large upload.
Any PACKAGE is left out of the base environment, for a mirror of conda-forge that lacks it.
"""

import json
import os
import secrets
import socket
import subprocess
import sys
import time
from importlib.resources import files
from pathlib import Path

import psutil
import yaml

from tools import live_lab

ROOT = Path(__file__).resolve().parents[1]
NOTEBOOKS = ("00_*", "03_*", "11_*", "my_river")
MOST_MB = 1000
ANOTHER_PROCESSOR = """
import llvmlite.binding
llvmlite.binding.get_host_cpu_name = lambda: "nehalem"
llvmlite.binding.get_host_cpu_features = llvmlite.binding.targets.FeatureMap
"""


def as_visitor(top: Path, **more: str) -> dict:
    """Arguments for subprocess. On Binder, the repository is the home folder."""
    own = {name: value for name, value in os.environ.items() if name.startswith("PIP_")}
    own |= {"HOME": str(top / "home"), "PATH": f"{top}/env/bin:/usr/bin:/bin", "LANG": "C.UTF-8"}
    return {"env": own | more, "cwd": top / "home", "user": "nobody", "group": "nogroup"}


def build(top: Path, left_out: list[str]) -> None:
    base = files("repo2docker") / "buildpacks/conda/environment.py-3.11.yml"
    (top / "home").mkdir(parents=True)
    create = [
        "micromamba",
        "create",
        "-qy",
        "--always-copy",
        "-p",
        top / "env",
        "-c",
        "conda-forge",
    ]
    wanted = yaml.safe_load(base.read_text())["dependencies"]
    create += [each for each in wanted if each.partition("=")[0] not in left_out]
    subprocess.run(create, check=True)
    commit = subprocess.check_output(["git", "archive", "HEAD"], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", top / "home"], input=commit, check=True)
    subprocess.run(["chown", "-R", "nobody:nogroup", top], check=True)
    for step in ("pip install -q --no-cache-dir -r binder/requirements.txt", "binder/postBuild"):
        subprocess.run(step.split(), check=True, **as_visitor(top))


def compiled_files(top: Path) -> set[Path]:
    return set(top.rglob("*.nbc"))


def memory_mb(server: subprocess.Popen) -> float:
    """The server's present memory, and the most that each of its kernels has had."""
    total_kb = psutil.Process(server.pid).memory_info().rss / 1024
    for kernel in psutil.Process(server.pid).children(recursive=True):
        status = Path(f"/proc/{kernel.pid}/status").read_text()
        total_kb += int(status.partition("VmHWM:")[2].split()[0])
    return total_kb / 1024


def upload_12_mb(page, top: Path) -> None:
    rows = (f"2020-06-{1 + n // 24:02} {n % 24}:00,1,{'x' * 50_000}" for n in range(240))
    (top / "rain.csv").write_text("\n".join(["time,rain_mm,remark", *rows]))
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Add files").click()
    chooser.value.set_files(top / "rain.csv")
    page.get_by_text("This is the example").wait_for()  # So the kernel has received it.


def visit(top: Path) -> list[str]:
    """What went wrong."""
    (top / "other").mkdir(exist_ok=True)
    (top / "other" / "sitecustomize.py").write_text(ANOTHER_PROCESSOR)
    settings = top / "other" / "@jupyterlab/notebook-extension/tracker.jupyterlab-settings"
    settings.parent.mkdir(parents=True, exist_ok=True)
    settings.write_text(json.dumps({"windowingMode": "none"}))  # So that every cell can be found.
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    about = {"url": f"http://127.0.0.1:{port}/", "token": secrets.token_hex()}
    command = ["binder/start", "jupyter", "lab", "--no-browser", "--log-level=ERROR"]
    command += ["--ip=127.0.0.1", f"--port={port}", "--port-retries=0"]
    places = {"PYTHONPATH": str(top / "other"), "JUPYTERLAB_SETTINGS_DIR": str(top / "other")}
    before, problems = compiled_files(top), []
    server = subprocess.Popen(command, **as_visitor(top, JUPYTER_TOKEN=about["token"], **places))
    try:
        while server.poll() is None and not psutil.Process(server.pid).net_connections():
            time.sleep(0.2)
        with live_lab.browser_page() as page:
            for pattern in NOTEBOOKS:
                (path,) = (top / "home" / "notebooks").glob(f"{pattern}.ipynb")
                live_lab.open_notebook(page, about, f"notebooks/{path.name}")
                started_s = time.monotonic()
                live_lab.run_all(page)
                seconds, used_mb = time.monotonic() - started_s, memory_mb(server)
                print(f"{path.name}: {seconds:.0f} s, {used_mb:.0f} MB", flush=True)
                page.locator(live_lab.PICTURE).first.wait_for(state="attached")
                if page.locator('[data-mime-type$=".stderr"], [data-mime-type$=".error"]').count():
                    problems.append(f"{path.name} shows an error")
                if used_mb > MOST_MB:
                    problems.append(f"{path.name} takes more than {MOST_MB} MB")
                if pattern == "my_river":
                    upload_12_mb(page, top)
                live_lab.close_notebooks(page, about)
    finally:
        server.terminate()
        server.wait(30)
    return problems + [f"{path} was compiled again" for path in compiled_files(top) - before]


if __name__ == "__main__":
    folder = Path(sys.argv[1]).resolve()
    if not folder.exists():  # A second run uses what the first one built.
        build(folder, sys.argv[2:])
    sys.exit("\n".join(visit(folder)) or print("All ran, with nothing compiled again."))
