#include "results/findings.h"

#include <algorithm>

namespace stray {

std::vector<InductiveCoupling> inductive_couplings(const PortView& view) {
  const auto& l = view.l_lumped;
  std::vector<InductiveCoupling> couplings;
  for (int i = 0; i < l.rows(); ++i) {
    for (int j = i + 1; j < l.rows(); ++j) {
      const double factor = l(i, j) / std::sqrt(l(i, i) * l(j, j));
      if (std::isfinite(factor)) couplings.push_back({i, j, l(i, j), factor});
    }
  }
  std::ranges::stable_sort(couplings, std::greater(),
                           [](const auto& coupling) { return std::abs(coupling.factor); });
  return couplings;
}

PortLoop loop_of(const PortView& view, int out, int back) {
  const double sense = view.l_lumped(out, back) < 0 ? 1 : -1;
  const auto series = [&](const Eigen::MatrixXd& matrix) {
    return matrix(out, out) + matrix(back, back) + 2 * sense * matrix(out, back);
  };
  return {out,
          back,
          sense,
          series(view.r_lumped),
          series(view.l_lumped),
          series(view.r_dc),
          series(view.l_dc),
          series(view.l_pec)};
}

std::vector<PortLoop> port_loops(const Solution& solution, const Wiring& wiring,
                                 const PortView& view) {
  // How many of each conductor's branches each port's route passes.
  Eigen::MatrixXd passes = Eigen::MatrixXd::Zero(solution.conductors.size(), wiring.ports.size());
  for (int k = 0; k < solution.conducting_branches; ++k) {
    passes.row(solution.terminal_conductors[solution.branches[k].from]) +=
        wiring.routes.row(k).cwiseAbs();
  }
  std::vector<PortLoop> loops;
  for (const auto& pair : inductive_couplings(view)) {
    if (passes.col(pair.first).dot(passes.col(pair.second)) > 0) continue;
    loops.push_back(loop_of(view, pair.first, pair.second));
  }
  return loops;
}

std::vector<CapacitiveCoupling> capacitive_couplings(const Eigen::MatrixXd& c_maxwell) {
  std::vector<CapacitiveCoupling> couplings;
  for (int i = 0; i < c_maxwell.rows(); ++i) {
    for (int j = i + 1; j < c_maxwell.rows(); ++j) couplings.push_back({i, j, -c_maxwell(i, j)});
  }
  std::ranges::stable_sort(couplings, std::greater(), &CapacitiveCoupling::capacitance);
  return couplings;
}

std::string emc_band_of(double frequency) {
  for (const auto& band : emc_bands) {
    if (band.from <= frequency && frequency <= band.to) return band.name;
  }
  return "";
}

}  // namespace stray
