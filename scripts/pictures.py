"""Draws the docs' pictures. Usage: scripts/python.sh scripts/pictures.py"""

from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

import correq

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"


def save(figure: Figure, title: str, name: str) -> None:
    figure.suptitle(title)
    figure.savefig(IMAGES / name, metadata={"Date": None})


def magnify_corner(figure: Figure) -> None:
    """The two coarse concepts differ only at the tips."""
    (axes,) = figure.axes
    inset = axes.inset_axes(
        (0.68, 0.42, 0.3, 0.3), xlim=(4.05, 4.26), ylim=(1.74, 1.95), xticks=[], yticks=[]
    )
    for patch, line in zip(axes.patches, axes.lines, strict=True):
        x, y = line.get_data()
        inset.fill(x, y, color=patch.get_facecolor(), linewidth=0)
        inset.plot(x, y, color=line.get_color(), linestyle=line.get_linestyle())
    axes.indicate_inset_zoom(inset)


def main() -> None:
    matplotlib.use("svg")
    # Without a salt, the same picture would be another file each time.
    matplotlib.rcParams["svg.hashsalt"] = "correq"
    IMAGES.mkdir(exist_ok=True)

    regions = [correq.region("goofspiel(ranks=3)", concept) for concept in ("efce", "efcce", "nfcce")]
    figure = correq.plot_regions(regions)
    magnify_corner(figure)
    save(figure, "Goofspiel, 3 ranks: equilibrium payoffs", "goofspiel3-regions.svg")

    sheriff = correq.solve("sheriff(items=3,max_bribe=2,rounds=1)", objective="welfare").explain(4)
    (IMAGES / "sheriff-explained.svg").write_text(sheriff.picture or "", encoding="utf-8")

    runs = {
        label: correq.solve("goofspiel(ranks=5)", preset=preset, max_iterations=300)
        for label, preset in (("default", "auto"), ("cfr+", "cfr+"))
    }
    save(correq.plot_convergence(runs), "Goofspiel, 5 ranks: finding an EFCE", "goofspiel5-convergence.svg")
    for label, run in runs.items():
        print(f"{label}: {run.status} at iteration {run.iterations}, violation {run.violation:.3g}")


if __name__ == "__main__":
    main()
