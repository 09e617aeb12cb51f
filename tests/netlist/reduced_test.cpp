#include <doctest/doctest.h>
#include <fmt/core.h>

#include <Eigen/Cholesky>
#include <Eigen/LU>
#include <numbers>
#include <random>

#include "helpers/near.h"
#include "helpers/ngspice.h"
#include "helpers/spice_subset.h"
#include "netlist/passivity.h"
#include "stray/detail/modal_synthesis.h"
#include "stray/netlist/writers.h"

using namespace stray::fitting;
using namespace stray::netlist;
using namespace stray::testing;
using Complex = std::complex<double>;
using Eigen::MatrixXcd;
using Eigen::MatrixXd;

namespace {

constexpr int conductors = 4, branches = 2 * conductors, ports = branches + 10;
constexpr double top = 4e9;

/// A seeded circuit with skin effect, one slow eddy current and a lossy dielectric. Several of its
/// resonances lie in the band.
class Darwin {
 public:
  explicit Darwin(unsigned seed, double loss = 1) : random_(seed), loss_(loss) {
    l_ = 5e-9 * definite(ports), r_ = 3e-3 * definite(ports), skin_ = 2e-3 * definite(ports);
    const Eigen::VectorXd eddy = definite(ports).col(0);
    eddy_ = 4e-3 * eddy * eddy.transpose();
    for (MatrixXd* e : {&e_, &lossy_}) e->setZero(ports, ports);
    e_.bottomRightCorner(ports - conductors, ports - conductors) =
        1e12 * definite(ports - conductors);
    lossy_.bottomRightCorner(ports - conductors, ports - conductors) =
        3e9 * definite(ports - conductors);
  }

  MatrixXcd magnetic(double frequency) const {
    const Complex f(0, frequency);
    return 2 * std::numbers::pi * f * l_ +
           loss_ * (r_ + (std::sqrt(1.0 + f / 1e6) - 1.0) * skin_ + f / (f + 7e4) * eddy_);
  }

  MatrixXcd elastance(double frequency) const {
    const Complex f(0, frequency);
    return e_ + loss_ * std::log((1.0 + f / 10.0) / (1.0 + f / 1e12)) * lossy_;
  }

  MatrixXcd impedance(double frequency) const {
    constexpr int modes = ports - branches;
    const MatrixXcd k =
        magnetic(frequency) + elastance(frequency) / Complex(0, 2 * std::numbers::pi * frequency);
    return k.topLeftCorner(branches, branches) -
           k.topRightCorner(branches, modes) *
               MatrixXcd(k.bottomRightCorner(modes, modes))
                   .partialPivLu()
                   .solve(MatrixXcd(k.bottomLeftCorner(modes, branches)));
  }

  /// `noise` is a share of R about 3 MHz that no causal circuit has.
  ReducedCircuit reduced(double noise = 0) const {
    std::vector<double> frequencies{0};
    std::vector<MatrixXcd> magnetics{magnetic(0)}, elastances{elastance(0)};
    for (int k = 58; k >= 0; --k) {
      const double frequency = frequencies.emplace_back(top * std::pow(10, -k / 6.0));
      magnetics.push_back(magnetic(frequency));
      magnetics.back().real() *= 1 + noise * std::exp(-std::pow(std::log(frequency / 3e6), 2));
      elastances.push_back(elastance(frequency));
    }
    std::vector<double> probes(frequencies.begin() + 1, frequencies.end());
    for (int k = 1; k < 100; ++k) probes.push_back(top * k / 100);
    std::ranges::sort(probes);
    return reduced_circuit({frequencies, magnetics, elastances, conductors, branches},
                           {MatrixXd::Identity(branches, branches), probes});
  }

 private:
  MatrixXd definite(int size) {
    MatrixXd root(size, 2 * size);
    for (double& entry : root.reshaped()) entry = std::normal_distribution<double>()(random_);
    return root * root.transpose() / (2 * size);
  }

  std::mt19937 random_;
  double loss_;
  MatrixXd l_, r_, skin_, eddy_, e_, lossy_;
};

std::vector<double> fine_band() {
  std::vector<double> band;
  for (int k = 0; k < 50; ++k) band.push_back(10 * std::pow(1.37, k));
  for (int k = 10; k <= 700; ++k) band.push_back(top * k / 700);
  return band;
}

double worst_error(const auto& model, const Darwin& truth) {
  double worst = 0;
  for (const double frequency : fine_band()) {
    const MatrixXcd z = truth.impedance(frequency), own = model.at(frequency);
    const MatrixXcd y = z.inverse(), its_y = own.inverse();
    worst = std::max({worst, relative_error(own, z), relative_error(its_y, y)});
  }
  return worst;
}

}  // namespace

TEST_CASE(
    "a reduced circuit follows its branches open and shorted, and is passive and reciprocal") {
  for (const unsigned seed : {1, 2, 3}) {
    const Darwin truth(seed);
    const ReducedCircuit circuit = truth.reduced();
    const ModalModel model = circuit.modal_form();
    CHECK(circuit.is_passive());
    CHECK(worst_error(circuit, truth) < 0.01);
    CHECK(worst_error(model, truth) < 0.01);
    CHECK(is_passive(model, top));
    for (int k = 0; k < 300; ++k) {
      const MatrixXcd z = model.at(std::pow(10, k / 20.0 - 2));
      const Eigen::VectorXd sizes = z.diagonal().cwiseAbs(),
                            scales = sizes.cwiseSqrt().cwiseInverse();
      REQUIRE(worst_entry((z - z.transpose()).cwiseAbs(), sizes) < 1e-6);
      const MatrixXd loss = scales.asDiagonal() * z.real() * scales.asDiagonal();
      REQUIRE(Eigen::LLT<MatrixXd>(loss + 1e-9 * MatrixXd::Identity(branches, branches)).info() ==
              Eigen::Success);
    }
  }
}

TEST_CASE("a reduced circuit is right without losses, and from samples that are not quite causal") {
  const Darwin lossless(4, 0), lossy(4);
  const ModalModel ideal = lossless.reduced().modal_form(),
                   noisy = lossy.reduced(0.02).modal_form();
  CHECK(ideal.order() == 2 * (ports - branches));
  CHECK(worst_error(ideal, lossless) < 0.01);
  CHECK(worst_error(noisy, lossy) < 0.02);
  CHECK(is_passive(ideal, top));
  CHECK(is_passive(noisy, top));
}

TEST_CASE("the passivity test finds each way in which an impedance can be active") {
  const auto passes = [](double r, double l, Complex pole, Complex residue) {
    RationalModel z(1);
    z.constant(0, 0) = r, z.proportional(0, 0) = l;
    z.poles = {pole}, z.residues = {MatrixXcd::Constant(1, 1, residue)};
    return is_passive(ModalModel(z), 1e9);
  };
  // Beside this resonance, and not on it, Re Z dips by half an ohm.
  CHECK(passes(0.51, 1e-9, {-1e5, 1e9}, {0, 1e5}));
  CHECK(!passes(0.49, 1e-9, {-1e5, 1e9}, {0, 1e5}));
  CHECK(passes(0, 1e-9, {0, 1e9}, 1e9));
  CHECK(!passes(0, 1e-9, {0, 1e9}, -1e9));
  CHECK(!passes(1, -1e-12, -1e9, 1e8));
  CHECK(!passes(1, 1e-9, 1e9, 1e8));
}

TEST_CASE("in ngspice, a reduced circuit has its impedance from DC on, and a transient dies away") {
  Topology topology{{}, {}, {}, conductors};
  for (int k = 0; k < conductors; ++k) {
    topology.terminals.insert(topology.terminals.end(),
                              {fmt::format("a{}", k), fmt::format("b{}", k)});
    topology.terminal_conductors.insert(topology.terminal_conductors.end(), {k, k});
    topology.branches.push_back({2 * k, 2 * k + 1});
  }
  for (int k = 0; k < conductors; ++k) topology.branches.push_back({2 * k, ref_pin});
  const Darwin truth(5);
  const std::string library =
      spice_subcircuit(sparse_circuit("part", topology, truth.reduced(), {0, 1, 2, 3, 4, 5, 6, 7}));
  CHECK(spice_subset_violations(library).empty());
  // Out along the first conductor, and back along the second.
  const std::string loop = library + "X1 in far 0 far a2 b2 a3 b3 ref part\n";
  const auto wanted = [](const MatrixXcd& z) { return z(0, 0) + z(1, 1) - 2.0 * z(0, 1); };
  CHECK(ngspice(loop + "I1 0 in 1", {"op"})[0]["v(in)"][0].real() ==
        near(wanted(truth.magnetic(0)).real(), 1e-6));
  const std::vector<double> band{50, 3e4, 2e6};
  const auto z = ngspice_ac(loop + "I1 0 in DC 0 AC 1", band, {"v(in)"})["v(in)"];
  for (size_t k = 0; k < band.size(); ++k)
    CHECK(std::abs(z[k] / wanted(truth.impedance(band[k])) - 1.0) < 0.01);
  // All pins are open but one, so each mode and each capacitor takes part.
  const std::vector<double> high{1e4, 3e8, 1.1e9, 2.3e9, 3.9e9};
  const auto open = ngspice_ac(library + "X1 in b0 a1 b1 a2 b2 a3 b3 0 part m=2\nI1 0 in DC 0 AC 2",
                               high, {"v(in)"})["v(in)"];
  for (size_t k = 0; k < high.size(); ++k)
    CHECK(std::abs(open[k] / truth.impedance(high[k])(conductors, conductors) - 1.0) < 0.01);
  const auto pulse =
      ngspice(loop + "V1 s 0 PWL(0 0 1n 1 5n 1 6n 0)\nR1 s in 50", {"tran 0.1n 100n"})[0]["v(in)"];
  CHECK(std::abs(pulse.back()) < 1e-3);
}
