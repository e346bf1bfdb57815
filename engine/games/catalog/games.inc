// The built-in games, by name. NAME.cpp defines `CatalogEntry NAME_entry()`.
CORREQ_GAME(battleship)
CORREQ_GAME(goofspiel)
CORREQ_GAME(kuhn_poker)
CORREQ_GAME(leduc_poker)
CORREQ_GAME(liars_dice)
CORREQ_GAME(sheriff)
CORREQ_GAME(signaling)
