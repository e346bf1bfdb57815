"""Measures the tables of docs/reference/performance.md, and puts each in its place there."""

import argparse
import re

import card_tables
import cliff_tables
import engine_tables
import goal_tables
import hard_tables
import lottery_tables
import matrix_tables
import peer_tables
import rank_tables
import routing_tables
import selection_tables
from measuring import ROOT

PAGE = ROOT / "docs/reference/performance.md"
USUAL = [
    engine_tables.headline,
    engine_tables.scaling,
    engine_tables.methods,
    engine_tables.tight,
    engine_tables.simd,
    engine_tables.growth,
    cliff_tables.cliffs,
    card_tables.lone_shards,
    engine_tables.optimal,
    routing_tables.routing,
    matrix_tables.ordinary_tables,
    matrix_tables.large_tables,
    matrix_tables.matrices,
    selection_tables.selection,
    goal_tables.goal_iterations,
    goal_tables.goal_cost,
    goal_tables.goal_tables,
    goal_tables.warm_starts,
    goal_tables.explaining,
    lottery_tables.lottery,
    lottery_tables.lottery_peers,
    lottery_tables.lottery_growth,
    lottery_tables.lottery_best,
    card_tables.three_players,
    card_tables.teams,
    hard_tables.exact,
    hard_tables.limits,
    engine_tables.files,
    rank_tables.ranks5,
    peer_tables.peers_best,
    peer_tables.peers_any,
    peer_tables.peers_staged,
]
LARGE = [
    engine_tables.goofspiel5_best,
    rank_tables.subgames,
    rank_tables.goofspiel6,
    rank_tables.ranks6,
    rank_tables.shares,
]
TABLES = {measure.__name__: measure for measure in USUAL + LARGE}


def place(name: str, text: str) -> None:
    block = re.compile(rf"(<!-- table: {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    page, count = block.subn(lambda found: f"{found[1]}{text}\n{found[2]}", PAGE.read_text(encoding="utf-8"))
    if count != 1:
        raise RuntimeError(f"{PAGE} has {count} places for the table {name}")
    PAGE.write_text(page, encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "tables", nargs="*", help=f"of {', '.join(TABLES)}; by default not the last {len(LARGE)}"
    )
    parser.add_argument("--print-only", action="store_true", help="leave the page as it is")
    given = parser.parse_args()
    if unknown := set(given.tables) - set(TABLES):
        parser.error(f"no such table: {', '.join(sorted(unknown))}")
    for name in given.tables or [measure.__name__ for measure in USUAL]:
        text = TABLES[name]()
        print(text, end="\n\n", flush=True)
        if not given.print_only:
            place(name, text)


if __name__ == "__main__":
    main()
