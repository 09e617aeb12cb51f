#include "linalg/kernels/dense.h"
#include "linalg/kernels/symmetric.h"
#include "linalg/kernels/triplets.h"
#include "peec/elements/sections/modes.h"
#include "problem/constants.h"
#include "stray/detail/one_thread.h"

namespace stray::peec {
namespace {

/// Modes × equivalent filaments. The whole section's filament takes the component of the inner
/// field that belongs to a uniform current. So it carries all of a uniform current, and the others
/// carry all of a surface current.
Matrix equivalent_currents(const SectionModes& modes, const Bar& bar, int level) {
  const Matrix outer = modes.sweep.transpose() * modes.to_outer_equivalents.transpose();
  if (bar.profile == Profile::slab) return outer;
  if (level == 0) return modes.net;
  const Vector uniform = modes.net / modes.net.squaredNorm(),
               field = modes.inside.cwiseProduct(uniform);
  const Vector whole = field / field.dot(uniform);
  Matrix currents(outer.rows(), outer.cols() + 1);
  currents << whole, outer - whole * (uniform.transpose() * outer);
  return currents;
}

/// Near an end, the field of a current that simply stops there draws a share α of it into the metal
/// at any frequency, and R comes out too low. The face of a real solid does not do that. This
/// energy corrects it: 2κ α (1 − α) μ₀/4π for each face, which vanishes at DC and in perfect metal.
/// κ is the inner flux of a uniform current times the mean of 1/r to the outline.
Matrix face_inductances(const SectionModes& modes, const Bar& bar, Eigen::Index equivalents) {
  const Vector uniform = modes.net / modes.net.squaredNorm();
  const double area = modes.net.squaredNorm() / bar.conductivity;
  const double inner_flux = area * uniform.dot(modes.inside.cwiseProduct(uniform)) / mu0;
  const double shorter = std::ranges::min(modes.equivalents[0].half),
               longer = std::ranges::max(modes.equivalents[0].half);
  const double kappa = inner_flux * (1 + std::log(longer / shorter)) / longer;
  Matrix l = Matrix::Zero(equivalents, equivalents);
  l.row(0).tail(equivalents - 1).fill(kappa * mu0 / (4 * pi) * bar.face_density());
  l.col(0) = l.row(0).transpose().eval();
  return l;
}

/// An orthonormal basis for one family of a section's modes, grown from their responses to the
/// equivalent filaments' fields.
class SectionBasis {
 public:
  SectionBasis(const SectionModes& modes, const Indices& family, const Matrix& currents)
      : inside_(modes.inside(family)) {
    const Eigen::SparseMatrix<double> by_mode = modes.sweep;
    std::map<int, int> numbers;
    Triplets entries;
    Indices used;
    for (int k = 0; k < family.size(); ++k) {
      for (Eigen::SparseMatrix<double>::InnerIterator entry(by_mode, family[k]); entry; ++entry) {
        const auto [number, fresh] = numbers.emplace(entry.row(), used.size());
        if (fresh) used.push_back(number->first);
        entries.emplace_back(number->second, k, entry.value());
      }
    }
    sweep_ = sparse_of(entries, std::ssize(used), inside_.size());
    outside_ = modes.outside(used, used);
    outside_inverse_ = solve_definite(outside_, Matrix::Identity(outside_.rows(), outside_.rows()));
    // Through rounding, an equivalent filament of another symmetry leaves a trace in this family.
    const Vector scales = currents.colwise().norm().cwiseInverse();
    const Matrix own = currents(family, Eigen::all) * scales.asDiagonal();
    const Eigenpairs strengths = symmetric_eigenpairs(own.transpose() * own);
    vectors.resize(inside_.size(), 0);
    extend(own * strengths.vectors.rightCols((strengths.values.array() > 1e-11).count()));
    drives_ = vectors;
  }

  Matrix vectors, inductance;

  /// (1 + s L)⁻¹ of the drives, by Woodbury's identity.
  template <class Scalar>
  Eigen::MatrixX<Scalar> response(Scalar s) const {
    const Eigen::VectorX<Scalar> inner = (1.0 + s * inside_.array()).inverse();
    Eigen::MatrixX<Scalar> sheet = outside_inverse_.cast<Scalar>() / s;
    for (int mode = 0; mode < sweep_.cols(); ++mode) {
      for (Eigen::SparseMatrix<double>::InnerIterator i(sweep_, mode); i; ++i) {
        for (Eigen::SparseMatrix<double>::InnerIterator j(sweep_, mode); j; ++j)
          sheet(i.row(), j.row()) += i.value() * inner[mode] * j.value();
      }
    }
    Eigen::MatrixX<Scalar> held = sweep_ * Eigen::MatrixX<Scalar>(inner.asDiagonal() * drives_);
    if constexpr (std::is_same_v<Scalar, double>) {
      held = solve_definite(sheet, held);
    } else {
      held = solve_dense(sheet, held);
    }
    return inner.asDiagonal() * (drives_ - sweep_.transpose() * held);
  }

  void extend(Matrix more) {
    for (int round = 0; round < 2; ++round) {
      more -= vectors * (vectors.transpose() * more);
      more = more * gram_orthonormalisation(more.transpose() * more, 1e-11);
    }
    vectors.conservativeResize(Eigen::NoChange, vectors.cols() + more.cols());
    vectors.rightCols(more.cols()) = more;
    const Matrix columns =
        vectors.transpose() *
        (inside_.asDiagonal() * more + sweep_.transpose() * (outside_ * (sweep_ * more)));
    insert_symmetric(inductance, inductance.rows(), columns);
  }

  /// Adds those combinations of the responses at s whose error in energy is above `tolerance`
  /// times their loss.
  void follow(double s, double tolerance) {
    const Matrix exact = response(s), seen = Matrix::Identity(vectors.cols(), drives_.cols());
    const Matrix system = Matrix::Identity(seen.rows(), seen.rows()) + s * inductance;
    const Matrix error =
        drives_.transpose() * exact - seen.transpose() * solve_definite(system, seen);
    const Matrix unit_loss = gram_orthonormalisation(exact.transpose() * exact);
    const Eigenpairs worst = symmetric_eigenpairs(unit_loss.transpose() * error * unit_loss);
    const Eigen::Index count = (worst.values.array() > tolerance).count();
    if (count > 0) extend(exact * (unit_loss * worst.vectors.rightCols(count)));
  }

  /// Adds what the responses at a frequency lack beyond `tolerance` of their own size.
  void match(double frequency, double tolerance) {
    const ComplexMatrix exact = response(laplace(frequency));
    const Matrix unit_loss = gram_orthonormalisation((exact.adjoint() * exact).real());
    Matrix lacking = real_and_imaginary(exact * unit_loss);
    lacking -= vectors * (vectors.transpose() * lacking);
    const Eigenpairs worst = symmetric_eigenpairs(lacking.transpose() * lacking);
    const Eigen::Index count = (worst.values.array() > tolerance * tolerance).count();
    if (count > 0) extend(lacking * worst.vectors.rightCols(count));
  }

 private:
  Vector inside_;
  Eigen::SparseMatrix<double> sweep_;
  Matrix outside_, outside_inverse_;
  Matrix drives_;  ///< the first of `vectors`
};

}  // namespace

Section automatic_section(const Bar& bar, const Resolution& resolution) {
  const OneThread small_work;
  SectionModes modes = bar.profile == Profile::rectangle ? rectangle_modes(bar, resolution)
                       : bar.profile == Profile::circle  ? circle_modes(bar, resolution)
                                                         : slab_modes(bar, resolution);
  const Matrix drives = equivalent_currents(modes, bar, resolution.level);
  const Eigen::Index equivalents = drives.cols();
  const Matrix of_faces = face_inductances(modes, bar, equivalents),
               of_equivalents =
                   modes.equivalent_inductances.topLeftCorner(equivalents, equivalents) - of_faces;
  const bool keeps_modes = resolution.varied_at && bar.profile == Profile::rectangle;
  std::vector<Matrix> in_modes;
  // Far above the fastest mode, the metal is perfect.
  const double perfect = 3 / modes.inside.minCoeff();
  Block time_constants(1, 0), currents(equivalents, 0),
      densities(modes.surface_densities.rows(), 0);
  for (const Indices& family : modes.families) {
    SectionBasis basis(modes, family, drives);
    if (keeps_modes) in_modes.emplace_back(family.size(), 0);
    if (basis.vectors.cols() == 0) continue;
    basis.extend(basis.response(perfect));
    const double slowest = 0.05 / symmetric_eigenpairs(basis.inductance).values.maxCoeff();
    for (double s = std::min(4 * pi * resolution.top_frequency, perfect / 4); s > slowest; s /= 5)
      basis.follow(s, resolution.accuracy / 20);
    if (const double frequency = resolution.varied_at.value_or(0); 2 * pi * frequency > slowest)
      basis.match(frequency, resolution.accuracy / 3);
    const Matrix w = drives(family, Eigen::all).transpose() * basis.vectors;
    const Eigenpairs own =
        symmetric_eigenpairs(basis.inductance - w.transpose() * of_equivalents * w);
    time_constants = side_by_side(time_constants, own.values.transpose());
    currents = side_by_side(currents, w * own.vectors);
    if (keeps_modes) in_modes.back() = basis.vectors * own.vectors;
    densities = side_by_side(
        densities, modes.surface_densities(Eigen::all, family) * basis.vectors * own.vectors);
  }
  modes.equivalents.resize(equivalents);
  return {modes.equivalents,  time_constants.transpose(),     Sparse(currents.sparseView()),
          modes.outline,      Sparse(densities.sparseView()), of_faces(0, equivalents - 1),
          std::move(in_modes)};
}

Matrix aspect_derivatives(const Bar& bar, const Resolution& resolution, const Section& section) {
  constexpr double step = 1e-3;
  if (section.basis_in_modes.empty()) return {};
  const SectionModes modes =
      stretched_rectangle_modes(bar, resolution, section.equivalents, 1 + step);
  const Matrix currents = section.currents;
  Matrix missed = currents.transpose() *
                  (face_inductances(modes, bar, currents.rows()) - modes.equivalent_inductances) *
                  currents;
  for (Eigen::Index family = 0, first = 0; const Matrix& basis_functions : section.basis_in_modes) {
    Matrix in_all = Matrix::Zero(modes.inside.size(), basis_functions.cols());
    in_all(modes.families[family++], Eigen::all) = basis_functions;
    const Matrix sheet = modes.sweep * in_all;
    missed.block(first, first, basis_functions.cols(), basis_functions.cols()) +=
        in_all.transpose() * modes.inside.asDiagonal() * in_all +
        sheet.transpose() * modes.outside * sheet;
    first += basis_functions.cols();
  }
  missed.diagonal() -= section.time_constants;
  return missed / step;
}

}  // namespace stray::peec
