#pragma once

#include <string>
#include <vector>

#include "problem/problem.h"

namespace stray {

/// Current enters the metal at terminal `from` and leaves at `to`, which may be `ref`.
struct Branch {
  int from, to;
};

/// The conductors, and a tree of branches between their terminals from which any port follows.
///
/// The first `conducting_branches` run from each conductor's first terminal to each of its others.
/// The rest, which mqs lacks, run from each conductor's first terminal to `ref`; inside a magnetic
/// wall, where there is no `ref`, they run to the model's first terminal.
struct TerminalTopology {
  std::vector<std::string> conductors;
  std::vector<int> terminal_conductors;
  std::vector<Branch> branches;
  int conducting_branches = 0;
};

TerminalTopology lay_out_branches(std::vector<std::string> conductors,
                                  std::vector<int> terminal_conductors, Physics physics,
                                  bool has_reference);

}  // namespace stray
