#include "report/fit/fit_files.h"

#include <fmt/format.h>

#include "report/fit/sections.h"

#include "stray/detail/modal_synthesis.h"
#include "stray/netlist/writers.h"

namespace stray::report {
namespace {

std::string band_of(const fitting::Network& data) {
  return fmt::format("{} to {}", quantity(data.frequencies.front(), "Hz"),
                     quantity(data.frequencies.back(), "Hz"));
}

Table data_table(const fitting::ScatteringFit& fit) {
  const auto& quality = fit.quality;
  const auto row = [](const char* label, const std::string& text) {
    return Row{label, words(text)};
  };
  return {"Data",
          {"Property", "Finding"},
          {row("ports", fmt::format("{}, with references of {:g} Ω", fit.data.references.size(),
                                    fmt::join(fit.data.references, ", "))),
           row("frequencies", fmt::format("{}, {}", fit.data.values.size(), band_of(fit.data))),
           row("passivity",
               fmt::format("{}; the largest gain is {:.7g}, at {}",
                           quality.active_samples == 0
                               ? "passive"
                               : fmt::format("active at {} frequencies", quality.active_samples),
                           quality.gain, quantity(quality.gain_frequency, "Hz"))),
           row("reciprocity", fmt::format("|Sij − Sji| is up to {:.2g}; fitted as {}reciprocal",
                                          quality.asymmetry, fit.reciprocal ? "" : "not ")),
           row("noise", quality.noise > 0 ? fmt::format("about {:.1e} rms", quality.noise)
                                          : "none detected")}};
}

std::string pin_name(int port) {
  return port < 0 ? "ref" : fmt::format("p{}", port + 1);
}

Table model_table(const fitting::ScatteringFit& fit) {
  const auto& before = fit.before_enforcement;
  Table table{fmt::format("Model of order {}", fit.model.order()),
              {"Stage", "rms error", "Passive"},
              {{"before enforcing passivity", fmt::format("{:.3e}", before.rms_error),
                before.gain <= 1 + 1e-12 ? "yes" : fmt::format("no: gain {:.7g}", before.gain)},
               {"as written", fmt::format("{:.3e}", fit.rms_error),
                fit.passive ? Cell("yes", "pass") : Cell("NO", "fail")}}};
  // A part's impedance is passive from the start.
  if (is_part_alone(fit)) table.rows.erase(table.rows.begin());
  return table;
}

/// Describes the model at DC, for a network that is not a part and has no sample at 0 Hz.
std::optional<std::string> behaviour_at_dc(const fitting::ScatteringFit& fit) {
  if (fit.part || fit.data.frequencies[0] == 0) return std::nullopt;
  if (!fit.dc_paths && fit.winding_resistance)
    return fmt::format("each winding has {}; set it with --dc",
                       quantity(*fit.winding_resistance, "Ω"));
  if (!fit.dc_paths)
    return "not known; use the model only from " + quantity(fit.data.frequencies[0], "Hz") + " up";
  std::vector<std::string> paths;
  for (const auto& [port, other, resistance] : *fit.dc_paths)
    paths.push_back(fmt::format("{} from {} to {}", quantity(resistance, "Ω"), pin_name(other),
                                pin_name(port)));
  return (paths.empty() ? "no conducting path" : listed(paths)) +
         ", extrapolated from the lowest frequencies";
}

Json dc_paths_json(const fitting::ScatteringFit& fit) {
  if (!fit.dc_paths) return {};
  Json paths = Json::array();
  for (const auto& [port, other, resistance] : *fit.dc_paths)
    paths.push_back(
        {{"between", Json::array({pin_name(other), pin_name(port)})}, {"ohms", resistance}});
  return paths;
}

std::vector<Table> findings(const fitting::ScatteringFit& fit) {
  std::vector<Table> tables{data_table(fit), model_table(fit)};
  if (fit.part) tables.insert(tables.begin(), part_table(fit));
  if (const auto text = behaviour_at_dc(fit)) tables[0].rows.push_back({"at DC", words(*text)});
  return tables;
}

std::string fit_json(const FitResult& result) {
  const auto& fit = result.fit;
  Json poles = Json::array(), residues = Json::array();
  const auto add = [&](std::complex<double> pole, const Eigen::MatrixXcd& residue) {
    poles.push_back({{"real", pole.real()}, {"imag", pole.imag()}});
    residues.push_back({{"real", rows_of(residue.real())}, {"imag", rows_of(residue.imag())}});
  };
  for (size_t k = 0; k < fit.model.poles.size(); ++k) {
    add(fit.model.poles[k], fit.model.residues[k]);
    if (fit.model.poles[k].imag() > 0)
      add(std::conj(fit.model.poles[k]), fit.model.residues[k].conjugate());
  }
  Json errors = Json::array();
  for (const auto& [order, error] : fit.errors_by_order)
    errors.push_back({{"order", order}, {"error", error}});
  const Json json{
      {"format", 1},
      {"name", result.name},
      {"source", result.source},
      {"ports", fit.model.ports()},
      {"references", fit.data.references},
      {"order", fit.model.order()},
      {"rms_error", fit.rms_error},
      {"max_error", fit.max_error},
      {"passive", fit.passive},
      {"reciprocal", fit.reciprocal},
      {"before_enforcement",
       {{"rms_error", fit.before_enforcement.rms_error}, {"gain", fit.before_enforcement.gain}}},
      {"data",
       {{"points", fit.data.values.size()},
        {"from", fit.data.frequencies.front()},
        {"to", fit.data.frequencies.back()},
        {"gain", fit.quality.gain},
        {"asymmetry", fit.quality.asymmetry},
        {"noise", fit.quality.noise}}},
      {"part", fit.part ? part_json(*fit.part) : Json()},
      {"dc_paths", dc_paths_json(fit)},
      {"errors_by_order", errors},
      {"seconds", result.seconds},
      {"warnings", fit.warnings},
      {"constant", rows_of(fit.model.constant)},
      {"poles", poles},
      {"residues", residues}};
  return json.dump(1, ' ', false, Json::error_handler_t::replace) + "\n";
}

std::string fit_page(const FitResult& result) {
  const auto& fit = result.fit;
  const std::string figures =
      headlines({{"rms error in S", fmt::format("{:.2e}", fit.rms_error), band_of(fit.data)},
                 {"Order", std::to_string(fit.model.order()), "a pair of poles counts twice"},
                 {"Passive", fit.passive ? "yes" : "NO", "from DC to infinity"}});
  std::string tables;
  for (const Table& table : findings(fit)) tables += as_html(table);
  return page(result.name, "Rational model of " + result.source,
              warning_boxes(fit.warnings) + figures + section("Findings", grid(tables)) +
                  section("Data and model", fit_plots(fit)));
}

}  // namespace

netlist::Circuit fitted_circuit(const FitResult& result) {
  const auto& fit = result.fit;
  return is_part_alone(fit)
             ? netlist::part_circuit(result.name, *fit.part, static_cast<int>(fit.model.ports()))
             : netlist::scattering_circuit(result.name, fit.model, fit.data.references);
}

Files fit_files(const FitResult& result) {
  const auto& [name, fit] = std::tie(result.name, result.fit);
  const netlist::Circuit circuit = fitted_circuit(result);
  std::vector<std::string> header{
      fmt::format("Model of {}, by stray {}", result.source, STRAY_VERSION),
      fmt::format("Order {}, {}, with an rms error in S of {:.2e} from {}", fit.model.order(),
                  fit.passive ? "passive" : "NOT PASSIVE", fit.rms_error, band_of(fit.data))};
  if (const auto text = behaviour_at_dc(fit)) header.push_back("At DC: " + *text);
  for (const std::string& warning : fit.warnings) header.push_back("Warning: " + warning);
  const bool is_in_series = is_part_alone(fit) && fit.part->mounting == fitting::Mounting::series;
  const netlist::Bench bench{name + ".lib",
                             {0, is_in_series ? 1 : netlist::ref_pin},
                             fit.data.frequencies.front(),
                             fit.data.frequencies.back(),
                             is_part_alone(fit) ? 0 : fit.data.references.back()};
  return {{name + ".lib", spice_subcircuit(circuit, header)},
          {name + ".asy", ltspice_symbol(circuit, name + ".lib")},
          {name + ".kicad_sym", netlist::kicad_library(kicad_symbol(circuit, name + ".lib"))},
          {name + "_bench.cir", test_bench(circuit, bench)},
          {name + ".json", fit_json(result)},
          {name + ".html", fit_page(result)}};
}

std::string fit_summary(const FitResult& result) {
  std::string text;
  for (const Table& table : findings(result.fit)) text += as_text(table);
  return text;
}

}  // namespace stray::report
