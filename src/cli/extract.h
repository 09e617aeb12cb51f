#pragma once

#include "cli/commands.h"
#include "cli/console.h"
#include "input/pcb/first_model.h"
#include "problem/problem.h"
#include "stray/extract.h"

// What the other commands share with `extract`.
namespace stray::cli {

/// Solves, writes the results to `folder`, and prints the summary.
ExitStatus solve_and_write(Problem problem, const ExtractSettings& settings,
                           const std::filesystem::path& folder, bool force, const Console& console);

pcb::Request request_of(const BoardOptions& options);

/// The words of a list, without their outer spaces and without the empty ones.
std::vector<std::string> without_spaces(const std::vector<std::string>& words);

}  // namespace stray::cli
