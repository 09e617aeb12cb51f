// The matrices that must be positive semidefinite are the partial sums of the residues, and the
// slope. The true ones are nearly singular, since the modes can stand in for a branch's charging
// current, so a sparse fit misses them. Raising the diagonal alone would spoil the fit. ADMM moves
// all entries toward the true matrices instead, and the diagonal then closes the small rest.
#include "reduction/foster_passivity.h"

#include <algorithm>

#include "core/semidefinite.h"
#include "stray/detail/cancellation.h"
#include "stray/detail/reduced_circuit.h"

namespace stray::fitting {
namespace {

/// Chosen, in tolerated errors. A nearly singular slope would amplify a simulator's rounding until
/// its Newton iteration no longer converges.
constexpr double least_slope = 0.15;

/// Chosen: the weight of the fit's squared error against that of a partial sum, and the steps.
constexpr double stiffness = 0.7;
constexpr Schedule schedule{.most_steps = 50, .over_relaxation = 1.6, .has_momentum = false};

/// Raises the diagonal of `term` until the eigenvalues of `below` + `term`, in tolerated errors,
/// are at least `least`. It does so on the few ports where that helps most.
void make_definite(const MatrixXd& below, const VectorXd& weights, double least, MatrixXd& term) {
  constexpr int most_rounds = 100;
  constexpr double rounding = 1e-9, clearance = 1e-3, least_part = 0.1;
  std::vector<Index> used;
  for (Index k = 0; k < term.rows(); ++k) {
    if (weights(k) > 0 && !(below.col(k) + term.col(k)).isZero(0)) used.push_back(k);
  }
  const VectorXd own = weights(used);
  for (int round = 0; round < most_rounds; ++round) {
    MatrixXd lack = -(own.asDiagonal() * (below + term)(used, used) * own.asDiagonal());
    lack.diagonal().array() += least;
    const auto [values, vectors] = dominant_eigenpairs(lack, rounding);
    if (values.size() == 0) return;
    // Each column lifts its own Rayleigh quotient to zero.
    const MatrixXd shares = vectors.cwiseAbs2();
    const VectorXd lifts = (values.array() + clearance) /
                           shares.colwise().squaredNorm().transpose().array(),
                   raised = (shares * lifts.asDiagonal()).rowwise().maxCoeff();
    for (Index k = 0; k < own.size(); ++k) {
      if (raised(k) > least_part * raised.maxCoeff())
        term(used[k], used[k]) += raised(k) / (own(k) * own(k));
    }
  }
}

/// One entry's coefficients are best + step × (wanted − sums), for the wanted scaled sums.
struct EntryFreedom {
  Index row, column;
  VectorXd best, sums;
  MatrixXd to_sums, step;
};

/// `scales` is ports × sums, and `summing` is sums × terms.
void approach_cones(const MatrixXd& at_dc, const MatrixXd& functions, const MatrixXd& weights,
                    const MatrixXd& scales, const MatrixXd& summing, std::vector<MatrixXd>& terms) {
  const Index ports = at_dc.rows(), count = summing.rows();
  std::vector<EntryFreedom> entries;
  MatrixXd fixed = MatrixXd::Zero(ports * ports, count);
  for (Index i = 0; i < ports; ++i) {
    for (Index j = 0; j <= i; ++j) {
      const VectorXd metric = scales.row(i).cwiseProduct(scales.row(j));
      EntryFreedom entry{i,
                         j,
                         VectorXd(count),
                         at_dc(i, j) * metric,
                         metric.asDiagonal() * summing,
                         MatrixXd::Zero(count, count)};
      std::vector<Index> free;
      for (Index k = 0; k < count; ++k) {
        entry.best(k) = terms[k](i, j);
        // A port that has a state gets its diagonal term at no cost.
        if (i == j ? !terms[k].col(i).isZero(0) : entry.best(k) != 0) free.push_back(k);
      }
      entry.sums(count - 1) = i == j && !free.empty() ? -least_slope : 0;
      entry.sums += entry.to_sums * entry.best;
      fixed.row(i + ports * j) = fixed.row(j + ports * i) = entry.sums;
      if (free.empty()) continue;
      const MatrixXd a = weights.col(i).cwiseProduct(weights.col(j)).asDiagonal() *
                         functions(Eigen::all, free),
                     pull = entry.to_sums(Eigen::all, free),
                     unit = gram_orthonormalisation(stiffness * a.transpose() * a +
                                                    pull.transpose() * pull);
      entry.step(free, Eigen::all) = unit * (pull * unit).transpose();
      entries.push_back(std::move(entry));
    }
  }
  const auto fit_near = [&](const MatrixXd& near) {
    Cancellation::check();
    MatrixXd sums = fixed;
    VectorXd lack(count), change(count), moved(count);
    for (const auto& [i, j, best, own, to_sums, step] : entries) {
      lack = near.row(i + ports * j).transpose() - own;
      change.noalias() = step * lack, moved.noalias() = to_sums * change;
      sums.row(i + ports * j) = sums.row(j + ports * i) = own + moved;
      for (Index k = 0; k < count; ++k) terms[k](i, j) = terms[k](j, i) = best(k) + change(k);
    }
    return sums;
  };
  admm(fixed, fit_near, schedule);
}

bool is_semidefinite(const MatrixXd& matrix) {
  constexpr double rounding = 1e-8;
  const VectorXd scales = matrix.diagonal().cwiseAbs().cwiseMax(1e-200).cwiseSqrt().cwiseInverse();
  return least_eigenvalue(scales.asDiagonal() * matrix * scales.asDiagonal()) > -rounding;
}

}  // namespace

bool FosterMatrix::is_passive() const {
  MatrixXd sum = at_dc;
  return is_semidefinite(slope) && is_semidefinite(sum) &&
         std::ranges::all_of(
             residues, [&](const MatrixXd& residue) { return is_semidefinite(sum += residue); });
}

void make_passive(const MatrixXd& at_dc, const MatrixXd& functions, const MatrixXd& weights,
                  std::vector<MatrixXd>& terms) {
  const Index poles = functions.cols() - 1;
  MatrixXd summing = MatrixXd::Identity(poles + 1, poles + 1), scales(at_dc.rows(), poles + 1);
  summing.topLeftCorner(poles, poles).triangularView<Eigen::Lower>().setOnes();
  // A partial sum acts between its last pole and the next one.
  const MatrixXd bands = functions * inverse(summing);
  for (Index k = 0; k <= poles; ++k)
    scales.col(k) =
        (bands.col(k).cwiseAbs().cwiseSqrt().asDiagonal() * weights).colwise().maxCoeff();
  approach_cones(at_dc, functions, weights, scales, summing, terms);

  make_definite(0 * at_dc, scales.col(poles), least_slope / 2, terms.back());
  MatrixXd sum = at_dc;
  for (Index k = 0; k < poles; ++k) {
    const MatrixXd before = terms[k];
    make_definite(sum, scales.col(k), 0, terms[k]);
    if (k + 1 < poles) terms[k + 1] -= terms[k] - before;
    sum += terms[k];
  }
}

}  // namespace stray::fitting
