// The exports of an Equilibrium that exists, be it a plan or a lottery. Callers check the stream for failure.
#pragma once

#include "results/exports/joint.h"
#include "results/exports/mediator.h"
#include "results/exports/plan_export.h"
#include "run/solve/run.h"

namespace correq {

enum class ExportFormat { kPlan, kMixture, kMediator, kJoint, kRatings, kOpponents };

/// Throws InputError with a "did you mean".
ExportFormat find_export_format(const std::string& name);

/// Of `resources`, the threads and the limit of memory count. Throws InputError for the plan of other than
/// two players, LimitError for a mixture that is too large, and Stopped.
void export_equilibrium(std::ostream& out, const Equilibrium& found, ExportFormat format,
                        const Options& resources = {}, const Hooks& hooks = {});

void sample_equilibrium(std::ostream& out, const Equilibrium& found, std::uint64_t count, std::uint64_t seed,
                        const Poll& poll = never_stop);

Mediator mediator_of(const Equilibrium& found, const Poll& poll = never_stop);

/// These two throw InputError unless the game is a table.
Joint joint_of(const Equilibrium& found, const Poll& poll = never_stop);
ByStrategy ratings_of(const Equilibrium& found, const Joint& joint, const Poll& poll = never_stop);

void for_each_entry_of(const Equilibrium& found, const std::function<void(const PlanEntry&)>& visit,
                       const Poll& poll = never_stop);

/// An empty line and the mediator's tables, if there is an equilibrium and the game is small.
void print_if_small(std::ostream& out, const Equilibrium& found);

}  // namespace correq
