"""Correlated equilibria (EFCE, EFCCE and NFCCE) of extensive-form games.

The names in ``__all__`` are public and stay stable. Modules that start with an underscore are private.
"""

from correq import _engine
from correq._commands import bench, convert, games, info, region, verify
from correq._convergence import plot_convergence
from correq._errors import InputError, LimitError
from correq._explanation import Explanation
from correq._game import Game
from correq._listener import Progress
from correq._meta_solvers import meta_solver
from correq._mixture import Mixture, Profile
from correq._plots import plot_regions
from correq._records import Info, Recommendation, Region, Verdict
from correq._report import report
from correq._result import Result
from correq._runs import explain, load, resume, solve, sweep
from correq._tree import Chance, Decision, Infoset

__version__: str = _engine.version

__all__ = [
    "Chance",
    "Decision",
    "Explanation",
    "Game",
    "Info",
    "Infoset",
    "InputError",
    "LimitError",
    "Mixture",
    "Profile",
    "Progress",
    "Recommendation",
    "Region",
    "Result",
    "Verdict",
    "bench",
    "convert",
    "explain",
    "games",
    "info",
    "load",
    "meta_solver",
    "plot_convergence",
    "plot_regions",
    "region",
    "report",
    "resume",
    "solve",
    "sweep",
    "verify",
]
