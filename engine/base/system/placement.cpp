#include "base/system/placement.h"

#include <pthread.h>

#include <algorithm>
#include <mutex>
#include <system_error>

namespace correq {

std::vector<NumaNode> place_threads(int threads, std::vector<NumaNode> machine) {
  int cores = 0;
  for (const NumaNode& node : machine) cores += node.cores;
  if (machine.size() < 2 || threads < cores) return {NumaNode{.threads = threads}};
  const auto load = [](const NumaNode& node) { return static_cast<double>(node.threads) / node.cores; };
  for (int i = 0; i < threads; ++i) ++std::ranges::min_element(machine, {}, load)->threads;
  return machine;
}

ThreadTrial try_threads(int count) {
  std::vector<pthread_t> threads(count);
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, kWorkerStackBytes);
  const auto pass_gate = [](void* mutex) -> void* {
    const std::scoped_lock passing(*static_cast<std::mutex*>(mutex));
    return nullptr;
  };
  std::mutex gate;
  int started = 0;
  int error = 0;
  {
    const std::scoped_lock closed(gate);
    while (started < count && error == 0) {
      error = pthread_create(&threads[started], &attributes, pass_gate, &gate);
      if (error == 0) ++started;
    }
  }
  for (int i = 0; i < started; ++i) pthread_join(threads[i], nullptr);
  pthread_attr_destroy(&attributes);
  return {started, error == 0 ? "" : std::generic_category().message(error)};
}

}  // namespace correq
