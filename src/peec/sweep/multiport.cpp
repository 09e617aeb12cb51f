#include "peec/sweep/multiport.h"

#include "driver/sampling.h"
#include "linalg/kernels/dense.h"
#include "linalg/kernels/tall.h"
#include "problem/constants.h"
#include "stray/detail/cancellation.h"

namespace stray::peec {
namespace {

/// One preconditioner serves a band of frequencies with this ratio. Chosen.
constexpr double band_ratio = 40;
constexpr int most_iterations = 80;

/// The loss of charging currents may be this many times less accurate than R, since it only damps
/// the resonances. Chosen: it saves about a fifth of the time under `darwin`.
constexpr double charging_loss_allowance = 4;

/// Where band 0 ends.
double band_anchor(double top_frequency) {
  return top_frequency > 0 ? top_frequency : 1;
}

}  // namespace

Multiport::Multiport(const Peec& peec, int conducting, double top_frequency, double tolerance)
    : ReducedMultiport({peec.divergence, peec.free_nodes, peec.divergence.transpose()}, {},
                       tolerance, true),
      peec_(peec),
      conducting_(conducting),
      top_frequency_(top_frequency) {}

void Multiport::add_ports(const Block& injected) {
  ReducedMultiport::add_ports(injected);
  add_loops(fluxes_[0].rightCols(injected.cols()));
  diagonalise();
  std::map<int, size_t> passed;
  for (int iteration = 0; basis_size() > 0; ++iteration) {
    Cancellation::check();
    Block more(peec_.unknowns(), 0);
    double worst = 0;
    for (const auto& [band, tests] : tests_by_band()) {
      // A larger basis only lowers the error, so a band stays done until it gains a test.
      if (tests.size() <= passed[band] && tests.back().has_loss) continue;
      const Block found = corrections(band, tests, worst);
      if (found.cols() == 0 && tests.back().has_loss) passed[band] = tests.size();
      more = side_by_side(more, found);
    }
    if (worst <= 1) return;
    if (iteration == most_iterations || add_loops(std::move(more)) == 0) {
      shortfall_ = std::max(shortfall_, worst * tolerance_);
      return;
    }
    diagonalise();
  }
}

/// Below the slowest loop the first basis vectors are exact, and above the fastest nothing changes.
std::map<int, std::vector<Multiport::Test>> Multiport::tests_by_band() const {
  std::map<int, std::vector<Test>> bands;
  if (foster_.time_constants.size() == 0) return bands;
  const auto add = [&](const Test& test) {
    const double band =
        std::log(test.frequency / band_anchor(top_frequency_)) / std::log(band_ratio);
    bands[static_cast<int>(std::ceil(band - 0.1))].push_back(test);
  };
  const Vector corners = (2 * pi * foster_.time_constants.array().abs()).inverse();
  const double fastest = 10 * corners.maxCoeff(), top = std::min(top_frequency_, fastest);
  if (top > 0) {
    for (const double frequency : log_spaced(std::min(top, 0.3 * corners.minCoeff()), top, 2))
      add({frequency, true});
  }
  if (top < fastest) add({fastest, false});
  return bands;
}

/// A random sketch of the residuals (1 + s L) V y, each scaled so that an energy of 1 is the
/// tolerance. Its cost does not grow with the number of tests.
Block Multiport::residuals(const std::vector<Test>& tests) {
  const Eigen::Index ports = port_count(), width = ports + 3;
  Matrix of_ports = Matrix::Zero(ports, width), of_loops = Matrix::Zero(modes_.cols(), width),
         of_fluxes = of_loops;
  std::normal_distribution<double> normal(0,
                                          1 / std::sqrt(tolerance_ * static_cast<double>(width)));
  Vector slack = Vector::Constant(ports, std::sqrt(charging_loss_allowance));
  slack.head(conducting_).setOnes();
  for (const Test& test : tests) {
    const Complex s = laplace(test.frequency);
    ComplexMatrix mix = ComplexMatrix::Zero(ports, width);
    const auto add = [&](const Matrix& scale) {
      const Matrix root = gram_orthonormalisation(scale);
      ComplexMatrix noise(root.cols(), width);
      for (Complex& entry : noise.reshaped()) entry = {normal(random_), normal(random_)};
      mix += root * noise;
    };
    add(s.imag() * foster_.inductance(test.frequency));
    if (test.has_loss)
      add(slack.asDiagonal() * foster_.resistance(test.frequency) * slack.asDiagonal());
    const ComplexMatrix y = foster_.loop_currents(test.frequency) * mix;
    of_ports += (s * mix).real(), of_loops += y.real(), of_fluxes += (s * y).real();
  }
  Block mixed = product({&fluxes_[0]}, of_ports);
  add_product(loops_in(basis_), modes_ * of_loops, mixed);
  add_product(loops_in(fluxes_), modes_ * of_fluxes, mixed);
  return mixed;
}

Block Multiport::precondition(double s, Block& voltages) {
  if (!inverse_) inverse_.emplace(peec_.inductances);
  return solvers_.try_emplace(s, peec_, *inverse_, s).first->second.solve(voltages);
}

/// The preconditioned residuals with the most energy; none if the band is within the tolerance.
Block Multiport::corrections(int band, const std::vector<Test>& tests, double& worst) {
  Block voltages = residuals(tests);
  const Block x = precondition(
      2 * pi * band_anchor(top_frequency_) * std::pow(band_ratio, band - 0.3), voltages);
  const auto [energies, directions] = symmetric_eigenpairs(transposed_product({&voltages}, x));
  const double most = energies.maxCoeff();
  worst = std::max(worst, most);
  const Eigen::Index count =
      most <= 1 ? 0 : (energies.array() > std::max(0.2, 1e-4 * most)).count();
  return product({&x}, directions.rightCols(count));
}

void Multiport::diagonalise() {
  const int loops = basis_size();
  const auto [values, vectors] = symmetric_eigenpairs(inductance_.bottomRightCorner(loops, loops));
  // A loop without inductance, as between two copies of a segment, couples to nothing.
  Indices kept;
  for (int k = 0; k < loops; ++k) {
    if (std::abs(values[k]) > 1e-12 * values[loops - 1]) kept.push_back(k);
  }
  modes_ = vectors(Eigen::all, kept);
  foster_ = {r_dc(), l_dc(), values(kept),
             modes_.transpose() * inductance_.bottomLeftCorner(loops, port_count())};
}

ComplexMatrix Multiport::coordinates(double frequency, const ComplexMatrix& port_currents) const {
  ComplexMatrix y(port_count() + basis_size(), port_currents.cols());
  y << port_currents, modes_ * (foster_.loop_currents(frequency) * port_currents);
  return y;
}

Block Multiport::pec_flux() const {
  Block induced = fluxes_[0];
  add_product(loops_in(fluxes_), modes_ * Matrix(foster_.loop_currents(HUGE_VAL).real()), induced);
  return induced;
}

}  // namespace stray::peec
