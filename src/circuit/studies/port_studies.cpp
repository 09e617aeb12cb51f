// The studies that sweep ports: `impedance` and `insertion_loss`.
#include <boost/math/tools/minima.hpp>

#include "circuit/studies/mesh_circuit.h"
#include "circuit/studies/studies.h"
#include "driver/circuit_graph.h"
#include "driver/study_currents.h"
#include "stray/error.h"
#include "stray/text.h"

namespace stray {
namespace {

/// The paths through parts that have a capacitance.
std::vector<int> capacitor_edges(const Extraction& extraction) {
  const Assembly& assembly = extraction.problem.assembly;
  std::vector<int> edges;
  for (auto edge = static_cast<int>(extraction.excited.branch_count());
       const PartPath& path : assembly.paths) {
    if (assembly.parts[path.part].impedance.elastance > 0) edges.push_back(edge);
    ++edge;
  }
  return edges;
}

/// |Z| of a port, and then the same without each capacitor.
class RailSweep {
 public:
  RailSweep(const Extraction& extraction, int port)
      : edges_(capacitor_edges(extraction)),
        circuit_(extraction,
                 extraction.excited.own.contains(port) ? extraction.excited.own.at(port)
                                                       : extraction.excited.open,
                 extraction.excited.routes.col(port), edges_) {}

  // By the compensation theorem, opening an edge adds i² / y to Z. Here i is the edge's share of
  // the port's current, and y the admittance that a source in the edge sees.
  double add(double frequency) {
    const MeshCircuit::Response response = circuit_.at(frequency);
    const std::complex<double> z = response.impedance(0, 0);
    Eigen::VectorXd& ohms = samples[frequency] =
        Eigen::VectorXd::Constant(1 + std::ssize(edges_), std::abs(z));
    for (int k = 0; const int edge : edges_) {
      const std::complex<double> i = response.of_routes(edge, 0),
                                 y = response.of_sources(edge, k++);
      if (i != 0.0) ohms[k] = y == 0.0 ? HUGE_VAL : std::abs(z + i * i / y);
    }
    return ohms[0];
  }

  /// Finds each local maximum between its neighbouring samples, by Brent's method.
  std::vector<ImpedanceResult::Point> refine_peaks() {
    // Chosen: the bits of the place between the neighbours, and a rise that is more than rounding.
    constexpr int bits = 10;
    constexpr double least_rise = 1e-7;
    const std::vector<ImpedanceResult::Point> known = curve();
    std::vector<ImpedanceResult::Point> peaks;
    for (size_t k = 1; k + 1 < known.size(); ++k) {
      if (known[k].ohms <= (1 + least_rise) * known[k - 1].ohms ||
          known[k].ohms < known[k + 1].ohms)
        continue;
      const auto at = [&](double share) {
        return std::lerp(known[k - 1].frequency, known[k + 1].frequency, share);
      };
      const auto [share, lowest] = boost::math::tools::brent_find_minima(
          [&](double own) { return -add(at(own)); }, 0.0, 1.0, bits);
      peaks.push_back(-lowest > known[k].ohms ? ImpedanceResult::Point{at(share), -lowest}
                                              : known[k]);
    }
    return peaks;
  }

  std::vector<ImpedanceResult::Point> curve() const {
    std::vector<ImpedanceResult::Point> points;
    for (const auto& [frequency, ohms] : samples) points.push_back({frequency, ohms[0]});
    return points;
  }

  std::vector<ImpedanceResult::Capacitor> capacitors(const Extraction& extraction) const {
    const Assembly& assembly = extraction.problem.assembly;
    std::vector<ImpedanceResult::Capacitor> all;
    for (int k = 0; const int edge : edges_) {
      const PartPath& path = assembly.paths[edge - extraction.excited.branch_count()];
      ImpedanceResult::Capacitor& own =
          all.emplace_back(ImpedanceResult::Capacitor{assembly.parts[path.part].name});
      ++k;
      for (const auto& [frequency, ohms] : samples) {
        own.worst_without = std::max(own.worst_without, ohms[k]);
        if (ohms[k] > own.rise * ohms[0]) own.rise = ohms[k] / ohms[0], own.frequency = frequency;
      }
    }
    std::ranges::stable_sort(all, std::greater{}, &ImpedanceResult::Capacitor::worst_without);
    return all;
  }

  std::map<double, Eigen::VectorXd> samples;

 private:
  std::vector<int> edges_;
  MeshCircuit circuit_;
};

}  // namespace

void StudyRun::operator()(const ImpedanceStudy& study) const {
  constexpr int per_decade = 40;
  const int port = port_named(extraction.excited, study.port);
  const std::vector<double>& band = extraction.problem.frequencies;
  if (band.back() == 0)
    throw InputError("the model has no frequency above 0. Give it a band under `frequencies`.");
  const double to = study.to.value_or(band.back()),
               from = study.from.value_or(std::min(*std::ranges::upper_bound(band, 0.0), to));
  require_band(std::max(from, to), "of the study");
  RailSweep sweep(extraction, port);
  for (const double frequency : from < to ? log_spaced(from, to, per_decade) : std::vector{from})
    sweep.add(frequency);
  // A sharp peak may lie between those samples.
  for (const LoadedResonance& resonance : extraction.loaded_resonances) {
    if (resonance.frequency > from && resonance.frequency < to) sweep.add(resonance.frequency);
  }
  ImpedanceResult rail;
  rail.peaks = sweep.refine_peaks();
  rail.curve = sweep.curve();
  rail.worst = std::ranges::max(rail.curve, {}, &ImpedanceResult::Point::ohms);
  rail.capacitors = sweep.capacitors(extraction);
  if (study.target) result.passes = rail.worst.ohms <= *study.target;
  result.found = std::move(rail);
}

void StudyRun::operator()(const InsertionLossStudy& study) const {
  const Wiring& wiring = extraction.excited;
  const std::array ports{port_named(wiring, study.from), port_named(wiring, study.to)};
  if (ports[0] == ports[1])
    throw InputError("`from` and `to` are the same port. Name the filter's input and its output.");
  for (const int port : ports) {
    if (wiring.own.contains(port))
      throw InputError(quote(wiring.ports[port].name) +
                       " is a loop. Name two of the model's `ports`.");
  }
  const CircuitGraph graph(extraction.problem, extraction.solution);
  const Loops loops = graph.at_rest({wiring.ports[ports[0]], wiring.ports[ports[1]]}).loops;
  const int source = graph.edge_count();
  InsertionLossResult filter{extraction.problem.frequencies};
  const auto sweep = [&](MeshCircuit::Metal metal) {
    const MeshCircuit circuit(extraction, loops, Eigen::MatrixXd(loops.routes.rows(), 0), {source},
                              metal);
    std::vector<double> db;
    for (const double frequency : filter.frequencies) {
      const std::complex<double> current =
          circuit.at(frequency, Eigen::Vector2cd::Constant(reference_resistance))
              .of_sources(source + 1, 0);
      db.push_back(-20 * std::log10(2 * reference_resistance * std::abs(current)));
    }
    return db;
  };
  filter.db = sweep(MeshCircuit::Metal::solved);
  filter.db_without_layout = sweep(MeshCircuit::Metal::ideal);
  result.found = std::move(filter);
}

}  // namespace stray
