"""Rates models from a CSV of scores, with a row for each task and a column for each model.

Usage: python rate_models.py scores.csv

An average rewards whatever the list of tasks happens to repeat. Here two players each pick a model and win by
its lead, while a third picks the task that tells the two apart best. A model's rating is what a player would
gain by always picking it, against the equilibrium of most entropy: 0 at best, and less for weaker models.
"""

import csv
import sys

import numpy as np
from numpy.typing import NDArray

import correq


def rate(scores: NDArray[np.float64]) -> NDArray[np.float64]:
    """`scores` has a row for each task."""
    lead = scores[:, :, None] - scores[:, None, :]
    # Copies of a task share one weight, so that they change nothing.
    _, kinds, copies = np.unique(scores, axis=0, return_inverse=True, return_counts=True)
    models = np.ones(scores.shape[1])
    result = correq.solve(
        [abs(lead), lead, -lead], "ce", "entropy", prior=[1 / copies[kinds.ravel()], models, models]
    )
    if result.status != "converged":
        sys.exit(f"the solve ended as {result.status}")
    return result.ratings[1]


def main(path: str) -> None:
    with open(path, newline="", encoding="utf-8-sig") as file:
        header, *rows = filter(None, csv.reader(file))
    scores = np.array([row[1:] for row in rows], dtype=float)
    print(f"{'model':<12}{'rating':>8}{'average':>9}")
    ratings = rate(scores).round(4) + 0.0
    for model in np.argsort(-ratings, kind="stable"):
        print(f"{header[model + 1]:<12}{ratings[model]:>8.4f}{scores[:, model].mean():>9.3f}")


if __name__ == "__main__":
    main(sys.argv[1])
