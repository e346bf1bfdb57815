#include "front/python/call.h"

#include <nanobind/stl/optional.h>

#include <chrono>
#include <condition_variable>
#include <thread>

#include "base/names.h"
#include "results/present/progress_table.h"
#include "run/problem/supervisor.h"

namespace correq {
namespace {

namespace nb = nanobind;

class Call {
 public:
  explicit Call(nb::handle listener)
      : listener_(listener), hears_every_step_(nb::cast<bool>(listener.attr("hears_every_step"))) {}

  std::vector<HistoryRow> run(const std::function<void(const Hooks&)>& work) && {
    std::thread worker([&] { do_work(work); });
    while (!serve()) {
    }
    worker.join();
    if (error_ && failure_) throw std::move(*failure_);
    if (error_) std::rethrow_exception(error_);
    if (failure_) listener_.attr("failure") = failure_->value();
    for (const Progress& progress : stages_)
      listener_.attr("stages").attr("append")(
          nb::make_tuple(python_text(progress.stage), progress.iteration, progress.seconds));
    return std::move(history_);
  }

 private:
  void do_work(const std::function<void(const Hooks&)>& work) {
    const auto post_notice = [this](const std::string& message) {
      const std::scoped_lock lock(mutex_);
      notices_.push_back(message);
    };
    try {
      work({[this](const Progress& progress) { post(progress); }, post_notice,
            [this] { return stop_.load(); }});
    } catch (...) {
      error_ = std::current_exception();
    }
    const std::scoped_lock lock(mutex_);
    is_done_ = true;
    changed_.notify_all();
  }

  void post(const Progress& progress) {
    record(progress);
    std::unique_lock lock(mutex_);
    latest_ = progress;
    if (!hears_every_step_) return;
    // Waiting lets a callback stop the run at an exact iteration.
    awaits_answer_ = true;
    changed_.notify_all();
    changed_.wait(lock, [this] { return !awaits_answer_; });
  }

  void record(const Progress& progress) {
    if (!progress.stage.empty()) stages_.push_back(progress);
    if (!progress.violation && !progress.bound) return;
    const auto is_skipped = [this](const auto& row) { return row.iteration % stride_ != 0; };
    if (history_.size() == kMaxHistoryRows) {
      stride_ *= 2;
      std::erase_if(history_, is_skipped);
    }
    if (is_skipped(progress)) return;
    history_.push_back({progress.iteration, progress.seconds, progress.violation.value_or(Result::kUnknown),
                        progress.objective.value_or(Result::kUnknown),
                        progress.bound.value_or(Result::kUnknown)});
  }

  // Returns whether the work is over.
  bool serve() {
    std::optional<Progress> progress;
    std::vector<std::string> notices;
    bool is_done = false;
    {
      const nb::gil_scoped_release released;
      std::unique_lock lock(mutex_);
      changed_.wait_for(lock, std::chrono::milliseconds(50), [this] { return is_done_ || awaits_answer_; });
      progress.swap(latest_);
      notices.swap(notices_);
      is_done = is_done_;
    }
    tell_python(progress, notices);
    if (progress) {
      const std::scoped_lock lock(mutex_);
      awaits_answer_ = false;
      changed_.notify_all();
    }
    return is_done;
  }

  void tell_python(const std::optional<Progress>& progress, const std::vector<std::string>& notices) {
    try {
      if (PyErr_CheckSignals() != 0) throw nb::python_error();
      for (const std::string& message : notices) listener_.attr("notice")(python_text(message));
      if (!progress || failure_) return;
      const nb::object stops = listener_.attr("progress")(
          python_text(progress->outlook), name_of(progress->phase), progress->iteration, progress->seconds,
          progress->violation, progress->objective, progress->bound);
      if (stops.is(Py_True)) stop_ = true;
    } catch (nb::python_error& error) {
      if (!failure_) failure_.emplace(std::move(error));
      stop_ = true;
    }
  }

  nb::handle listener_;
  bool hears_every_step_;
  std::optional<nb::python_error> failure_;
  std::atomic<bool> stop_ = false;

  // The worker's, until it is joined.
  std::vector<HistoryRow> history_;
  std::vector<Progress> stages_;
  std::int64_t stride_ = 1;
  std::exception_ptr error_;

  // Guards all that follows.
  std::mutex mutex_;
  std::condition_variable changed_;
  std::optional<Progress> latest_;
  std::vector<std::string> notices_;
  bool awaits_answer_ = false;
  bool is_done_ = false;
};

}  // namespace

std::vector<HistoryRow> run_call(nb::handle listener, const std::function<void(const Hooks&)>& work) {
  return Call(listener).run(work);
}

Poll poll_of(const Hooks& hooks) {
  return [stop = hooks.stop] {
    if (stop()) throw Stopped(Status::kInterrupted);
  };
}

nb::str python_text(std::string_view text) {
  PyObject* decoded = PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "backslashreplace");
  if (decoded == nullptr) throw nb::python_error();
  return nb::steal<nb::str>(decoded);
}

}  // namespace correq
