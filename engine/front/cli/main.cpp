#include "base/system/stop_signals.h"
#include "front/cli/program.h"

int main(int argc, char** argv) {
  correq::prepare_process();
  const correq::StopSignals signals;
  return correq::run_program(argc, argv);
}
