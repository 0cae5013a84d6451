"""Pictures: DOT, and a self-contained HTML page. Both are drawn from the plain data of `views`."""

from __future__ import annotations

import html
import json
from pathlib import Path
from typing import Any

from buchi.report.output import whole_file
from buchi.report.pictures import dot
from buchi.report.pictures.views import View

SCRIPTS = ("dom.js", "graph.js", "grid.js", "layout.js", "program.js", "chart.js", "page.js")


def write_pictures(views: list[View], dot_path: str | None, html_path: str | None) -> None:
    if dot_path:
        with whole_file(dot_path) as out:
            for view in views:
                dot.write_view(view, out)
    if html_path:
        with whole_file(html_path) as out:
            out.write(page(views))


def page(views: list[View]) -> str:
    def asset(name: str) -> str:
        return Path(__file__).with_name(name).read_text(encoding="utf-8")

    views = [view | {"frames": list(map(_with_legs_as_steps, view["frames"]))} for view in views]
    # With no angle bracket or ampersand in it, no text can end the script element or start a comment.
    data = json.dumps(views, separators=(",", ":")).translate({ord(c): f"\\u{ord(c):04x}" for c in "<>&"})
    frame = asset("page.html").replace("/*STYLE*/", asset("page.css") + asset("program.css"))
    return frame.replace("/*SCRIPT*/", "\n".join(map(asset, SCRIPTS))).replace("/*DATA*/", data)


def _with_legs_as_steps(frame: dict[str, Any]) -> dict[str, Any]:
    return frame | frame["legs"] | {"legs": True} if "legs" in frame else frame


def notebook_frame(view: View) -> str:
    """The page in a frame of its own, so that it and the notebook keep out of each other's way."""
    style = "width:100%;height:560px;border:1px solid #8884"
    return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{html.escape(page([view]))}"></iframe>'
