#include "linalg/kernels/dense.h"
#include "model/constants.h"
#include "solvers/integral/sections/modes.h"
#include "stray/detail/one_thread.h"

namespace stray::integral {
namespace {

/// Modes × carriers. The whole section takes what of the inner field is that of a uniform current,
/// so that one is all its own, and a current on the surface is all the others'.
Matrix carrier_currents(const SectionModes& modes, const Bar& bar, int level) {
  const Matrix outer = modes.sweep.transpose() * modes.to_outer_carriers.transpose();
  if (bar.profile == Profile::slab) return outer;
  if (level == 0) return modes.net;
  const Vector uniform = modes.net / modes.net.squaredNorm(),
               field = modes.inside.cwiseProduct(uniform);
  const Vector whole = field / field.dot(uniform);
  Matrix currents(outer.rows(), outer.cols() + 1);
  currents << whole, outer - whole * (uniform.transpose() * outer);
  return currents;
}

/// (1 + s L)⁻¹ drives, by Woodbury's identity.
Matrix response(const SectionModes& modes, const Matrix& outside_inverse, double s,
                const Matrix& drives) {
  const Vector inner = (1 + s * modes.inside.array()).inverse();
  Matrix sheet = outside_inverse / s;
  const Eigen::SparseMatrix<double> by_mode = modes.sweep;
  for (int mode = 0; mode < by_mode.cols(); ++mode) {
    for (Eigen::SparseMatrix<double>::InnerIterator i(by_mode, mode); i; ++i) {
      for (Eigen::SparseMatrix<double>::InnerIterator j(by_mode, mode); j; ++j)
        sheet(i.row(), j.row()) += i.value() * inner[mode] * j.value();
    }
  }
  const Matrix held = solve_definite(sheet, by_mode * (inner.asDiagonal() * drives));
  return inner.asDiagonal() * (drives - by_mode.transpose() * held);
}

/// An orthonormal basis of a section's currents, with L in it.
struct PatternBasis {
  const SectionModes& modes;
  Matrix vectors = Matrix(modes.net.size(), 0), inductance;

  void extend(Matrix more) {
    for (int round = 0; round < 2; ++round) {
      more -= vectors * (vectors.transpose() * more);
      more = more * whitening(more.transpose() * more, 1e-11);
    }
    vectors.conservativeResize(Eigen::NoChange, vectors.cols() + more.cols());
    vectors.rightCols(more.cols()) = more;
    const Matrix columns =
        vectors.transpose() * (modes.inside.asDiagonal() * more +
                               modes.sweep.transpose() * (modes.outside * (modes.sweep * more)));
    inductance.conservativeResize(vectors.cols(), vectors.cols());
    inductance.rightCols(more.cols()) = columns;
    inductance.bottomRows(more.cols()) = columns.transpose();
  }

  /// Adds those combinations of `exact`, the responses to `drives`, whose error in energy is above
  /// `tolerance` times their loss.
  void follow(double s, const Matrix& drives, const Matrix& exact, double tolerance) {
    const Matrix seen = vectors.transpose() * drives;
    const Matrix system = Matrix::Identity(seen.rows(), seen.rows()) + s * inductance;
    const Matrix error =
        drives.transpose() * exact - seen.transpose() * solve_definite(system, seen);
    const Matrix unit_loss = whitening(exact.transpose() * exact);
    const Eigenpairs worst = symmetric_eigenpairs(unit_loss.transpose() * error * unit_loss);
    const Eigen::Index count = (worst.values.array() > tolerance).count();
    if (count > 0) extend(exact * (unit_loss * worst.vectors.rightCols(count)));
  }
};

}  // namespace

Section automatic_section(const Bar& bar, const Resolution& resolution) {
  const OneThread small_work;
  SectionModes modes = bar.profile == Profile::rectangle ? rectangle_modes(bar, resolution)
                       : bar.profile == Profile::circle  ? circle_modes(bar, resolution)
                                                         : slab_modes(bar, resolution);
  const Matrix drives = carrier_currents(modes, bar, resolution.level);
  const Eigen::Index carriers = drives.cols();
  const Matrix outside_inverse =
      solve_definite(modes.outside, Matrix::Identity(modes.outside.rows(), modes.outside.rows()));
  PatternBasis basis{modes};
  basis.extend(drives);
  // Far above the fastest mode, the metal is perfect.
  const double perfect = 3 / modes.inside.minCoeff(), tolerance = resolution.accuracy / 20;
  basis.extend(response(modes, outside_inverse, perfect, drives));
  const double slowest = 0.05 / symmetric_eigenpairs(basis.inductance).values.maxCoeff();
  for (double s = std::min(4 * pi * resolution.top_frequency, perfect / 4); s > slowest; s /= 5)
    basis.follow(s, drives, response(modes, outside_inverse, s, drives), tolerance);

  const Matrix currents = drives.transpose() * basis.vectors;
  const Eigenpairs own = symmetric_eigenpairs(
      basis.inductance - currents.transpose() *
                             modes.carrier_inductances.topLeftCorner(carriers, carriers) *
                             currents);
  modes.carriers.resize(carriers);
  return {modes.carriers, own.values, Sparse((currents * own.vectors).sparseView()), modes.outline,
          Sparse((modes.surface_densities * basis.vectors * own.vectors).sparseView())};
}

}  // namespace stray::integral
