#include "solvers/lottery/stage_graph.h"

#include <tbb/flow_graph.h>

#include <deque>

#include "base/parallel_for.h"
#include "base/system/flush_denormals.h"

namespace correq {

struct StageGraph::Flow {
  using Message = tbb::flow::continue_msg;

  explicit Flow(const std::vector<Task>& tasks) {
    for (const Task& task : tasks) {
      auto& node = nodes.emplace_back(graph, [this, &task](const Message& message) {
        parallel_ranges(task.parts, [&](std::size_t begin, std::size_t end) {
          const FlushDenormals flush;
          (*poll)();
          for (std::size_t part = begin; part < end; ++part) task.body(part);
        });
        return message;
      });
      for (const Stage earlier : task.after) tbb::flow::make_edge(nodes[earlier], node);
    }
  }

  tbb::flow::graph graph;
  std::deque<tbb::flow::continue_node<Message>> nodes;
  const Poll* poll = nullptr;
};

StageGraph::StageGraph() = default;
StageGraph::~StageGraph() = default;

StageGraph::Stage StageGraph::add(std::size_t parts, double work, std::function<void(std::size_t)> body,
                                  std::vector<Stage> after) {
  tasks_.push_back({parts, std::move(body), std::move(after)});
  work_ += work;
  return tasks_.size() - 1;
}

void StageGraph::run(const Poll& poll) {
  // Handing a stage to another core costs about this much, with its data.
  constexpr double kLeastStageWork = 15'000;
  if (work_ < kLeastStageWork * static_cast<double>(tasks_.size())) {
    const FlushDenormals flush;
    for (const Task& task : tasks_) {
      for (std::size_t part = 0; part < task.parts; ++part) task.body(part);
    }
    return;
  }
  if (!flow_) flow_ = std::make_unique<Flow>(tasks_);
  flow_->poll = &poll;
  for (Stage stage = 0; stage < tasks_.size(); ++stage) {
    if (tasks_[stage].after.empty()) flow_->nodes[stage].try_put({});
  }
  flow_->graph.wait_for_all();
}

}  // namespace correq
