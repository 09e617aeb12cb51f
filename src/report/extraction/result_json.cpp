#include "report/extraction/output.h"

#include "input/keywords.h"
#include "input/model_json.h"
#include "report/extraction/core_report.h"
#include "report/extraction/loop_tables.h"
#include "report/studies/study_view.h"

namespace stray::report {
namespace {

void add_ports(Json& json, const Extraction& extraction) {
  for (const auto& port : extraction.wiring.ports) {
    json["ports"].push_back({{"name", port.name},
                             {"from", terminal_name(extraction.problem, port.from)},
                             {"to", terminal_name(extraction.problem, port.to)}});
  }
  const PortView& view = extraction.view;
  json["frequencies"] = view.impedance.frequencies;
  for (const auto& z : view.impedance.z) {
    json["z_real"].push_back(rows_of(z.real()));
    json["z_imag"].push_back(rows_of(z.imag()));
  }
  json["r_dc"] = rows_of(view.r_dc);
  json["l_dc"] = rows_of(view.l_dc);
  json["l_pec"] = rows_of(view.l_pec);
  json["lumped"] = {{"frequency", extraction.problem.lumped_at},
                    {"r", rows_of(view.r_lumped)},
                    {"l", rows_of(view.l_lumped)},
                    {"c", view.c_lumped.size() == 0 ? Json() : rows_of(view.c_lumped)},
                    {"valid_from", extraction.circuits.lumped_valid_from},
                    {"valid_to", extraction.circuits.lumped_valid_to}};
}

void add_conductors(Json& json, const Extraction& extraction) {
  const Solution& solution = extraction.solution;
  for (size_t k = 0; k < extraction.circuits.pins.size(); ++k) {
    json["terminals"].push_back(
        {{"name", extraction.problem.terminals[k].name},
         {"pin", extraction.circuits.pins[k]},
         {"conductor", solution.conductors[solution.terminal_conductors[k]]}});
  }
  json["conductors"] = solution.conductors;
  json["c_maxwell"] = solution.c_maxwell.size() == 0 ? Json() : rows_of(solution.c_maxwell);
  for (const char* key : {"resonances", "loaded_resonances", "modes"}) json[key] = Json::array();
  for (const LoadedResonance& resonance : extraction.loaded_resonances)
    json["loaded_resonances"].push_back(resonance.frequency);

  for (const auto& resonance : solution.resonances) {
    json["resonances"].push_back(resonance.frequency);
    json["modes"].push_back({{"frequency", resonance.frequency},
                             {"q", resonance.quality},
                             {"conductor_shares", resonance.conductor_shares}});
  }
}

void add_shares(Json& json, const Fields& fields) {
  json["shares"] = {{"frequency", fields.frequency}, {"parts", Json::array()}};
  for (const Share& share : fields.shares)
    json["shares"]["parts"].push_back({{"name", share.part},
                                       {"layer", share.layer},
                                       {"vias", share.vias},
                                       {"r", share.r},
                                       {"l", share.l}});
}

Json limits_of(const Extraction& extraction) {
  Json limits = Json::array();
  for (const auto& verdict : extraction.verdicts) {
    limits.push_back({{"name", verdict.name},
                      {"quantity", verdict.quantity},
                      {"value", verdict.value},
                      {"min", verdict.least.value_or(NAN)},
                      {"max", verdict.most.value_or(NAN)},
                      {"passed", verdict.passed},
                      {"marginal", verdict.marginal}});
  }
  return limits;
}

void add_quality(Json& json, const Extraction& extraction) {
  const Solution& solution = extraction.solution;
  const ErrorEstimate& estimate = solution.error_estimate;
  json["error_estimate"] = {{"l", estimate.l}, {"r", estimate.r}, {"c", estimate.c}};
  const RunStatistics& run = solution.statistics;
  json["mesh"] = {{"tetrahedra", 0}, {"unknowns", run.unknowns}};
  for (const auto& [name, count] : run.counts) json["mesh"][name] = count;
  Json seconds = Json::object();
  for (const auto& [stage, time] : run.seconds) seconds[stage] = seconds.value(stage, 0.0) + time;
  json["seconds"] = seconds;
  for (const auto& [name, cost] : run.costs) json["factors"][name] = cost;
  json["fit"] = {
      {"order", extraction.circuits.fit.order},
      {"method", extraction.circuits.fit.is_reduced_circuit ? "reduced circuit" : "vector fitting"},
      {"states", extraction.circuits.fit.states},
      {"max_port_error", extraction.circuits.fit.max_port_error},
      {"max_relative_error", extraction.circuits.fit.max_relative_error},
      {"max_resistance_error", extraction.circuits.fit.max_resistance_error},
      {"passive", extraction.circuits.fit.passive}};
  json["limits"] = limits_of(extraction);
  json["warnings"] = extraction.warnings;
}

}  // namespace

std::string result_json(const Extraction& extraction) {
  const Json model = Json::parse(model_json(extraction.problem));
  Json json{{"format", 1},
            {"version", STRAY_VERSION},
            {"name", extraction.problem.name},
            {"physics", model.at("physics")},
            {"method", keywords::word(keywords::method, extraction.solution.method)},
            {"method_reason", extraction.solution.reason_for_method}};
  add_ports(json, extraction);
  add_loops(json, extraction);
  json["studies"] = Json::object();
  for (size_t k = 0; k < extraction.studies.size(); ++k)
    json["studies"][extraction.problem.studies[k].name] = study_json(extraction, k);
  add_conductors(json, extraction);
  if (const auto& fields = extraction.solution.fields; fields && !fields->shares.empty())
    add_shares(json, *fields);
  if (const auto& bracket = extraction.bracket)
    json["bracket"] = {{"frequency", extraction.problem.lumped_at},
                       {"fem", rows_of(extraction.view.l_lumped)},
                       {"integral", rows_of(bracket->l_lumped)},
                       {"integral_error_estimate", bracket->error},
                       {"is_bound", bracket->is_bound}};
  if (const auto& sensitivities = extraction.solution.sensitivities) {
    json["sensitivity"] = Json::object();
    for (const auto& [parameter, l, r] : *sensitivities)
      json["sensitivity"][parameter] = {{"l", rows_of(l)}, {"r", rows_of(r)}};
  }
  if (Json fits = core_fits_json(extraction.problem); !fits.is_null())
    json["permeability_fits"] = std::move(fits);
  add_quality(json, extraction);
  json["model"] = model;

  // Each key gets one line. With full indentation, each matrix entry would take a line.
  std::string text;
  for (const auto& item : json.items()) {
    text += (text.empty() ? "{\n  \"" : ",\n  \"") + item.key() + "\": ";
    text += item.value().dump(-1, ' ', false, Json::error_handler_t::replace);
  }
  return text + "\n}\n";
}

}  // namespace stray::report
