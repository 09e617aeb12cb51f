// A Galerkin projection of the network's inner loops onto snapshots of their currents.
//
// A loop of 1 Ω and τ = 1/p, coupled to the ports by f with f fᵀ = τ² dR, carries −s f / (1 + sτ).
// The products of two such currents, summed over the loops, are divided differences of H within the
// band. So the grid gives them correctly, although its own residues are not positive.
#include "reduction/relaxations.h"

#include <cmath>

namespace stray::fitting {
namespace {

/// Chosen. Snapshots within this ratio of frequencies are decomposed together.
constexpr double stage_ratio = 8;

/// Chosen, relative to the top of the band. A faster loop only adds a term in ω² to R there.
constexpr double fastest_pole = 100;

/// The real or the imaginary part of the loops' currents.
struct Snapshot {
  double omega;
  ArrayXd profile;    ///< over the grid's poles
  MatrixXd currents;  ///< in the ports
};

/// The matrices of the loops that snapshots, or mixes of them, stand for.
struct Loops {
  std::vector<double> omegas;  ///< of each one's snapshot, descending
  MatrixXd resistance, inductance;
  MatrixXd mutual;  ///< loops × ports
};

std::vector<Snapshot> snapshots_for(const PoleGrid& grid,
                                    const std::vector<Tolerance>& tolerances) {
  const ArrayXd tau = grid.poles.cwiseInverse();
  std::vector<Snapshot> snapshots;
  for (const auto& [omega, currents] : tolerances) {
    const ArrayXd x = omega * tau, imaginary = x / (1 + x.square());
    for (const ArrayXd& profile : {imaginary, ArrayXd(x * imaginary)}) {
      const MatrixXd powers =
                         currents.transpose() * grid.sum(profile.square() * (1 + x)) * currents,
                     mixes = dominant_eigenpairs(powers, negligible_share).vectors;
      if (mixes.cols() > 0) snapshots.push_back({omega, profile, currents * mixes});
    }
  }
  return snapshots;
}

Loops loops_of(const PoleGrid& grid, const std::vector<Snapshot>& snapshots) {
  const ArrayXd tau = grid.poles.cwiseInverse();
  Loops loops;
  for (const Snapshot& snapshot : snapshots)
    loops.omegas.insert(loops.omegas.end(), snapshot.currents.cols(), snapshot.omega);
  const Index count = std::ssize(loops.omegas);
  loops.resistance.resize(count, count), loops.inductance.resize(count, count);
  loops.mutual.resize(count, grid.at_dc.rows());
  for (Index row = 0; const Snapshot& a : snapshots) {
    const Index rows = a.currents.cols();
    loops.mutual.middleRows(row, rows) = a.currents.transpose() * grid.sum(a.profile * tau);
    for (Index column = 0; const Snapshot& b : snapshots) {
      const auto fill = [&](MatrixXd& matrix, const ArrayXd& weights) {
        const MatrixXd block = a.currents.transpose() * (grid.sum(weights) * b.currents);
        matrix.block(row, column, rows, block.cols()) = block;
        matrix.block(column, row, block.cols(), rows) = block.transpose();
      };
      fill(loops.resistance, a.profile * b.profile);
      fill(loops.inductance, a.profile * b.profile * tau);
      if (&a == &b) break;
      column += b.currents.cols();
    }
    row += rows;
  }
  return loops;
}

/// The proper orthogonal decomposition of each stage's snapshots, less what the stages above it
/// hold, in the norm R + ωL of its own frequencies. Returns snapshots × loops.
MatrixXd pod_basis(const Loops& all) {
  MatrixXd basis(0, 0);
  while (basis.rows() < std::ssize(all.omegas)) {
    const Index before = basis.rows();
    Index size = before;
    while (size < std::ssize(all.omegas) && stage_ratio * all.omegas[size] > all.omegas[before])
      ++size;
    const Index own = size - before;
    const MatrixXd norm = all.resistance.topLeftCorner(size, size) +
                          std::sqrt(all.omegas[before] * all.omegas[size - 1]) *
                              all.inductance.topLeftCorner(size, size);
    basis *= gram_orthonormalisation(basis.transpose() * norm.topLeftCorner(before, before) * basis,
                                     1e-9);
    const MatrixXd held = basis.transpose() * norm.topRightCorner(before, own);
    const auto [errors, mixes] =
        symmetric_eigenpairs(norm.bottomRightCorner(own, own) - held.transpose() * held);
    // A negative power shows how far the samples are from any circuit's.
    const Index kept = (errors.array() > std::max(1.0, -2 * errors(0))).count();
    MatrixXd grown = MatrixXd::Zero(size, basis.cols() + kept);
    grown.topLeftCorner(before, basis.cols()) = basis;
    grown.topRightCorner(before, kept) = -basis * (held * mixes.rightCols(kept));
    grown.bottomRightCorner(own, kept) = mixes.rightCols(kept);
    basis = std::move(grown);
  }
  return basis;
}

/// If a port carries current only at high frequency, its slow loops are replaced by their constant
/// contribution. This is the same projection again, of the slow loops' distance from their limit.
void freeze_slow_loops(const std::vector<Tolerance>& tolerances, const MatrixXd& exact_at_dc,
                       Relaxations& all) {
  std::vector<Index> slow, fast;
  for (Index k = 0; k < all.poles.size(); ++k)
    (stage_ratio * all.poles(k) < tolerances.front().omega ? slow : fast).push_back(k);
  if (slow.empty()) return;
  const ArrayXd tau = all.poles(slow).cwiseInverse();
  const MatrixXd couplings = all.couplings(Eigen::all, slow);
  std::vector<double> omegas;
  MatrixXd currents(tau.size(), 0);
  const auto add = [&](double omega, const ArrayXd& profile, const MatrixXd& in_ports) {
    const MatrixXd own = profile.matrix().asDiagonal() * (couplings.transpose() * in_ports),
                   powers = own.transpose() * (1 + omega * tau).matrix().asDiagonal() * own,
                   mixes = dominant_eigenpairs(powers, negligible_share).vectors;
    omegas.insert(omegas.end(), mixes.cols(), omega);
    currents.conservativeResize(Eigen::NoChange, std::ssize(omegas));
    currents.rightCols(mixes.cols()) = own * mixes;
  };
  for (const auto& [omega, in_ports] : tolerances) {
    const ArrayXd x = omega * tau, real = 1 / (1 + x.square());
    add(omega, real, in_ports), add(omega, x * real, in_ports);
  }
  add(tolerances.back().omega / stage_ratio, ArrayXd::Ones(tau.size()), exact_at_dc);
  MatrixXd basis =
      currents * pod_basis({omegas, currents.transpose() * currents,
                            currents.transpose() * tau.matrix().asDiagonal() * currents});
  if (basis.cols() >= tau.size()) return;
  basis = thin_qr(basis).q;
  const auto [times, mixes] =
      symmetric_eigenpairs(basis.transpose() * tau.matrix().asDiagonal() * basis);
  const MatrixXd kept = couplings * (basis * mixes),
                 lost = couplings - kept * (basis * mixes).transpose();
  const Index count = times.size() + std::ssize(fast);
  Relaxations fewer{
      all.at_dc + lost * lost.transpose(), {}, VectorXd(count), MatrixXd(couplings.rows(), count)};
  fewer.poles << all.poles(fast), times.cwiseMax(tau.minCoeff()).cwiseInverse();
  fewer.couplings.leftCols(fast.size()) = all.couplings(Eigen::all, fast);
  fewer.couplings.rightCols(times.size()) = kept;
  all = std::move(fewer);
}

}  // namespace

Relaxations fewest_relaxations(const PoleGrid& grid, const std::vector<Tolerance>& tolerances,
                               Index first, Index count) {
  const double top = tolerances.front().omega;
  const std::vector<Snapshot> snapshots = snapshots_for(grid, tolerances);
  Relaxations result{grid.at_dc, {}, {}, MatrixXd(grid.at_dc.rows(), 0)};
  if (!snapshots.empty()) {
    const Loops all = loops_of(grid, snapshots);
    const MatrixXd basis = pod_basis(all);
    const double middle = std::sqrt(top * snapshots.back().omega);
    const MatrixXd resistance = basis.transpose() * all.resistance * basis,
                   reactance = middle * basis.transpose() * all.inductance * basis,
                   unit = gram_orthonormalisation(resistance + reactance, 1e-11);
    const auto [shares, mixes] = symmetric_eigenpairs(unit.transpose() * reactance * unit);
    const Index kept = (shares.array() < 1).count();
    const ArrayXd l = shares.head(kept).array().max(middle / (fastest_pole * top)) / middle,
                  r = (1 - shares.head(kept).array());
    result.poles = r / l;
    result.couplings = (all.mutual.transpose() * basis) * (unit * mixes.leftCols(kept)) *
                       (r.sqrt() / l).matrix().asDiagonal();
  }
  constexpr double share_at_dc = 1e-7;
  MatrixXd exact = MatrixXd::Zero(grid.at_dc.rows(), count);
  exact.middleRows(first, count).diagonal() =
      (share_at_dc * grid.at_dc.diagonal().segment(first, count).array()).max(1e-100).rsqrt();
  freeze_slow_loops(tolerances, exact, result);

  // What the loops leave of the imaginary part at the top of the band.
  const ArrayXd ratios = result.poles.array() / top;
  const MatrixXd wanted = grid.at(top).imag();
  const MatrixXd left = wanted - result.couplings *
                                     (ratios / (1 + ratios.square())).matrix().asDiagonal() *
                                     result.couplings.transpose();
  // If that is not positive semidefinite, it is changed least for the currents that matter there.
  const MatrixXd& currents = tolerances.front().currents;
  MatrixXd weight = currents * currents.transpose();
  weight.diagonal() *= 1 + 1e-6;
  const MatrixXd unit = gram_orthonormalisation(weight, 0), back = weight * unit;
  result.slope =
      unit * nearest_semidefinite(back.transpose() * left * back) * unit.transpose() / top;
  return result;
}

}  // namespace stray::fitting
