#pragma once

namespace correq {

/// While one lives, SIGINT, SIGTERM, SIGHUP, SIGUSR1, SIGUSR2 and SIGXCPU only ask for a stop, and a second
/// SIGINT ends the process at once with code 130. A signal that is ignored, as under nohup, stays so. The
/// last one to be destroyed restores the earlier handlers and clears the request.
class StopSignals {
 public:
  StopSignals();
  StopSignals(const StopSignals&) = delete;
  StopSignals& operator=(const StopSignals&) = delete;
  ~StopSignals();

  /// Cheap, and safe from any thread.
  static bool requested();
};

}  // namespace correq
