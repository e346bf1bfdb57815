#include "base/system/stop_signals.h"
#include "front/cli/commands.h"
#include "front/cli/program.h"
#include "front/mpi/mpi_network.h"
#include "games/catalog/registry.h"
#include "run/spread/following.h"
#include "run/spread/rank_team.h"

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
