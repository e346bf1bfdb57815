// The two readers behind `parse_game`. Each starts after the list of players, and throws as Scanner does.
#pragma once

#include "games/formats/notice.h"
#include "games/formats/scanner.h"
#include "games/formats/tree_builder.h"

namespace correq {

void read_efg_body(Scanner& in, TreeBuilder& builder, const Notice& notice);
void read_nfg_body(Scanner& in, TreeBuilder& builder);

}  // namespace correq
