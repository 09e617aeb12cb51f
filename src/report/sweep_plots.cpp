#include "report/sweep_plots.h"

#include <fmt/core.h>

#include <algorithm>
#include <functional>

#include "circuit/findings.h"
#include "report/html.h"
#include "report/plot.h"

namespace stray::report {
namespace {

using Complex = std::complex<double>;

constexpr size_t most_ports = 7;

/// A port, or a loop of two.
struct Trace {
  std::string label;
  Eigen::VectorXcd currents;
  double l_dc;  ///< not a number for a capacitive port
  std::vector<Complex> field, fit;
};

struct Sweep {
  std::vector<double> frequencies;
  std::vector<Trace> traces;
};

std::vector<Trace> traces_of(const Extraction& extraction) {
  const auto& ports = extraction.wiring.ports;
  const auto unit = [&](size_t k) { return Eigen::VectorXcd::Unit(ports.size(), k); };
  std::vector<Trace> traces;
  for (size_t k = 0; k < std::min(ports.size(), most_ports); ++k) {
    traces.push_back({ports[k].name, unit(k), extraction.view.l_dc(k, k)});
  }
  const auto loops =
      port_loops(extraction.problem, extraction.solution, extraction.wiring, extraction.view);
  if (!loops.empty()) {
    const PortLoop& loop = loops.front();
    traces.push_back({fmt::format("loop {}, {}", ports[loop.out].name, ports[loop.back].name),
                      unit(loop.out) + loop.sense * unit(loop.back), loop.l_dc});
  }
  return traces;
}

/// The model's own band or, where that is under two decades, the two decades below its top.
Sweep sweep_of(const Extraction& extraction) {
  const auto& asked = extraction.problem.frequencies;
  const auto first = std::ranges::upper_bound(asked, 0.0);
  const double lowest = first == asked.end() ? 0 : std::min(*first, asked.back() / 100);
  const ImpedanceSamples& dense = extraction.solution.dense;
  Sweep sweep{{}, traces_of(extraction)};
  for (size_t k = 0; k < dense.frequencies.size(); ++k) {
    if (dense.frequencies[k] <= 0.999 * lowest) continue;
    sweep.frequencies.push_back(dense.frequencies[k]);
    const auto field = port_impedance(extraction.wiring, dense.z[k]);
    const auto fit = port_impedance(extraction.wiring, extraction.circuits.fitted.z[k]);
    for (auto& trace : sweep.traces) {
      trace.field.push_back(trace.currents.dot(field.lazyProduct(trace.currents)));
      trace.fit.push_back(trace.currents.dot(fit.lazyProduct(trace.currents)));
    }
  }
  return sweep;
}

using Reading = std::function<double(Complex z, double frequency)>;

Plot empty_plot(const std::string& title, const Axis& y) {
  Plot plot{title, {"Frequency", "Hz", Scale::logarithmic}, y};
  for (const auto& band : emc_bands) plot.bands.push_back({band.name, band.from, band.to});
  return plot;
}

/// The first `count` samples of one trace; the dots are thinned so that the line shows.
void draw(Plot& plot, const Sweep& sweep, int number, size_t count, const Reading& reading) {
  const Trace& trace = sweep.traces[number];
  Curve fit{trace.label, {}, {}, number}, field{"", {}, {}, number, Stroke::dots};
  const double spacing = std::pow(sweep.frequencies.back() / sweep.frequencies.front(), 1.0 / 45);
  for (size_t k = 0; k < count; ++k) {
    const double frequency = sweep.frequencies[k];
    fit.x.push_back(frequency);
    fit.y.push_back(reading(trace.fit[k], frequency));
    if (k > 0 && frequency < spacing * field.x.back()) continue;
    field.x.push_back(frequency);
    field.y.push_back(reading(trace.field[k], frequency));
  }
  plot.curves.insert(plot.curves.end(), {fit, field});
}

double inductance(Complex z, double frequency) {
  return z.imag() / angular(frequency);
}

/// Near a resonance X/ω has a pole, and is no inductance.
size_t samples_below_resonance(const Sweep& sweep, const Trace& trace) {
  size_t count = 0;
  for (; count < sweep.frequencies.size(); ++count) {
    const double value = inductance(trace.field[count], sweep.frequencies[count]);
    if (value <= 0 || value > 1.3 * trace.l_dc) break;
  }
  return count;
}

}  // namespace

std::string sweep_plots(const Extraction& extraction) {
  const Sweep sweep = sweep_of(extraction);
  if (sweep.frequencies.empty()) return "";
  Plot r = empty_plot("Resistance, Re Z", {"R", "Ω", Scale::logarithmic});
  Plot l = empty_plot("Inductance, Im Z / ω, below resonance", {"L", "H"});
  Plot z = empty_plot("Impedance, |Z|", {"|Z|", "Ω", Scale::logarithmic});
  const size_t all = sweep.frequencies.size();
  for (int k = 0; k < static_cast<int>(sweep.traces.size()); ++k) {
    draw(z, sweep, k, all, [](Complex value, double) { return std::abs(value); });
    if (std::isnan(sweep.traces[k].l_dc)) continue;
    draw(l, sweep, k, samples_below_resonance(sweep, sweep.traces[k]), inductance);
    if (extraction.problem.conductors == Conductors::pec) continue;
    draw(r, sweep, k, all, [](Complex value, double) { return value.real(); });
  }
  std::string figures;
  for (const Plot* plot : {&r, &l, &z}) {
    if (!plot->curves.empty()) figures += figure(*plot);
  }
  std::string note = "Dots are the field solution, and lines the broadband netlist.";
  if (extraction.wiring.ports.size() > most_ports) {
    note += fmt::format(" The first {} ports are drawn; the CSV file has all.", most_ports);
  }
  return paragraph(note, "note") + grid(figures);
}

}  // namespace stray::report
