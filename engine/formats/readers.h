// The two readers behind `parse_game`. Each starts after the list of players, and throws as Scanner does.
#pragma once

#include "formats/notice.h"
#include "formats/scanner.h"
#include "formats/tree_builder.h"

namespace correq {

void read_efg_body(Scanner& in, TreeBuilder& builder, const Notice& notice);
void read_nfg_body(Scanner& in, TreeBuilder& builder);

}  // namespace correq
