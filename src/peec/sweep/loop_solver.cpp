#include "peec/sweep/loop_solver.h"

#include "linalg/kernels/dense.h"
#include "problem/constants.h"

namespace stray::peec {
namespace {

Vector basis_admittances(const Vector& time_constants, double s) {
  return (1 + s * time_constants.array().abs()).inverse();
}

Sparse internal_impedances(const Peec& peec, double s) {
  std::vector<Matrix> per_length;
  for (const Section& section : peec.sections.distinct) {
    const Vector admittances = basis_admittances(section.time_constants, s);
    if (section.is_plain()) {
      per_length.emplace_back(
          section.currents.diagonal().cwiseAbs2().cwiseProduct(admittances).cwiseInverse());
      continue;
    }
    const Matrix w = section.currents, root = gram_orthonormalisation(
                                           w * admittances.asDiagonal() * w.transpose(), 1e-14);
    per_length.emplace_back(root * root.transpose());
  }
  Sparse all(peec.inductances.size(), peec.inductances.size());
  for (size_t k = 0; k < peec.graph.bars.size(); ++k) {
    const Matrix& z = per_length[peec.sections.of_bar[k]];
    const int first = peec.first_filament[k];
    for (int i = 0; i < z.rows(); ++i) {
      all.startVec(first + i);
      for (int j = 0; j < z.cols(); ++j)
        all.insertBack(first + i, first + (z.cols() == 1 ? i : j)) =
            peec.graph.bars[k].length() * z(i, j);
    }
  }
  all.finalize();
  return all;
}

/// The currents in each bar's filaments when it alone has 1 V across it.
Block own_currents(const Peec& peec, const Sparse& u) {
  std::vector<int> bar_of;
  for (int k = 0; k < peec.graph.bars.size(); ++k) bar_of.resize(peec.first_filament[k + 1], k);
  Block currents = Block::Zero(u.rows(), 1);
  const int* columns = u.innerIndexPtr();
  for (int row = 0; row < u.rows(); ++row) {
    for (int first = u.outerIndexPtr()[row], end = u.outerIndexPtr()[row + 1], last = first;
         first < end; first = last) {
      double sum = 0;
      for (; last < end && bar_of[columns[last]] == bar_of[columns[first]]; ++last)
        sum += u.valuePtr()[last];
      for (int k = first; k < last; ++k) currents(columns[k], 0) += sum * u.valuePtr()[k];
    }
  }
  return currents;
}

/// Basis functions × nodes: the currents for given potentials, if a bar with 1 V across it carries
/// its entries of `per_volt`.
Sparse driven_currents(const Peec& peec, const Vector& per_volt) {
  Sparse by_bar = peec.bar_currents;
  by_bar.coeffs() = per_volt;
  return Sparse(by_bar.transpose()) * peec.gradient;
}

}  // namespace

LoopSolver::LoopSolver(const Peec& peec, const SparseInverse& inverse, double s)
    : peec_(peec),
      admittances_(basis_admittances(peec.time_constants, s)),
      internal_(internal_impedances(peec, s)),
      factor_(inverse.factor(internal_, s * mu0 / (4 * pi))),
      nodes_(peec.divergence, peec.free_nodes,
             driven_currents(peec, basis_functions_of(own_currents(peec, factor_.u)))) {}

Block LoopSolver::basis_functions_of(const Block& currents) const {
  return scale_rows(admittances_,
                    multiply(peec_.currents_transposed, multiply(internal_, currents)));
}

Block LoopSolver::solve(Block& voltages) const {
  nodes_.remove_potentials(voltages);
  Block x = scale_rows(admittances_, voltages);
  Block uncoupled = multiply(peec_.currents, x);
  uncoupled -= factor_.solve(multiply(internal_, uncoupled));
  x -= basis_functions_of(uncoupled);
  nodes_.close_loops(x);
  return x;
}

}  // namespace stray::peec
