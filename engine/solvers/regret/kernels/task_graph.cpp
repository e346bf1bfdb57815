#include "solvers/regret/kernels/task_graph.h"

#include <tbb/flow_graph.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <atomic>
#include <deque>
#include <optional>
#include <utility>

namespace correq {
namespace {

// Consecutive tasks, whose memory is adjacent, share a NUMA node, in proportion to its threads.
std::vector<int> assign_numa_nodes(const Schedule& schedule, const Workers& workers) {
  double total = 0;
  for (const Task& task : schedule.tasks) total += task.cost;
  std::vector<int> homes;
  int node = 0;
  double room = total * workers.node_threads(0) / workers.threads();
  for (const Task& task : schedule.tasks) {
    if (room < 0 && node + 1 < workers.node_count())
      room += total * workers.node_threads(++node) / workers.threads();
    room -= task.cost;
    homes.push_back(node);
  }
  return homes;
}

}  // namespace

// A flow graph lives in one arena, so each NUMA node has its own. An edge between two goes through the queue
// of the receiving arena.
class TaskGraph::Graphs {
 public:
  Graphs(const Schedule& schedule, Workers& workers) : workers_(workers) {
    for (int node = 0; node < workers.node_count(); ++node) {
      workers.execute_on(node, [&] { graphs_.emplace_back(); });
    }
    const std::vector<int> homes = assign_numa_nodes(schedule, workers);
    std::vector<std::array<Vertex*, 2>> ends;
    for (Index index = 0; index < schedule.tasks.size(); ++index) {
      const Task& task = schedule.tasks[index];
      Vertex* first = &vertices_.emplace_back(index, task.whole ? Step::kWhole : Step::kDown, homes[index]);
      Vertex* last = task.whole ? first : &vertices_.emplace_back(index, Step::kUp, homes[index]);
      ends.push_back({first, last});
      // Its children may all be on other ranks.
      if (!task.whole) connect(*first, *last);
      Index previous = kNone;
      for (const Task::Inlet& inlet : task.inlets) {
        if (std::exchange(previous, inlet.parent) == inlet.parent) continue;
        connect(*ends[inlet.parent][0], *first);
        connect(*last, *ends[inlet.parent][1]);
      }
    }
    finish_ = ends[0][1];
    for (Vertex& vertex : vertices_) {
      vertex.node.emplace(graphs_[vertex.home], vertex.remote_predecessors,
                          [this, &vertex](tbb::flow::continue_msg) { execute(vertex); });
    }
    for (Vertex& vertex : vertices_) {
      for (Vertex* successor : vertex.local_successors) tbb::flow::make_edge(*vertex.node, *successor->node);
    }
  }

  void run(const Body& body) {
    body_ = &body;
    if (vertices_.size() == 1) return body(0, Step::kWhole);
    workers_.execute_on(0, [&] {
      graphs_[0].reserve_wait();
      vertices_[0].node->try_put({});
      graphs_[0].wait_for_all();
    });
    if (failed_.exchange(false)) std::rethrow_exception(failure_);
  }

  // Tasks of other arenas may still be returning when the root has finished.
  ~Graphs() {
    for (tbb::flow::graph& graph : graphs_) graph.wait_for_all();
  }

 private:
  struct Vertex {
    Vertex(Index its_task, Step its_step, int its_home) : task(its_task), step(its_step), home(its_home) {}

    Index task;
    Step step;
    int home;
    int remote_predecessors = 0;
    std::vector<Vertex*> local_successors;
    std::vector<Vertex*> remote_successors;
    std::optional<tbb::flow::continue_node<tbb::flow::continue_msg>> node;
  };

  static void connect(Vertex& from, Vertex& to) {
    (from.home == to.home ? from.local_successors : from.remote_successors).push_back(&to);
    if (from.home != to.home) ++to.remote_predecessors;
  }

  void execute(const Vertex& vertex) {
    // An exception must not cancel the graph, whose other parts would wait for ever.
    try {
      if (!failed_) (*body_)(vertex.task, vertex.step);
    } catch (...) {
      if (!failed_.exchange(true)) failure_ = std::current_exception();
    }
    for (Vertex* successor : vertex.remote_successors) {
      tbb::flow::graph& graph = graphs_[successor->home];
      graph.reserve_wait();
      workers_.node(successor->home).enqueue([successor, &graph] {
        successor->node->try_put({});
        graph.release_wait();
      });
    }
    if (&vertex == finish_) graphs_[0].release_wait();
  }

  Workers& workers_;
  std::deque<tbb::flow::graph> graphs_;
  std::deque<Vertex> vertices_;
  const Vertex* finish_ = nullptr;
  const Body* body_ = nullptr;
  std::atomic<bool> failed_ = false;
  std::exception_ptr failure_;
};

TaskGraph::TaskGraph(const Schedule& schedule, Workers& workers)
    : graphs_(std::make_unique<Graphs>(schedule, workers)) {}

TaskGraph::~TaskGraph() = default;

void TaskGraph::run(const Body& body) { graphs_->run(body); }

Parallelism parallelism(const Schedule& schedule, std::span<const std::array<double, 2>> seconds) {
  Parallelism result;
  std::vector<double> finished(schedule.tasks.size());
  for (std::size_t task = 0; task < finished.size(); ++task) {
    for (const Task::Inlet& inlet : schedule.tasks[task].inlets) {
      finished[task] = std::max(finished[task], finished[inlet.parent]);
    }
    finished[task] += seconds[task][0];
    result.work += seconds[task][0] + seconds[task][1];
  }
  for (std::size_t task = finished.size(); task-- > 0;) {
    finished[task] += seconds[task][1];
    for (const Task::Inlet& inlet : schedule.tasks[task].inlets) {
      finished[inlet.parent] = std::max(finished[inlet.parent], finished[task]);
    }
  }
  result.critical_path = finished[0];
  return result;
}

}  // namespace correq
