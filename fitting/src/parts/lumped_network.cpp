#include "parts/lumped_network.h"

#include <algorithm>
#include <cmath>

#include "core/expansion.h"
#include "stray/detail/cancellation.h"

namespace stray::fitting {
namespace {

using Lumped = LumpedNetwork;

/// Each further unknown must lower the squared error by this much: about ln(number of values), as
/// in the Bayesian information criterion.
constexpr double penalty_per_unknown = 5;

/// Where capacitors carry more than a branch, its R is easily taken for their ESR. Chosen.
constexpr double penalty_for_bypassed_r = 100;

/// Where noise hides the resistance, it is taken as at most this share of the least reactance at
/// the first sample. Chosen, as the Q of a good coil.
constexpr double hidden_resistance_share = 0.003;

constexpr int most_gauss_newton_steps = 15;

/// Which entries of a matrix are unknown. The others are zero.
enum class Freedom { none, scalar, diagonal, full };

struct Structure {
  int degree;
  Freedom capacitors, resistors;
};

/// One unknown adds a multiple of `pattern` to a matrix.
struct Unknown {
  Lumped::Matrix matrix;
  MatrixXd pattern;
};

void add_unknowns(Lumped::Matrix matrix, Index size, Freedom freedom, std::vector<Unknown>& all) {
  if (freedom == Freedom::scalar && size > 0)
    all.push_back({matrix, MatrixXd::Identity(size, size)});
  for (Index row = 0; row < size && freedom >= Freedom::diagonal; ++row) {
    for (Index column = freedom == Freedom::full ? 0 : row; column <= row; ++column) {
      MatrixXd pattern = MatrixXd::Zero(size, size);
      pattern(row, column) = pattern(column, row) = 1;
      all.push_back({matrix, pattern});
    }
  }
}

MatrixXcd branch_admittance(const Lumped& network, Complex s) {
  return inverse_of(network.matrices[Lumped::r] + s * network.matrices[Lumped::l]);
}

class LumpedFitter {
 public:
  LumpedFitter(const LowBand& band, const MatrixXd& ends, Structure structure)
      : band_(band), entries_(band.ports(), true), roots_(entries_.multiplicities().cwiseSqrt()) {
    blank_.ends = ends;
    for (const auto matrix : {Lumped::c, Lumped::c2, Lumped::c3, Lumped::g, Lumped::r, Lumped::l}) {
      const Index size = matrix < Lumped::g ? ends.rows() : ends.cols();
      blank_.matrices[matrix] = MatrixXd::Zero(size, size);
      const Freedom freedom = matrix == Lumped::r         ? structure.resistors
                              : matrix >= Lumped::g       ? Freedom::full
                              : matrix < structure.degree ? structure.capacitors
                                                          : Freedom::none;
      add_unknowns(matrix, size, freedom, unknowns_);
    }
  }

  double unknowns() const { return static_cast<double>(unknowns_.size()); }
  double values() const { return 2.0 * static_cast<double>(band_.samples.size() * roots_.size()); }

  /// Its misfit is infinite where the samples are too few to test it.
  Lumped fit() const {
    constexpr double most_unknowns_per_value = 0.7;
    Lumped best = blank_;
    best.misfit = HUGE_VAL;
    if (unknowns() > most_unknowns_per_value * values()) return best;
    for (const Lumped& start : {start_below_resonance(), start_above_resonance()}) {
      if (const Lumped own = gauss_newton(start); own.misfit < best.misfit) best = own;
      if (best.misfit < 1) break;
    }
    return best;
  }

  double misfit_of(const Lumped& network) const {
    return errors(network).norm() / std::sqrt(values() / 2);
  }

 private:
  /// The weighted entries of `of(sample)` for all samples, as real numbers.
  template <class Function>
  VectorXd weighted(const Function& of) const {
    VectorXcd all(std::ssize(band_.samples) * roots_.size());
    for (Index k = 0; const LowBand::Sample& sample : band_.samples) {
      all.segment(k * roots_.size(), roots_.size()) =
          entries_.pack(of(sample, k)).cwiseProduct(roots_) / sample.uncertainty;
      ++k;
    }
    return stacked(all);
  }

  VectorXd errors(const Lumped& network) const {
    return weighted([&](const LowBand::Sample& sample, Index) -> MatrixXcd {
      return sample.s - network.scattering(sample.omega);
    });
  }

  /// dS = −½ (I + S) dY (I + S), where `sums` holds I + S. A series unknown gives
  /// dY = −E W dZ W Eᵀ, where `branches` holds W.
  MatrixXd jacobian(const std::vector<MatrixXcd>& sums,
                    const std::vector<MatrixXcd>& branches) const {
    constexpr int powers[]{1, 2, 3, 0, 0, 1};
    std::vector<MatrixXcd> at_ends, in_branches;
    for (size_t k = 0; k < sums.size(); ++k)
      in_branches.emplace_back(at_ends.emplace_back(sums[k] * blank_.ends) * branches[k]);
    MatrixXd result(static_cast<Index>(values()), std::ssize(unknowns_));
    for (Index column = 0; const Unknown& unknown : unknowns_) {
      const bool in_series = unknown.matrix >= Lumped::r;
      const auto& sides = in_series ? in_branches : unknown.matrix == Lumped::g ? at_ends : sums;
      const MatrixXcd pattern = unknown.pattern * (in_series ? 0.5 : -0.5);
      result.col(column++) = weighted([&](const LowBand::Sample& sample, Index k) -> MatrixXcd {
        const MatrixXcd half = sides[k] * pattern;
        return std::pow(Complex(0, sample.omega), powers[unknown.matrix]) *
               MatrixXcd(half * sides[k].transpose());
      });
    }
    return result;
  }

  Lumped moved(Lumped network, const VectorXd& step) const {
    for (Index k = 0; const auto& [matrix, pattern] : unknowns_)
      network.matrices[matrix] += step(k++) * pattern;
    return network;
  }

  MatrixXcd plus_identity(const MatrixXcd& s) const {
    return MatrixXcd::Identity(s.rows(), s.cols()) + s;
  }

  /// The branches alone give the admittance at the first sample.
  Lumped start_below_resonance() const {
    Lumped start = blank_;
    if (start.ends.cols() == 0) return start;
    const MatrixXcd& s = band_.samples[0].s;
    const MatrixXcd across = least_squares(start.ends, MatrixXd::Identity(s.rows(), s.rows())),
                    y = cayley(s), z = inverse_of(MatrixXcd(across * y) * across.transpose());
    start.matrices[Lumped::l] = z.imag();
    for (const auto& [matrix, pattern] : unknowns_) {
      if (matrix == Lumped::r)
        start.matrices[matrix] += pattern * (pattern.cwiseProduct(z.real()).sum() / pattern.sum());
    }
    return start;
  }

  /// Without R, Y is linear in the other matrices and in L⁻¹. With W = 1/s, the Jacobian's columns
  /// for L are those for −L⁻¹.
  Lumped start_above_resonance() const {
    const Index count = blank_.ends.cols();
    std::vector<MatrixXcd> sums, branches;
    for (const auto& sample : band_.samples) {
      sums.push_back(plus_identity(sample.s));
      branches.emplace_back(MatrixXcd::Identity(count, count) / Complex(0, sample.omega));
    }
    const VectorXd admittances = weighted([&](const LowBand::Sample& sample, Index k) -> MatrixXcd {
      return -0.5 * MatrixXcd(sums[k] * plus_identity(-sample.s));
    });
    Lumped start = moved(blank_, least_squares(jacobian(sums, branches), admittances));
    start.matrices[Lumped::l] = -inverse_of(start.matrices[Lumped::l]).real();
    start.matrices[Lumped::r].setZero();
    return start;
  }

  /// The Gauss–Newton method, with backtracking: δ minimises |J δ − errors|, where J is values ×
  /// unknowns.
  Lumped gauss_newton(Lumped network) const {
    network.misfit = misfit_of(network);
    for (int step = 0; step < most_gauss_newton_steps && std::isfinite(network.misfit); ++step) {
      Cancellation::check();
      std::vector<MatrixXcd> sums, branches;
      for (const auto& sample : band_.samples) {
        sums.push_back(plus_identity(network.scattering(sample.omega)));
        branches.push_back(branch_admittance(network, {0, sample.omega}));
      }
      const VectorXd full = least_squares(jacobian(sums, branches), errors(network), 1e-10);
      const double before = network.misfit;
      for (const double length : {1.0, 0.3, 0.1, 0.03}) {
        Lumped next = moved(network, length * full);
        next.misfit = misfit_of(next);
        if (!(next.misfit < before)) continue;
        network = std::move(next);
        break;
      }
      if (network.misfit > 0.995 * before) break;
    }
    return network;
  }

  const LowBand& band_;
  Entries entries_;
  VectorXd roots_;  ///< of how often each entry stands in the matrix
  Lumped blank_;
  std::vector<Unknown> unknowns_;
};

MatrixXd ends_of(const DcGroups& groups) {
  MatrixXd ends(groups.size(), 0);
  for (int port = 0; port < std::ssize(groups); ++port) {
    if (groups[port] == port) continue;
    ends.conservativeResizeLike(MatrixXd::Zero(ends.rows(), ends.cols() + 1));
    ends(port, ends.cols() - 1) = 1;
    if (groups[port] != to_reference) ends(groups[port], ends.cols() - 1) = -1;
  }
  return ends;
}

bool is_physical(const Lumped& network, double uncertainty) {
  const auto& m = network.matrices;
  const MatrixXd& r = m[Lumped::r];
  if (least_eigenvalue(r) < 0 || least_eigenvalue(r + m[Lumped::l]) < 0) return false;
  // Beside a resistor to the reference, a coil too large to show would be a short circuit at DC.
  constexpr double visible = 5;
  const MatrixXcd branches = branch_admittance(network, {0, 1});
  if (network.ends.sum() > 0 && singular_values(branches).minCoeff() < visible * uncertainty)
    return false;
  // The higher powers of s only correct the others. Otherwise they would follow any narrow band.
  const double leading = m[Lumped::c].norm() + m[Lumped::g].norm() + branches.norm();
  return m[Lumped::c2].norm() + m[Lumped::c3].norm() <= leading / 2;
}

bool is_bypassed(const Lumped& network) {
  return network.matrices[Lumped::c].norm() > 2 * branch_admittance(network, {0, 1}).norm();
}

/// Without any resistance, a current at DC would be undefined.
void add_hidden_resistance(const LumpedFitter& fitter, Lumped& network) {
  MatrixXd& r = network.matrices[Lumped::r];
  r.diagonal().setConstant(hidden_resistance_share * least_eigenvalue(network.matrices[Lumped::l]));
  for (int step = 0; step < 20 && fitter.misfit_of(network) > 1.02 * network.misfit; ++step) r /= 2;
}

}  // namespace

MatrixXcd LumpedNetwork::scattering(double omega) const {
  const Complex s(0, omega);
  const MatrixXcd incidence = ends,
                  through = incidence * MatrixXcd(branch_admittance(*this, s) + matrices[g]);
  MatrixXcd y = through * incidence.transpose();
  y += s * (matrices[c] + s * (matrices[c2] + s * matrices[c3]));
  return cayley(y);
}

std::optional<LumpedNetwork> fit_lumped_network(const LowBand& band, const DcGroups& groups) {
  const MatrixXd ends = ends_of(groups);
  const int highest = band.highest_degree();
  double least_misfit = HUGE_VAL;
  for (const Structure structure : {Structure{highest, Freedom::full, Freedom::full},
                                    Structure{highest, Freedom::diagonal, Freedom::none}}) {
    if (least_misfit > most_misfit)
      least_misfit = std::min(least_misfit, LumpedFitter(band, ends, structure).fit().misfit);
  }
  if (least_misfit > most_misfit) return std::nullopt;

  // Samples that are better than their stated uncertainty can determine more unknowns.
  const double scatter = std::clamp(most_misfit * least_misfit, 1e-4, 1.0);
  std::optional<Lumped> best;
  double least_cost = HUGE_VAL;
  for (int degree = highest; degree > 0; --degree) {
    const double cost_before = least_cost;
    for (const Freedom capacitors : {Freedom::full, Freedom::diagonal}) {
      for (const Freedom resistors : {Freedom::full, Freedom::scalar, Freedom::none}) {
        // With one branch or none, some of these are the same.
        if (ends.cols() < (resistors == Freedom::full ? 2 : resistors == Freedom::scalar ? 1 : 0))
          continue;
        const LumpedFitter fitter(band, ends, {degree, capacitors, resistors});
        Lumped own = fitter.fit();
        if (own.misfit > most_misfit) break;
        const double cost =
            std::pow(own.misfit / scatter, 2) * fitter.values() / 2 +
            penalty_per_unknown * fitter.unknowns() +
            (resistors != Freedom::none && is_bypassed(own) ? penalty_for_bypassed_r : 0);
        if (cost >= least_cost || !is_physical(own, band.samples[0].uncertainty)) continue;
        if (resistors == Freedom::none) add_hidden_resistance(fitter, own);
        best = std::move(own), least_cost = cost;
      }
    }
    if (best && least_cost == cost_before) break;
  }
  return best;
}

}  // namespace stray::fitting
