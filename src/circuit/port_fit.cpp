#include "circuit/port_fit.h"

#include <Eigen/LU>

#include "stray/detail/dense.h"

namespace stray {
namespace {

using Eigen::Index;
using Eigen::MatrixXcd;
using Eigen::MatrixXd;

/// Branches × currents. The first `conducting` pass no capacitive branch.
struct Currents {
  MatrixXd columns;
  Index conducting;
};

MatrixXd null_space(const MatrixXd& a) {
  if (a.size() == 0) return MatrixXd::Identity(a.cols(), a.cols());
  const Eigen::FullPivLU<MatrixXd> factors(a);
  return factors.rank() == a.cols() ? MatrixXd(a.cols(), 0) : MatrixXd(factors.kernel());
}

MatrixXd column_space(const MatrixXd& a) {
  return null_space(null_space(a.transpose()).transpose());
}

MatrixXd wired_routes(const Wiring& wiring) {
  const Index count = wiring.branch_count();
  MatrixXd routes(count, wiring.routes.cols() + wiring.open.routes.cols());
  routes << wiring.routes.topRows(count), wiring.open.routes.topRows(count);
  return routes;
}

/// The currents that the ports and connections carry; and the rest, which at DC do not couple to
/// them.
std::array<Currents, 2> split_at_ports(const Solution& solution, const Wiring& wiring) {
  const Index count = wiring.branch_count(), conducting = solution.conducting_branches,
              capacitive = count - conducting;
  const MatrixXd used = column_space(wired_routes(wiring));
  const MatrixXd loops = used * null_space(used.bottomRows(capacitive)),
                 charging = used * column_space(used.bottomRows(capacitive).transpose());
  const MatrixXd& at_dc = solution.r_dc.isZero(0) ? solution.l_dc : solution.r_dc;
  const MatrixXd other_loops = null_space(loops.topRows(conducting).transpose() * at_dc),
                 other_charges =
                     null_space(charging.transpose() * solution.elastance.rightCols(capacitive));
  Currents own{MatrixXd(count, used.cols()), loops.cols()},
      rest{MatrixXd::Zero(count, count - used.cols()), other_loops.cols()};
  own.columns << loops, charging;
  rest.columns.topLeftCorner(conducting, other_loops.cols()) = other_loops;
  rest.columns.bottomRightCorner(capacitive, other_charges.cols()) = other_charges;
  return {own, rest};
}

fitting::ImpedanceData data_for(const Currents& currents, const Solution& solution) {
  fitting::ImpedanceData data = data_of(solution);
  const MatrixXd &mix = currents.columns,
                 loops = mix.topLeftCorner(data.r_dc.rows(), currents.conducting);
  for (MatrixXcd& z : data.z) z = mix.transpose() * z * mix;
  data.r_dc = loops.transpose() * data.r_dc * loops;
  if (data.elastance.size() > 0) data.elastance = mix.transpose() * data.elastance * mix;
  return data;
}

/// The nearest passive sample, in the voltages and currents of the columns of `currents`.
MatrixXcd without_gain(MatrixXcd z, const MatrixXd& currents) {
  const MatrixXd weight = currents * currents.transpose(),
                 unit = gram_orthonormalisation(weight, 0), back = weight * unit;
  z.real() += unit * nearest_semidefinite(-back.transpose() * z.real() * back) * unit.transpose();
  return z;
}

/// Where the data have a little gain, no passive model follows them, and least squares lets the
/// error grow in each dip of |Z|. Lawson's reweighting evens out the distance from the
/// nearest passive samples, for the `currents`.
fitting::ImpedanceFit nearest_fit(const fitting::ImpedanceData& data, const MatrixXd& currents) {
  constexpr int most_rounds = 7;
  constexpr double aim = good_fit / 2, most_growth = 4;
  fitting::ImpedanceData nearest = data;
  for (MatrixXcd& z : nearest.z) z = without_gain(z, currents);
  fitting::ImpedanceFit best;
  double least = HUGE_VAL;
  for (int round = 0; round < most_rounds && least > aim; ++round) {
    fitting::ImpedanceFit fit = fitting::fit_impedance(nearest);
    nearest.weights.resize(data.z.size(), 1);
    double error = fit.passive ? 0 : 1e3;
    for (size_t k = 0; k < data.z.size(); ++k) {
      const double own = fitting::relative_error(
          currents.transpose() * fit.model.at(data.frequencies[k]) * currents,
          currents.transpose() * nearest.z[k] * currents);
      error = std::max(error, own);
      if (own > aim) nearest.weights[k] *= std::min(2 * own / aim, most_growth);
    }
    if (round == 0 || error < least) least = error, best = std::move(fit);
  }
  return best;
}

}  // namespace

fitting::ImpedanceData data_of(const Solution& solution) {
  fitting::ImpedanceData data{solution.dense.frequencies, solution.dense.z, solution.r_dc, {}, {}};
  if (!solution.elastance.isZero(0)) data.elastance = solution.elastance;
  for (const Resonance& resonance : solution.resonances)
    data.resonances.push_back({resonance.frequency, resonance.quality});
  return data;
}

PortFit fit_ports_apart(const Solution& solution, const Wiring& wiring) {
  const std::array<Currents, 2> subspaces = split_at_ports(solution, wiring);
  const Index count = wiring.branch_count();
  MatrixXd all(count, count);
  all << subspaces[0].columns, subspaces[1].columns;
  const MatrixXd shares = Eigen::FullPivLU<MatrixXd>(all).inverse();
  PortFit whole{fitting::ModalModel(count)};
  for (Index first = 0; const Currents& subspace : subspaces) {
    const MatrixXd share = shares.middleRows(first, subspace.columns.cols());
    first += share.rows();
    if (share.rows() == 0) continue;
    const fitting::ImpedanceData data = data_for(subspace, solution);
    const fitting::ImpedanceFit fit = &subspace == subspaces.data()
                                          ? nearest_fit(data, share * wired_routes(wiring))
                                          : fitting::fit_impedance(data);
    whole.order += fit.model.order(), whole.passive &= fit.passive;
    whole.model.add(fitting::ModalModel(fit.model), share);
  }
  return whole;
}

}  // namespace stray
