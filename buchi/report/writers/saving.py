"""Write an edited model in the format that a file's extension names."""

from __future__ import annotations

from collections.abc import Iterable

from buchi.automata.automaton import Automaton
from buchi.automata.transition_system import TransitionSystem
from buchi.base.errors import UsageError
from buchi.base.limits import Budget
from buchi.checking.formats import built_in_for, extension_of
from buchi.report.output import whole_file
from buchi.report.writers import edge_list, hoa, never, robots


def format_for(model: Automaton, path: str) -> str:
    """Return the format that a path's extension names. Raise UsageError if the model cannot be written in it."""
    is_robot = isinstance(model, TransitionSystem)
    usual = "yaml" if is_robot else "hoa"
    chosen = built_in_for(extension_of(path)) or usual
    is_grid = isinstance(model, TransitionSystem) and model.grid is not None
    if chosen not in (usual, "hoa", "grph", "never") and not (chosen == "grid" and is_grid):
        raise UsageError(f"this model cannot be saved as {extension_of(path)}; name the file .{usual}")
    return chosen


def save(model: Automaton, path: str, left_out: Iterable[str]) -> list[str]:
    """Write the model, and return warnings about what the file does not keep."""
    chosen = format_for(model, path)
    lost = list(left_out)
    with whole_file(path) as out:
        if chosen == "hoa":
            hoa.write(model, out, keep_names=True)
        elif chosen == "never":
            never.write(model, out, Budget())
        elif chosen == "grph":
            edge_list.write(model, out)
            lost += edge_list.losses(model)
        else:
            assert isinstance(model, TransitionSystem)
            lost += robots.write_map(model, out) if chosen == "grid" else robots.write_yaml(model, out)
    return [f"{path} does not keep the model's {' or '.join(lost)}"] if lost else []
