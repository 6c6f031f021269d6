"""JupyterHub for one class on one Linux server. docs/workshop.md says how to set it up."""

import os
import subprocess
import sys
from pathlib import Path

LANGUAGE = os.environ.get("FLOOD_COURSE_LANG", "ja")
PROGRAMS = Path(sys.executable).parent
COMPILED = Path(sys.prefix, "compiled-models")

c = get_config()  # noqa: F821 (JupyterHub supplies it)

# Loopback only. Passwords must not cross a network without HTTPS, so to serve a room, either
# put an HTTPS proxy in front, or change the address and set ssl_cert and ssl_key.
c.JupyterHub.bind_url = "http://127.0.0.1:8000"

# Each learner signs in with, and works in, a Linux account. Only this group is let in.
c.JupyterHub.authenticator_class = "pam"
c.PAMAuthenticator.allowed_groups = {"flood-course"}
# Or JupyterHub would go on admitting whoever has once signed in.
c.Authenticator.allow_existing_users = False

# Numba reads only a cache that it can write to. So compile once, and give each learner a copy.
subprocess.run(
    [sys.executable, "-m", "course_lib._app.warm_up"],
    env=os.environ | {"NUMBA_CACHE_DIR": str(COMPILED)},
    check=True,
    umask=0o022,
)
# This runs as the learner, in their home folder. It never overwrites a lesson.
c.Spawner.cmd = [
    "sh",
    "-c",
    'mkdir -p .cache/numba && cp -ru "$1/." .cache/numba; exec flood-course start --hub --lang '
    '"$2"',
    "start",
    str(COMPILED),
    LANGUAGE,
]
c.Spawner.environment = {
    "PATH": f"{PROGRAMS}:/usr/bin:/bin",
    # A class shares the cores, and threads would only fight for them.
    "OPENBLAS_NUM_THREADS": "1",
    "NUMBA_NUM_THREADS": "1",
}
c.Spawner.http_timeout = 180  # A whole room signs in at the same moment.
