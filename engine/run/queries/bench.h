#pragma once

#include "results/present/bench_table.h"
#include "run/problem/game_source.h"

namespace correq {

inline constexpr const char* kBenchGame = "goofspiel(ranks=5)";

/// Reads `1,2,8`. Throws InputError.
std::vector<int> parse_thread_counts(std::string_view text);

/// Times iterations on each number of threads; by default on the powers of two, and on all. The method is
/// regret minimisation in f32 for two players and the learners for any other number, unless the options say
/// otherwise. There is a notice if `earlier` timed something else. Throws Stopped.
Bench run_bench(const GameSource& source, Options options, std::vector<int> threads,
                const std::optional<Bench>& earlier, const Hooks& hooks);

}  // namespace correq
