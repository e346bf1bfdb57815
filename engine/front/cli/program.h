#pragma once

namespace correq {

class Team;

/// Call first: handles escaped exceptions and limits on file size for the whole process.
void prepare_process();

/// Runs a command line, reports any error, and returns the exit code. With a team, it is that of
/// `correq-mpi`.
int run_program(int argc, const char* const* argv, Team* team = nullptr);

}  // namespace correq
