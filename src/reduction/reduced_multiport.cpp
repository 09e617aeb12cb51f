#include "reduction/reduced_multiport.h"

#include "linalg/kernels/dense.h"
#include "linalg/kernels/symmetric.h"
#include "platform/memory.h"
#include "problem/constants.h"
#include "reduction/block_cg.h"

namespace stray {
namespace {

/// Loops and combinations of ports count as dependent below these shares of a Gram matrix. Chosen,
/// since products with L may be in single precision.
constexpr double dependent_loops = 1e-9, dependent_ports = 1e-7;

/// The numbers of the rows that have entries, and the matrix of those rows alone.
std::pair<Indices, Sparse> used_rows(const Sparse& a) {
  Indices rows;
  for (int row = 0; row < a.rows(); ++row) {
    if (Sparse::InnerIterator(a, row)) rows.push_back(row);
  }
  Sparse used(std::ssize(rows), a.cols());
  used.reserve(a.nonZeros());
  for (int k = 0; const int row : rows) {
    used.startVec(k);
    for (Sparse::InnerIterator entry(a, row); entry; ++entry)
      used.insertBack(k, entry.col()) = entry.value();
    ++k;
  }
  used.finalize();
  return {std::move(rows), std::move(used)};
}

}  // namespace

ReducedMultiport::ReducedMultiport(DivergenceFreeProjector dc, std::span<const SkinTerm> skins,
                                   double tolerance, bool keeps_fluxes)
    : tolerance_(tolerance),
      basis_{Block(dc.unknowns(), 0)},
      fluxes_(keeps_fluxes ? 1 : 0, basis_[0]),
      dc_(std::move(dc)),
      skins_(skins),
      projected_skins_(skins.size()) {}

void ReducedMultiport::append(Block vectors, bool are_ports) {
  if (vectors.cols() == 0) return;
  // The next solve takes about a dozen blocks of this size.
  require_memory(8.0 * 12 * static_cast<double>(vectors.size()));
  const auto store = [&](std::vector<Block>& blocks, Block more) {
    if (!are_ports) return blocks.push_back(std::move(more));
    blocks[0] = side_by_side(blocks[0], more);
  };
  const Eigen::Index first = are_ports ? port_count() : inductance_.rows();
  Block induced = flux(vectors);
  store(basis_, vectors);
  const ColumnBlocks v = blocks_of(basis_);
  if (are_ports) insert_symmetric(r_dc_, first, transposed_product({v[0]}, vectors));
  insert_symmetric(inductance_, first, transposed_product(v, induced));
  for (size_t k = 0; k < skins_.size(); ++k) {
    const auto [rows, squares] = used_rows(skins_[k].squares);
    insert_symmetric(projected_skins_[k], first,
                     transposed_product(v, multiply(squares, vectors), &rows));
  }
  if (!fluxes_.empty()) store(fluxes_, std::move(induced));
  l_pec_.reset();
}

void ReducedMultiport::add_ports(const Block& injected) {
  append(dc_.currents(injected), true);
}

/// Block Gram–Schmidt, repeated where rounding requires it. A closed loop is already orthogonal to
/// any DC current.
Eigen::Index ReducedMultiport::add_loops(Block vectors) {
  const ColumnBlocks loops = loops_in(basis_);
  for (int round = 0; round < 2 && vectors.cols() > 0; ++round) {
    const Vector before = vectors.colwise().squaredNorm();
    add_product(loops, -transposed_product(loops, vectors), vectors);
    dc_.close_loops(vectors);
    Matrix gram = transposed_product({&vectors}, vectors);
    // A vector that shrinks this much, or shrinks again in the second round, is rounding noise.
    for (Eigen::Index i = 0; i < gram.rows(); ++i) {
      if (gram(i, i) < (round == 0 ? 1e-14 : 0.01) * before[i]) gram(i, i) = 0;
    }
    const Matrix t = gram_orthonormalisation(gram, round == 0 ? dependent_loops : 0.01);
    vectors = product({&vectors}, t);
    // Rounding errors grow by this factor. Chosen, to leave the loops orthonormal to about 1e-11.
    if (((before.transpose() * t.cwiseAbs2()).array() < 1e5).all()) break;
  }
  const Eigen::Index added = vectors.cols();
  append(std::move(vectors), false);
  return added;
}

/// Solves Z(s) X = `residuals` on closed loops, and adds X to the basis. The residuals are those of
/// currents with an energy of 1.
void ReducedMultiport::add_solutions(double s, Block residuals) {
  // Early iterates find the slow loops first, and so resemble the solutions at lower frequencies.
  // Chosen: with more ports they would make the basis too large.
  constexpr int few_ports = 8;
  const bool keeps_early_iterates = residuals.cols() <= few_ports && basis_size() == 0;
  const Sparse local = local_impedance(skins_, dc_.unknowns(), s);
  const BlockCgResult found = block_conjugate_gradients(
      [&](const Block& x) -> Block { return s * flux(x) + multiply(local, x); },
      [&](Block& voltages) { return precondition(s, voltages); }, std::move(residuals), tolerance_,
      keeps_early_iterates);
  shortfall_ = std::max(shortfall_, found.error_left);
  add_loops(found.energy < tolerance_ / 4 ? found.early_iterates
                                          : side_by_side(found.early_iterates, found.solution));
}

void ReducedMultiport::resolve(double frequency, int first, int end) {
  // Chosen: three components of 21 currents just fill four SIMD blocks of 16.
  constexpr Eigen::Index most_at_once = 21;
  if (end <= first) return;
  const double s = 2 * pi * frequency;
  Matrix y = real_coordinates(s).middleCols(first, end - first);
  const Matrix to_unit_energy =
      gram_orthonormalisation(s * symmetric_part(y.transpose() * inductance_ * y), dependent_ports);
  for (Eigen::Index k = 0, count = to_unit_energy.cols(); k < count; k += most_at_once) {
    if (k > 0) y = real_coordinates(s).middleCols(first, end - first);
    const Block x = product(blocks_of(basis_),
                            y * to_unit_energy.middleCols(k, std::min(most_at_once, count - k)));
    add_solutions(s, -(s * flux(x) + multiply(local_impedance(skins_, x.rows(), s), x)));
  }
}

void ReducedMultiport::resolve_below(double frequency, int end) {
  // Chosen: the ratio between snapshots, and the ωτ below which the last one serves down to DC.
  // A looser tolerance than the usual one allows fewer snapshots.
  constexpr double usual_ratio = 6, usual_tolerance = 2.5e-4, nearly_static = 1.5;
  const double snapshot_ratio =
      usual_ratio * std::clamp(std::sqrt(tolerance_ / usual_tolerance), 1.0, 2.5);
  while (2 * pi * frequency * slowest_loop() > nearly_static)
    resolve(frequency /= snapshot_ratio, 0, end);
}

/// Iterative refinement of the solution at s = jω, with the real Z(ω) as the preconditioner.
void ReducedMultiport::match(double frequency, int end) {
  constexpr int most_rounds = 6;
  const Complex s = laplace(frequency);
  for (int round = 0, before = -1; end > 0 && round < most_rounds && basis_size() > before;
       ++round) {
    before = basis_size();
    const Matrix to_unit_loss = gram_orthonormalisation(
        impedance(frequency).real().topLeftCorner(end, end), dependent_ports);
    const ComplexMatrix x =
        currents(frequency, ComplexMatrix::Identity(port_count(), end) * to_unit_loss);
    const ComplexMatrix induced = s * from_real_and_imaginary(flux(real_and_imaginary(x)));
    add_solutions(s.imag(), -real_and_imaginary(local_voltages(skins_, s, x) + induced));
  }
}

/// Vᵀ Z(s) V.
ComplexMatrix ReducedMultiport::projected(Complex s) const {
  ComplexMatrix z = s * inductance_;
  z.topLeftCorner(port_count(), port_count()) += r_dc_;
  z.diagonal().tail(basis_size()).array() += 1;
  for (size_t k = 0; k < skins_.size(); ++k) z += skins_[k].law(s) * projected_skins_[k];
  return z;
}

/// Vᵀ Z′(0) V.
Matrix ReducedMultiport::inductance_at_dc() const {
  Matrix l = inductance_;
  for (size_t k = 0; k < skins_.size(); ++k) l += skins_[k].law.slope_at_dc() * projected_skins_[k];
  return l;
}

/// As `shorted_currents`, but by a pseudo-inverse: a loop within a bar may have almost no
/// inductance.
Matrix ReducedMultiport::real_coordinates(double s) const {
  const int ports = port_count(), loops = basis_size();
  const Matrix z = std::isinf(s) ? inductance_ : Matrix(projected(s).real());
  const Matrix root = gram_orthonormalisation(z.bottomRightCorner(loops, loops), dependent_loops);
  Matrix y = Matrix::Identity(z.rows(), ports);
  y.bottomRows(loops) = -root * (root.transpose() * z.bottomLeftCorner(loops, ports));
  return y;
}

ComplexMatrix ReducedMultiport::coordinates(double frequency,
                                            const ComplexMatrix& port_currents) const {
  if (std::isinf(frequency)) return real_coordinates(frequency) * port_currents;
  return shorted_currents(projected(laplace(frequency)), port_count()) * port_currents;
}

ComplexMatrix ReducedMultiport::impedance(double frequency) const {
  return schur_complement(projected(laplace(frequency)), port_count());
}

const Matrix& ReducedMultiport::l_pec() const {
  if (l_pec_) return *l_pec_;
  const Matrix y = real_coordinates(HUGE_VAL);
  return l_pec_.emplace(symmetric_part(y.transpose() * inductance_ * y));
}

double ReducedMultiport::slowest_loop() const {
  const int loops = basis_size();
  if (loops == 0) return 0;
  return symmetric_eigenpairs(inductance_at_dc().bottomRightCorner(loops, loops)).values.maxCoeff();
}

Block ReducedMultiport::currents_at(double s) const {
  return s == 0 ? basis_[0] : product(blocks_of(basis_), real_coordinates(s));
}

ComplexMatrix ReducedMultiport::currents(double frequency,
                                         const ComplexMatrix& port_currents) const {
  return from_real_and_imaginary(
      product(blocks_of(basis_), real_and_imaginary(coordinates(frequency, port_currents))));
}

}  // namespace stray
