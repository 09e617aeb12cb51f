// The fast section has the rise in R, with its mutual terms: the loss of (G + (sM)⁻¹)⁻¹ can be any
// matrix below the diagonal 1/G. The slow section has the fall in L, and a first step in R.
#include "skin_ladder.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "stray/detail/dense.h"

namespace stray::netlist {
namespace {

using Eigen::ArrayXd;
using Eigen::Index;
using Eigen::MatrixXcd;
using Eigen::MatrixXd;
using Eigen::VectorXd;

// All of these numbers are chosen.
/// Each current's R rises by at least this share, so that no coupling is quite 1.
constexpr double least_rise = 5e-4;
/// The fast section's corner is at most this many times the frequency.
constexpr double highest_corner = 10;
/// With more branches than this, a slow section would double a simulator's time.
constexpr Index most_for_slow_section = 8;

/// The relative error that pruning may cause, for any currents and for those of the loops. The
/// first is reached at 16 branches, and is less for fewer, where a coupling costs little.
struct Allowance {
  double any, loops;
};
constexpr Allowance of_inductance{0.015, 0.003}, of_resistance{0.25, 0.01},
    of_inductance_at_dc{0.05, 0.01};

MatrixXd scaled(const MatrixXd& matrix, const VectorXd& scales) {
  return scales.asDiagonal() * matrix * scales.asDiagonal();
}

class Pruner {
 public:
  explicit Pruner(const MatrixXcd& loops) : loops_(loops) {}

  bool is_small(const MatrixXd& error, const MatrixXd& whole, Allowance allowed) const {
    const double any = allowed.any * std::min(static_cast<double>(whole.rows()) / 16, 1.0);
    const auto powers = [&](const MatrixXd& matrix) -> ArrayXd {
      return (loops_.adjoint() * matrix * loops_).diagonal().cwiseAbs();
    };
    return cholesky(any * whole - error) && cholesky(any * whole + error) &&
           (powers(error) <= allowed.loops * powers(whole)).all();
  }

  /// Leaves out as many of the weakest couplings as `is_close` accepts, by bisection. Their
  /// strength is the most that they can add to `whole`, or to that of a loop.
  MatrixXd pruned(const MatrixXd& inductance, const MatrixXd& whole, Allowance allowed,
                  const std::function<bool(const MatrixXd&)>& is_close) const {
    const VectorXd largest = inverse(whole).diagonal().cwiseAbs().cwiseSqrt();
    MatrixXd weights = largest * largest.transpose() / allowed.any;
    for (const auto& loop : loops_.colwise()) {
      const VectorXd sizes = loop.cwiseAbs();
      if (const double power = std::abs(loop.dot(whole * loop)); power > 0)
        weights = weights.cwiseMax(sizes * sizes.transpose() / (allowed.loops * power));
    }
    MatrixXd strengths = inductance.cwiseAbs().cwiseProduct(weights);
    strengths = strengths.cwiseMax(strengths.transpose()).eval();
    strengths.diagonal().setConstant(HUGE_VAL);
    std::vector<double> levels{-1};
    for (Index k = 0; k < strengths.rows(); ++k)
      levels.insert(levels.end(), strengths.col(k).begin(), strengths.col(k).begin() + k);
    std::ranges::sort(levels);
    const auto above = [&](double level) -> MatrixXd {
      return (strengths.array() > level).select(inductance, 0);
    };
    const auto first_refused =
        std::partition_point(levels.begin() + 1, levels.end(), [&](double level) {
          const MatrixXd fewer = above(level);
          return cholesky(fewer) && is_close(fewer);
        });
    return above(*(first_refused - 1));
  }

 private:
  const MatrixXcd& loops_;
};

/// The section with this loss at ω. Its slowest mode has the time constant `delay` / ω.
LadderSection section_with(const MatrixXd& loss, double delay, double omega) {
  const double largest =
      symmetric_eigenvalues(scaled(loss, inverse_roots(loss.diagonal()))).maxCoeff();
  const VectorXd resistance = largest * (1 + 1 / (delay * delay)) * loss.diagonal();
  return {resistance,
          map_eigenvalues(
              loss, resistance.asDiagonal(),
              [&](double share) { return std::sqrt(std::max(share, 1e-14) / (1 - share)) / omega; },
              0)};
}

/// The slow section's resistors. They take R to about the geometric mean of its two values, as far
/// as each branch has a rise of its own.
VectorXd first_steps(const MatrixXd& rise, const ArrayXd& ratios) {
  const MatrixXd conductance = inverse(rise);
  const VectorXd own = conductance.diagonal().cwiseInverse();
  const double overlap = symmetric_eigenvalues(scaled(conductance, own.cwiseSqrt())).maxCoeff();
  return own.array() / overlap * 1.2 / (1 + ratios.sqrt());
}

/// ωτ of the fast section. It is 1 for the skin effect, which goes on above ω. A core has a single
/// corner, which shows as a rise in R that is far too large for its fall in L.
double fast_delay(const MatrixXd& rise, const MatrixXd& fall, const VectorXd& r,
                  const ArrayXd& ratios, double omega) {
  const double single = std::max(
      omega * fall.diagonal().cwiseQuotient(r).sum() / rise.diagonal().cwiseQuotient(r).sum(),
      1 / highest_corner);
  return std::pow(single, std::max(1 - single / std::sqrt(ratios.maxCoeff()), 0.0));
}

std::vector<LadderSection> sections_for(const fitting::SeriesValues& at_dc,
                                        const fitting::SeriesValues& at_frequency, double omega,
                                        const Pruner* pruner) {
  const MatrixXd &r = at_frequency.r, fall = at_dc.l - at_frequency.l;
  if (omega == 0 || r.size() == 0) return {};
  if (pruner && pruner->is_small(r - at_dc.r, r, {of_resistance.loops, of_resistance.loops / 10}))
    return {};
  const MatrixXd rise = map_eigenvalues(
      r - at_dc.r, r, [](double own) { return std::max(own, least_rise); }, 0);
  const ArrayXd ratios = r.diagonal().cwiseQuotient(at_dc.r.diagonal());
  // The fast section's reactance is its loss over this, and must fit into that of each branch.
  constexpr double room = 1.1;
  const double delay =
      std::max(fast_delay(rise, fall, r.diagonal(), ratios, omega),
               room * rise.diagonal().cwiseQuotient(omega * at_frequency.l.diagonal()).maxCoeff());
  std::vector<LadderSection> sections;
  LadderSection fast = section_with(rise, delay, omega);
  const auto fall_of = [&](const LadderSection& section) -> MatrixXd {
    return section.inductance - section.at(omega).imag() / omega;
  };
  if (!pruner || (r.rows() <= most_for_slow_section &&
                  !pruner->is_small(fall - fall_of(fast), at_dc.l, of_inductance_at_dc))) {
    constexpr int iterations = 5;
    LadderSection slow{first_steps(rise, ratios), MatrixXd::Zero(r.rows(), r.cols())};
    for (int k = 0; k < iterations; ++k) {
      slow.inductance = map_eigenvalues(
          fall - fall_of(fast) + slow.at(omega).imag() / omega, slow.resistance.asDiagonal(),
          [&](double time) { return std::max(time, 1 / omega); }, 0);
      if (pruner)
        slow.inductance = pruner->pruned(
            slow.inductance, at_dc.l, of_inductance_at_dc, [&](const MatrixXd& fewer) {
              return pruner->is_small(fewer - slow.inductance, at_dc.l, of_inductance_at_dc);
            });
      fast = section_with(rise - slow.at(omega).real(), delay, omega);
    }
    sections.push_back(std::move(slow));
  }
  if (pruner) {
    const MatrixXd loss = fast.at(omega).real();
    fast.inductance = pruner->pruned(fast.inductance, r, of_resistance, [&](const MatrixXd& fewer) {
      return pruner->is_small(LadderSection{fast.resistance, fewer}.at(omega).real() - loss, r,
                              of_resistance);
    });
  }
  sections.push_back(std::move(fast));
  return sections;
}

}  // namespace

MatrixXcd LadderSection::at(double omega) const {
  const MatrixXcd coils = std::complex<double>(0, omega) * inductance;
  MatrixXcd system = coils * resistance.cwiseInverse().asDiagonal();
  system.diagonal().array() += 1;
  return lu_solve_complex(system, coils);
}

std::optional<SkinLadder> skin_ladder(const fitting::SeriesValues& at_dc,
                                      const fitting::SeriesValues& at_frequency, double omega,
                                      const MatrixXcd& loops, bool is_pruned) {
  const MatrixXd& l = at_frequency.l;
  if (!cholesky(l) || !cholesky(at_frequency.r) || !cholesky(at_dc.l)) return std::nullopt;
  const Pruner pruner(loops);
  SkinLadder ladder{l, sections_for(at_dc, at_frequency, omega, is_pruned ? &pruner : nullptr)};
  for (const LadderSection& section : ladder.sections)
    ladder.inductance -= section.at(omega).imag() / omega;
  // The sections may take a little more than all of the reactance.
  constexpr double least_share = 1e-3;
  const MatrixXd left = ladder.inductance;
  if (!cholesky(left - least_share * l))
    ladder.inductance = map_eigenvalues(
        left, l, [&](double share) { return std::max(share, least_share); }, 0);
  if (!cholesky(of_inductance.loops * l - (ladder.inductance - left))) return std::nullopt;
  if (is_pruned)
    ladder.inductance = pruner.pruned(
        ladder.inductance, l, of_inductance,
        [&](const MatrixXd& fewer) { return pruner.is_small(fewer - left, l, of_inductance); });
  return ladder;
}

}  // namespace stray::netlist
