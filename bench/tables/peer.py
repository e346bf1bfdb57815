"""Solves an MPS file with another solver, and prints its time and objective as JSON.

Each solver gets a process of its own, since OR-Tools carries a HiGHS that clashes with highspy's.
Reading the file is not timed.
"""

import argparse
import json
import time


def run_highs(
    path: str, method: str, tolerance: float, limit: float, threads: int
) -> tuple[float, float | None]:
    import highspy

    highs = highspy.Highs()
    options: dict[str, str | float] = {
        "output_flag": False,
        "solver": method,
        "run_crossover": "off",
        "threads": threads,
        "time_limit": limit,
        "primal_feasibility_tolerance": tolerance,
        "dual_feasibility_tolerance": tolerance,
        # This one is relative. Any looser, and HiGHS's own final check often denies the status optimal.
        "ipm_optimality_tolerance": tolerance / 10,
    }
    for name, value in options.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS refuses the option {name}")
    highs.readModel(path)
    start = time.perf_counter()
    highs.run()
    seconds = time.perf_counter() - start
    solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return seconds, highs.getObjectiveValue() if solved else None


def run_pdlp(path: str, tolerance: float, limit: float, threads: int) -> tuple[float, float | None]:
    from ortools.pdlp import solve_log_pb2, solvers_pb2
    from ortools.pdlp.python import pdlp

    program = pdlp.read_quadratic_program_or_die(path)
    parameters = solvers_pb2.PrimalDualHybridGradientParams(num_threads=threads)
    criteria = parameters.termination_criteria
    criteria.optimality_norm = solvers_pb2.OPTIMALITY_NORM_L_INF
    criteria.simple_optimality_criteria.eps_optimal_absolute = tolerance
    criteria.simple_optimality_criteria.eps_optimal_relative = 0
    criteria.time_sec_limit = limit
    start = time.perf_counter()
    log = pdlp.primal_dual_hybrid_gradient(program, parameters).solve_log
    seconds = time.perf_counter() - start
    if log.termination_reason != solve_log_pb2.TERMINATION_REASON_OPTIMAL:
        return seconds, None
    points = log.solution_stats.convergence_information
    return seconds, next(
        point.primal_objective for point in points if point.candidate_type == log.solution_type
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solver", choices=["simplex", "ipm", "pdlp"])
    parser.add_argument("path")
    parser.add_argument("tolerance", type=float)
    parser.add_argument("limit", type=float, help="in seconds")
    parser.add_argument("threads", type=int)
    given = parser.parse_args()
    if given.solver == "pdlp":
        seconds, objective = run_pdlp(given.path, given.tolerance, given.limit, given.threads)
    else:
        seconds, objective = run_highs(given.path, given.solver, given.tolerance, given.limit, given.threads)
    print(json.dumps({"seconds": seconds, "objective": objective}))


if __name__ == "__main__":
    main()
