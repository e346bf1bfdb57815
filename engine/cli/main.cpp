#include "cli/program.h"
#include "system/stop_signals.h"

int main(int argc, char** argv) {
  correq::prepare_process();
  const correq::StopSignals signals;
  return correq::run_program(argc, argv);
}
