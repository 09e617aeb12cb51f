#include <fmt/core.h>

#include "driver/wiring.h"
#include "inspect/output.h"
#include "report/json.h"
#include "stray/text.h"

namespace stray::report {
namespace {

/// Without the CAD kernel's rounding errors.
double rounded(double value) {
  return *to_number(fmt::format("{:.12g}", value)) + 0.0;
}

Json list_of(const Eigen::Vector3d& vector, double scale) {
  Json list;
  for (const double x : vector) list.push_back(rounded(std::round(x * scale * 1e11) / 1e11));
  return list;
}

Json conductor_of(const Inspection& inspection, int conductor) {
  return conductor < 0 ? Json() : Json(inspection.conductors[conductor].name);
}

Json solid_json(const Inspection& inspection, int number) {
  const SurveySolid& solid = inspection.survey.solids[number];
  const Body& body = inspection.body_of(number);
  Json box = list_of(solid.box().min(), 1e3);
  for (const Json& x : list_of(solid.box().max(), 1e3)) box.push_back(x);
  Json json{{"id", solid.id},
            {"name", solid.name.empty() && !inspection.is_guess ? body.name : solid.name},
            {"volume", rounded(1e9 * solid.volume)},
            {"box", box},
            {"body", body.name},
            {"material", body.material.name},
            {"conductor", conductor_of(inspection, inspection.conductor_of[number])}};
  for (const SurveyFace& face : solid.faces) {
    json["faces"].push_back({{"id", face.id},
                             {"area", rounded(1e6 * face.area)},
                             {"center", list_of(face.center, 1e3)},
                             {"normal", list_of(face.normal, 1)},
                             {"point", list_of(face.point, 1e3)},
                             {"flat", face.flat},
                             {"groups", face.groups}});
  }
  return json;
}

}  // namespace

std::string inspect_json(const Inspection& inspection) {
  const Problem& problem = inspection.problem;
  Json json{{"format", 1}, {"name", problem.name}, {"guessed", inspection.is_guess}};
  for (const char* key : {"solids", "conductors", "terminals", "ports"}) json[key] = Json::array();
  for (int k = 0; k < inspection.survey.solids.size(); ++k)
    json["solids"].push_back(solid_json(inspection, k));
  for (const auto& conductor : inspection.conductors) json["conductors"].push_back(conductor.name);
  for (size_t k = 0; const auto& terminal : inspection.terminals) {
    json["terminals"].push_back({{"name", problem.terminals[k++].name},
                                 {"conductor", conductor_of(inspection, terminal.conductor)},
                                 {"faces", terminal.faces.ids}});
  }
  for (const Port& port : inspection.ports) {
    json["ports"].push_back({{"name", port.name},
                             {"from", terminal_name(problem, port.from)},
                             {"to", terminal_name(problem, port.to)}});
  }
  json["warnings"] = inspection.warnings;
  return json.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace stray::report
