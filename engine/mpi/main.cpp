#include "catalog/registry.h"
#include "cli/commands.h"
#include "cli/program.h"
#include "mpi/mpi_network.h"
#include "spread/following.h"
#include "spread/rank_team.h"
#include "system/stop_signals.h"

int main(int argc, char** argv) {
  using namespace correq;
  prepare_process();
  const StopSignals signals;
  MpiNetwork network(argc, argv);
  if (!network.fault().empty()) {
    if (network.rank() == 0) Console(false).fail(network.fault());
    return static_cast<int>(ExitCode::kFailure);
  }
  if (network.rank() > 0) return follow_orders(network, StopSignals::requested, make_builtin_game);
  RankTeam team(network);
  const int exit_code = run_program(argc, argv, &team);
  team.dismiss(exit_code);
  return exit_code;
}
