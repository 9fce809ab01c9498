"""What a tree loses with each of its leaves."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from heminode._errors import InputError
from heminode._tree import TreeLike, as_tree
from heminode.plot import _style, _tracings, _trees

# With more leaves than this, their labels would overlap.
_MOST_LABELS = 16


def lesions(
    tree: TreeLike,
    results: pd.DataFrame,
    *,
    plane: _tracings.Plane | None = None,
    labels: bool | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Colours each leaf by the change that its loss causes, from `lesion="each-leaf"`.

    `results` holds one tree at one point, from `client.run()` or `client.threshold()`. With
    `plane`, such as "xy", a traced tree is drawn in its own coordinates. `labels` gives each leaf's
    name, change and standard error; by default, a small tree has them.
    """
    shape = as_tree(tree)
    column = "onset_current_change" if "onset_current_change" in results else "rate_change_hz"
    _style.require(results, ["removed", column], 'client.run(tree, lesion="each-leaf")')
    removed = results["removed"].fillna("").astype(str)
    if removed.duplicated().any():
        raise InputError("the table holds several trees or points; select the rows of one")
    losses = results[removed != ""]
    index = {str(name): i for i, name in enumerate(shape.names or range(len(shape.parents)))}
    for name in removed[(removed != "") & ~removed.isin(index)]:
        raise InputError(f"the tree has no leaf {name!r}, so the table is of another tree")

    outline = _tracings.traced(shape, plane) if plane else _tracings.schematic(shape)
    places = outline.nodes[[index[name] for name in removed[removed != ""]]]
    ax = _style.axes(ax)
    if plane:
        size = 1.4 * _tracings.marker_size(ax, len(shape.parents), largest=10)
        _tracings.frame(ax, outline)
    else:
        width, height = outline.nodes.max(axis=0)
        size = float(np.clip(0.7 * _trees.width_in_points(ax) / (width + 1), 3, 16))
        ax.set(xlim=(-0.7, width + 0.7), ylim=(-0.3, height + 0.2 + 0.12 * height))
        ax.set_axis_off()
    _tracings.draw_lines(ax, outline, "0.55", 0.6 * size)
    ax.scatter(outline.nodes[:, 0], outline.nodes[:, 1], s=(0.4 * size) ** 2, color="0.55", lw=0)
    _tracings.mark_root(ax, outline.nodes[shape.parents.index(-1)], 0.7 * size)

    changes = losses[column].to_numpy(dtype=float)
    most = np.abs(np.nan_to_num(changes)).max(initial=0) or 1
    marks = ax.scatter(
        places[:, 0], places[:, 1], s=size**2, c=changes, cmap="RdBu_r", vmin=-most, vmax=most,
        edgecolor="0.2", linewidth=min(0.6, size / 15), zorder=4,
    )  # fmt: skip
    ax.figure.colorbar(marks, ax=ax, label=_style.axis_label(column), aspect=30)
    if len(losses) <= _MOST_LABELS if labels is None else labels:
        errors = losses.get(_style.ERRORS.get(column, ""), [np.nan] * len(losses))
        for name, place, change, error in zip(
            losses["removed"], places, changes, errors, strict=True
        ):
            ax.annotate(
                f"{name}\n{_change_text(change, error)}", place, (0, 0.5 * size + 2),
                textcoords="offset points", ha="center", va="bottom", size="x-small", zorder=5,
                parse_math=False, bbox=_tracings.LABEL_BOX,
            )  # fmt: skip
    value = "onset_current" if column == "onset_current_change" else "rate_hz"
    intact = list(results[value][removed == ""]) if value in results else []
    start = "".join(f" (intact: {_style.value_label(value, number)})" for number in intact)
    ax.set_title(f"Effect of losing each leaf{start}", size="medium")
    return ax


def _change_text(change: float, error: float) -> str:
    if np.isnan(change):
        return "undefined"
    if not error > 0:
        return f"{change:+.3g}".replace("-", "−")
    decimals = max(0, -int(np.floor(np.log10(error))))
    return f"{change:+.{decimals}f} ± {error:.{decimals}f}".replace("-", "−")
