#include "peec/sweep/multiport.h"

#include "driver/sampling.h"
#include "linalg/kernels/dense.h"
#include "linalg/kernels/tall.h"
#include "platform/memory.h"
#include "problem/constants.h"
#include "stray/detail/cancellation.h"

namespace stray::peec {
namespace {

/// One preconditioner serves frequencies over this ratio.
constexpr double band_ratio = 40;
constexpr int most_steps = 80;

/// Where band 0 ends.
double band_anchor(double top_frequency) {
  return top_frequency > 0 ? top_frequency : 1;
}

Panels panels_of(const std::vector<Block>& blocks) {
  Panels panels;
  for (const Block& block : blocks) panels.push_back(&block);
  return panels;
}

/// Aᵀ B, for tall A and B.
Matrix inner_products(const std::vector<Block>& a, const Block& b) {
  return transposed_product(panels_of(a), b);
}

}  // namespace

Multiport::Multiport(const Peec& peec, double top_frequency, double tolerance)
    : peec_(peec),
      top_frequency_(top_frequency),
      tolerance_(tolerance),
      free_nodes_(DivergenceFreeProjector::free_nodes(peec.graph)),
      dc_(peec.graph, free_nodes_, peec.bar_currents,
          peec.bar_currents.transpose() * Vector::Ones(peec.bar_currents.rows())),
      at_dc_(peec.unknowns(), 0),
      flux_at_dc_(at_dc_) {}

void Multiport::add_ports(const Block& injected) {
  const Block x = dc_.currents(injected), flux = peec_.flux(x);
  at_dc_ = side_by_side(at_dc_, x);
  flux_at_dc_ = side_by_side(flux_at_dc_, flux);
  foster_.r_dc = at_dc_.transpose() * at_dc_;
  const Matrix l_dc = at_dc_.transpose() * flux_at_dc_;
  foster_.l_dc = (l_dc + l_dc.transpose()) / 2;
  driven_ = inner_products(basis_, flux_at_dc_);
  extend(flux);
  diagonalise();
  std::map<int, size_t> passed;
  for (int step = 0; basis_size() > 0; ++step) {
    Cancellation::check();
    std::map<int, std::vector<Test>> bands;
    for (const Test& test : tests()) {
      const double steps =
          std::log(test.frequency / band_anchor(top_frequency_)) / std::log(band_ratio);
      bands[static_cast<int>(std::ceil(steps - 0.1))].push_back(test);
    }
    Block more(peec_.unknowns(), 0);
    double worst = 0;
    for (const auto& [band, its_tests] : bands) {
      // A larger basis only lowers the error, so a band stays done until it gains a test.
      if (its_tests.size() <= passed[band] && its_tests.back().has_loss) continue;
      const Block found = corrections(band, its_tests, worst);
      if (found.cols() == 0 && its_tests.back().has_loss) passed[band] = its_tests.size();
      more = side_by_side(more, found);
    }
    if (worst <= 1) return;
    if (step == most_steps || extend(std::move(more)) == 0) {
      shortfall_ = std::max(shortfall_, worst * tolerance_);
      return;
    }
    diagonalise();
  }
}

/// Below the slowest loop the first basis vectors are exact, and above the fastest nothing changes.
std::vector<Multiport::Test> Multiport::tests() const {
  if (foster_.time_constants.size() == 0) return {};
  const Vector speeds = (2 * pi * foster_.time_constants.array().abs()).inverse();
  const double fastest = 10 * speeds.maxCoeff(), top = std::min(top_frequency_, fastest);
  std::vector<Test> all;
  if (top > 0) {
    for (const double frequency : log_spaced(std::min(top, 0.3 * speeds.minCoeff()), top, 2))
      all.push_back({frequency, true});
  }
  if (top < fastest) all.push_back({fastest, false});
  return all;
}

/// A random mix of the residuals, each scaled so that an energy of 1 is the tolerance.
Block Multiport::residuals(const std::vector<Test>& band) {
  const Eigen::Index ports = at_dc_.cols(), width = ports + 3, loops = loops_.cols();
  Matrix of_dc = Matrix::Zero(ports, width), of_basis = Matrix::Zero(loops, width),
         of_fluxes = of_basis;
  std::normal_distribution<double> normal(0,
                                          1 / std::sqrt(tolerance_ * static_cast<double>(width)));
  for (const Test& test : band) {
    const Complex s = laplace(test.frequency);
    ComplexMatrix mix = ComplexMatrix::Zero(ports, width);
    const auto add = [&](const Matrix& scale) {
      const Matrix root = gram_orthonormalisation(scale);
      ComplexMatrix noise(root.cols(), width);
      for (Complex& entry : noise.reshaped()) entry = {normal(random_), normal(random_)};
      mix += root * noise;
    };
    add(s.imag() * foster_.inductance(test.frequency));
    if (test.has_loss) add(resistance_allowance * foster_.resistance(test.frequency));
    const ComplexMatrix y = foster_.loop_currents(test.frequency) * mix;
    of_dc += (s * mix).real(), of_basis += y.real(), of_fluxes += (s * y).real();
  }
  Block mixed = product({&flux_at_dc_}, of_dc);
  add_product(panels_of(basis_), loops_ * of_basis, mixed);
  add_product(panels_of(fluxes_), loops_ * of_fluxes, mixed);
  return mixed;
}

Block Multiport::corrections(int band, const std::vector<Test>& tests, double& worst) {
  if (!inverse_) inverse_.emplace(peec_.couplings);
  const double s = 2 * pi * band_anchor(top_frequency_) * std::pow(band_ratio, band - 0.3);
  const LoopSolver& solver =
      solvers_.try_emplace(band, peec_, *inverse_, free_nodes_, s).first->second;
  Block voltages = residuals(tests);
  const Block currents = solver.solve(voltages);
  const auto [energies, directions] =
      symmetric_eigenpairs(transposed_product({&voltages}, currents));
  const double most = energies.maxCoeff();
  worst = std::max(worst, most);
  const Eigen::Index count =
      most <= 1 ? 0 : (energies.array() > std::max(0.2, 1e-4 * most)).count();
  return product({&currents}, directions.rightCols(count));
}

int Multiport::extend(Block vectors) {
  for (int round = 0; round < 2 && vectors.cols() > 0; ++round) {
    const Vector before = vectors.colwise().squaredNorm();
    add_product(panels_of(basis_), -inner_products(basis_, vectors), vectors);
    dc_.close_loops(vectors);
    Matrix gram = transposed_product({&vectors}, vectors);
    for (Eigen::Index i = 0; i < gram.rows(); ++i) {
      if (gram(i, i) < (round == 0 ? 1e-20 : 0.01) * before[i]) gram(i, i) = 0;
    }
    vectors = product({&vectors}, gram_orthonormalisation(gram, round == 0 ? 1e-12 : 0.01));
  }
  const Eigen::Index added = vectors.cols(), size = reduced_.rows() + added;
  if (added == 0) return 0;
  require_memory(8.0 * 8 * static_cast<double>(vectors.size()));
  fluxes_.push_back(peec_.flux(vectors));
  driven_.conservativeResize(size, Eigen::NoChange);
  driven_.bottomRows(added) = transposed_product({&vectors}, flux_at_dc_);
  basis_.push_back(std::move(vectors));
  const Matrix columns = inner_products(basis_, fluxes_.back());
  reduced_.conservativeResize(size, size);
  reduced_.rightCols(added) = columns;
  reduced_.bottomRows(added) = columns.transpose();
  return static_cast<int>(added);
}

void Multiport::diagonalise() {
  const auto [values, vectors] = symmetric_eigenpairs(reduced_);
  // A loop without inductance, as between two copies of a segment, couples to nothing.
  Indices kept;
  for (int k = 0; k < values.size(); ++k) {
    if (std::abs(values[k]) > 1e-12 * values[values.size() - 1]) kept.push_back(k);
  }
  loops_ = vectors(Eigen::all, kept);
  foster_.time_constants = values(kept);
  foster_.couplings = loops_.transpose() * driven_;
}

Matrix Multiport::pec_coordinates() const {
  return -loops_ * (foster_.time_constants.cwiseInverse().asDiagonal() * foster_.couplings);
}

ComplexMatrix Multiport::basis_functions(double frequency,
                                         const ComplexMatrix& port_currents) const {
  const Matrix coordinates =
      std::isinf(frequency)
          ? Matrix(pec_coordinates() * real_and_imaginary(port_currents))
          : Matrix(loops_ * real_and_imaginary(foster_.loop_currents(frequency) * port_currents));
  Block x = product({&at_dc_}, real_and_imaginary(port_currents));
  add_product(panels_of(basis_), coordinates, x);
  return from_real_and_imaginary(x);
}

Block Multiport::dc_potentials() const {
  return dc_.potentials(at_dc_);
}

Block Multiport::uniform_potentials(const Block& injected) const {
  return dc_.potentials(peec_.flux(dc_.currents(injected)));
}

Block Multiport::pec_potentials() const {
  Block flux = flux_at_dc_;
  add_product(panels_of(fluxes_), pec_coordinates(), flux);
  return dc_.potentials(flux);
}

}  // namespace stray::peec
