"""Make a saved explorer show its picture when the notebook is opened again.

A saved widget is only a link into a kernel. Once that kernel is gone, JupyterLab shows an error
in its place, unless the link is dropped. Only the course's own widgets are touched.
"""

from typing import Any

HAS_STAND_IN = "flood_course_stand_in"
# An explorer's animation, for the site. It is kept in the output's metadata, which JupyterLab
# does not show and nbval does not compare.
FILM = "flood_course_film"
_WIDGET_LINK = "application/vnd.jupyter.widget-view+json"


def unlink_widgets(notebook: dict[str, Any]) -> None:
    for cell in notebook.get("cells", []):
        for output in cell.get("outputs", []):
            if output.get("metadata", {}).get(HAS_STAND_IN):
                output.get("data", {}).pop(_WIDGET_LINK, None)


def on_save(model: dict[str, Any], **_: Any) -> None:
    """Jupyter Server's pre-save hook."""
    if model.get("type") == "notebook" and isinstance(model.get("content"), dict):
        unlink_widgets(model["content"])
