#include "peec/elements/sheets/sheet_multiport.h"

#include <numeric>

#include "linalg/kernels/dense.h"
#include "linalg/kernels/tall.h"
#include "platform/memory.h"
#include "problem/constants.h"
#include "stray/detail/cancellation.h"

namespace stray::peec {
namespace {

/// Between the frequencies that are solved at, and up to which one preconditioner serves.
constexpr double snapshot_ratio = 6, preconditioner_ratio = 10;

constexpr int most_descents = 400;

/// With few ports, the early steps of a solve are worth keeping too. They find the slow loops
/// first, and so resemble the solutions at lower frequencies.
constexpr int few_ports = 8;

Panels panels_in(const std::vector<Block>& blocks) {
  Panels panels;
  for (const Block& block : blocks) panels.push_back(&block);
  return panels;
}

Matrix symmetric(const Matrix& a) {
  return (a + a.transpose()) / 2;
}

}  // namespace

SheetMultiport::SheetMultiport(const SheetCircuit& circuit, const Indices& free_nodes,
                               double tolerance)
    : circuit_(circuit),
      free_nodes_(free_nodes),
      tolerance_(tolerance),
      moments_transposed_(circuit.moments.transpose()),
      couplings_(circuit.panels, circuit.filaments, Medium(),
                 PanelCouplings::best_cutoff(circuit.panels, Medium(), circuit.filaments)),
      dc_(circuit.divergence, free_nodes, Vector::Ones(circuit.unknowns())),
      skins_(circuit.skins.size()) {}

Block SheetMultiport::vector_potentials(const Block& moments) const {
  Cancellation::check();
  // A panel's three rows of moments are one row of three times the columns.
  Block potentials(moments.rows(), moments.cols());
  couplings_.times(moments.data(), 3 * moments.cols(), potentials.data());
  return potentials;
}

Block SheetMultiport::flux(const Block& x) const {
  Block y = multiply(moments_transposed_, vector_potentials(multiply(circuit_.moments, x)));
  y = mu0 / (4 * pi) * y + multiply(circuit_.own_inductances, x);
  return y;
}

void SheetMultiport::append(Block vectors, Indices& numbers) {
  const Eigen::Index added = vectors.cols(), size = resistance_.rows() + added;
  if (added == 0) return;
  require_memory(8.0 * 12 * static_cast<double>(vectors.size()));
  for (Eigen::Index k = size - added; k < size; ++k) numbers.push_back(static_cast<int>(k));
  const Block& fresh = basis_.emplace_back(std::move(vectors));
  const auto grow = [&](Matrix& matrix, const Block& applied) {
    Matrix columns = transposed_product(panels_in(basis_), applied);
    columns.bottomRows(added) = symmetric(columns.bottomRows(added));
    matrix.conservativeResize(size, size);
    matrix.rightCols(added) = columns;
    matrix.bottomRows(added) = columns.transpose();
  };
  grow(resistance_, fresh);
  grow(inductance_, flux(fresh));
  for (size_t k = 0; k < skins_.size(); ++k)
    grow(skins_[k], multiply(circuit_.skins[k].squares, fresh));
}

void SheetMultiport::add_ports(const Block& injected) {
  if (injected.cols() == 0) return;
  append(dc_.currents(injected), ports_);
  // Both are zero but for rounding.
  resistance_(ports_, loops_).setZero(), resistance_(loops_, ports_).setZero();
}

void SheetMultiport::add_loops(Block vectors) {
  for (int round = 0; round < 2 && vectors.cols() > 0; ++round) {
    const Vector before = vectors.colwise().squaredNorm();
    Matrix overlaps = transposed_product(panels_in(basis_), vectors);
    overlaps(ports_, Eigen::all).setZero();
    add_product(panels_in(basis_), -overlaps, vectors);
    if (round == 1) dc_.close_loops(vectors);
    Matrix gram = transposed_product({&vectors}, vectors);
    for (Eigen::Index i = 0; i < gram.rows(); ++i) {
      if (gram(i, i) < (round == 0 ? 1e-14 : 0.01) * before[i]) gram(i, i) = 0;
    }
    vectors = product({&vectors}, gram_orthonormalisation(gram, round == 0 ? 1e-9 : 0.01));
  }
  append(std::move(vectors), loops_);
  resistance_(ports_, loops_).setZero(), resistance_(loops_, ports_).setZero();
}

template <class Scalar>
Eigen::MatrixX<Scalar> SheetMultiport::reduced(Scalar s) const {
  Eigen::MatrixX<Scalar> z = resistance_ + s * inductance_;
  for (size_t k = 0; k < skins_.size(); ++k) {
    const Complex factor = circuit_.skins[k].law(s);
    if constexpr (std::is_same_v<Scalar, Complex>) {
      z += factor * skins_[k];
    } else {
      z += factor.real() * skins_[k];
    }
  }
  return z;
}

Matrix SheetMultiport::coordinates_at(double s) const {
  Matrix coordinates = Matrix::Zero(inductance_.rows(), port_count());
  coordinates(ports_, Eigen::all) = Matrix::Identity(port_count(), port_count());
  if (s == 0 || loops_.empty()) return coordinates;
  const Matrix z = std::isinf(s) ? inductance_ : reduced(s);
  // A loop between a bar's basis functions may have next to no inductance.
  const Matrix root = gram_orthonormalisation(z(loops_, loops_), 1e-9);
  coordinates(loops_, Eigen::all) = -root * (root.transpose() * z(loops_, ports_));
  return coordinates;
}

Block SheetMultiport::combined(const Matrix& coordinates) const {
  return coordinates.size() == 0 ? Block(circuit_.unknowns(), coordinates.cols()).setZero()
                                 : product(panels_in(basis_), coordinates);
}

Block SheetMultiport::currents_at(double s) const {
  return combined(coordinates_at(s));
}

Sparse SheetMultiport::local_impedance(double s) const {
  Sparse z(circuit_.unknowns(), circuit_.unknowns());
  z.setIdentity();
  for (const SheetCircuit::Skin& skin : circuit_.skins) z += skin.law(s).real() * skin.squares;
  return z;
}

/// For the residuals of currents with an energy of 1. Each step is projected on the currents that
/// close, in the metric of each unknown's own impedance.
Block SheetMultiport::corrections(double s, Block residual) {
  const Sparse local = local_impedance(s);
  if (!preconditioner_ ||
      std::abs(std::log(s / preconditioner_->s)) > std::log(preconditioner_ratio)) {
    preconditioner_.reset();
    const Vector admittances = (local.diagonal() + s * circuit_.rough_inductances).cwiseInverse();
    preconditioner_.emplace(
        Preconditioner{s, admittances, {circuit_.divergence, free_nodes_, admittances}});
  }
  const auto apply = [&](const Block& x) {
    Block y = flux(x);
    y = s * y + multiply(local, x);
    return y;
  };
  Block sum = zeros(residual.rows(), residual.cols()), kept(residual.rows(), 0), direction, pushed;
  std::vector<double> gains;
  const auto lately = [&] {
    return std::accumulate(gains.end() - std::min<long>(std::ssize(gains), 4), gains.end(), 0.0);
  };
  for (int step = 0; step < most_descents; ++step) {
    preconditioner_->nodes.remove_potentials(residual);
    Block next = scale_rows(preconditioner_->admittances, residual);
    if (step > 0) add_product({&direction}, -transposed_product({&pushed}, next), next);
    const Block applied = apply(next);
    const Matrix root =
        gram_orthonormalisation(symmetric(transposed_product({&next}, applied)), 1e-6);
    if (root.cols() == 0) break;
    direction = product({&next}, root), pushed = product({&applied}, root);
    const Matrix strides = transposed_product({&direction}, residual);
    add_product({&direction}, strides, sum);
    add_product({&pushed}, -strides, residual);
    gains.push_back(symmetric_eigenpairs(strides.transpose() * strides).values.maxCoeff());
    if (lately() < tolerance_ * std::min(step + 1, 4) / 4) break;
    if (step + 1 == most_descents) shortfall_ = std::max(shortfall_, 10 * lately());
    if (residual.cols() <= few_ports && loops_.empty() && (step & (step + 1)) == 0)
      kept = side_by_side(kept, sum);
  }
  if (std::accumulate(gains.begin(), gains.end(), 0.0) < tolerance_ / 4) return kept;
  return side_by_side(kept, sum);
}

void SheetMultiport::resolve(double frequency, int first, int end) {
  constexpr int most_at_once = 21;
  if (end <= first) return;
  const double s = 2 * pi * frequency;
  Matrix coordinates = coordinates_at(s).middleCols(first, end - first);
  const Matrix mix = gram_orthonormalisation(
      s * symmetric(coordinates.transpose() * inductance_ * coordinates), 1e-7);
  for (Eigen::Index k = 0; k < mix.cols(); k += most_at_once) {
    const Matrix some = mix.middleCols(k, std::min<Eigen::Index>(most_at_once, mix.cols() - k));
    if (k > 0) coordinates = coordinates_at(s).middleCols(first, end - first);
    const Block start = combined(coordinates * some);
    add_loops(corrections(s, -(s * flux(start) + multiply(local_impedance(s), start))));
  }
}

void SheetMultiport::match(double frequency, int end) {
  constexpr int most_rounds = 6;
  const Complex s = laplace(frequency);
  for (int round = 0, before = -1; end > 0 && round < most_rounds && basis_size() > before;
       ++round) {
    before = basis_size();
    const Matrix to_unit_loss =
        gram_orthonormalisation(impedance(frequency).real().topLeftCorner(end, end), 1e-7);
    const ComplexMatrix x =
        currents(frequency, ComplexMatrix::Identity(port_count(), end) * to_unit_loss);
    ComplexMatrix voltages = x + s * from_real_and_imaginary(flux(real_and_imaginary(x)));
    for (const SheetCircuit::Skin& skin : circuit_.skins)
      voltages += skin.law(s) * multiply_complex(skin.squares, x);
    add_loops(corrections(s.imag(), -real_and_imaginary(voltages)));
  }
}

void SheetMultiport::resolve_below(double frequency, int end) {
  while (2 * pi * frequency * slowest_loop() > 1.5) resolve(frequency /= snapshot_ratio, 0, end);
}

double SheetMultiport::slowest_loop() const {
  if (loops_.empty()) return 0;
  Matrix l = inductance_(loops_, loops_);
  for (size_t k = 0; k < skins_.size(); ++k)
    l += circuit_.skins[k].law.slope_at_dc() * skins_[k](loops_, loops_);
  return symmetric_eigenpairs(l).values.maxCoeff();
}

ComplexMatrix SheetMultiport::impedance(double frequency) const {
  if (ports_.empty()) return {};
  const ComplexMatrix z = reduced(laplace(frequency)), coupling = z(loops_, ports_);
  const ComplexMatrix seen =
      z(ports_, ports_) - coupling.transpose() * solve_dense(z(loops_, loops_), coupling);
  return (seen + seen.transpose()) / 2;
}

Matrix SheetMultiport::l_dc() const {
  Matrix l = inductance_(ports_, ports_);
  for (size_t k = 0; k < skins_.size(); ++k)
    l += circuit_.skins[k].law.slope_at_dc() * skins_[k](ports_, ports_);
  return l;
}

Matrix SheetMultiport::l_pec() const {
  const Matrix coordinates = coordinates_at(HUGE_VAL);
  return symmetric(coordinates.transpose() * inductance_ * coordinates);
}

ComplexMatrix SheetMultiport::currents(double frequency, const ComplexMatrix& port_currents) const {
  ComplexMatrix coordinates = coordinates_at(std::isinf(frequency) ? frequency : 0) * port_currents;
  if (!std::isinf(frequency) && !loops_.empty()) {
    const ComplexMatrix z = reduced(laplace(frequency));
    coordinates(loops_, Eigen::all) =
        -solve_dense(z(loops_, loops_), z(loops_, ports_) * port_currents);
  }
  return from_real_and_imaginary(combined(real_and_imaginary(coordinates)));
}

}  // namespace stray::peec
