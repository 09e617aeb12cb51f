// The views of `dc`, `coupling` and `near_field`.
#include <fmt/format.h>

#include <span>

#include "report/board_view.h"
#include "report/extraction/figures.h"
#include "report/extraction/loop_tables.h"
#include "report/extraction/tables.h"
#include "report/shading.h"
#include "report/studies/study_view.h"

namespace stray::report {
namespace {

constexpr size_t most_rows = 8;

template <class Item>
std::span<const Item> first_rows(const std::vector<Item>& items) {
  return {items.data(), std::min(items.size(), most_rows)};
}

std::string place_text(const Problem& problem, const Pair& at) {
  return fmt::format("({:.4g}, {:.4g})", at[0] / problem.unit, at[1] / problem.unit);
}

/// The loss in one layer, and its highest current density.
struct LayerLoad {
  std::string name;
  double watts = 0, density = 0;
};

/// The density at an inner corner has no bound, so the cells that hold the hottest 5 % of the
/// layer's loss are left out.
std::vector<LayerLoad> layer_loads(const Fields& fields) {
  std::vector<LayerLoad> loads;
  for (const LayerCurrents& layer : fields.layers) {
    LayerLoad& load = loads.emplace_back(LayerLoad{layer.name});
    load.density = density_under_hottest({&layer, 1}, 0, hottest_share);
    for (const Share& share : fields.shares)
      load.watts += share.layer == layer.name ? share.r[0] : 0;
  }
  return loads;
}

std::string dc_html(const Extraction& extraction, const DcResult& dc, const DcFields* fields) {
  Table drops{"Voltage drop", {"Port", "Voltage"}},
      losses{"Loss", {"In", "Loss", "Share", "Highest current density"}},
      vias{"The most loaded vias", {"Via", "Net", "At", "Current"}};
  for (const auto& [port, volts] : dc.voltages) drops.rows.push_back({port, quantity(volts, "V")});
  const auto add_loss = [&](const std::string& name, double watts, const std::string& density) {
    if (watts > 1e-4 * dc.watts)
      losses.rows.push_back({name, rounded(watts, "W"), share_cell(watts, dc.watts), density});
  };
  double rest = dc.watts;
  for (const auto& [name, watts, density] :
       fields ? layer_loads(fields->fields) : std::vector<LayerLoad>{})
    add_loss(name, watts, fmt::format("{:.3g} A/mm²", 1e-6 * density)), rest -= watts;
  for (const auto& [name, watts] : dc.part_watts) add_loss(name, watts, ""), rest -= watts;
  add_loss(fields ? "vias and leads" : "metal", rest, "");
  if (!fields) return grid(as_html(drops) + as_html(losses));
  losses.note =
      "The density leaves out the corners and edges that hold the hottest 5 % of a layer's loss.";
  for (const auto& [at, net, amperes] : first_rows(fields->vias)) {
    if (amperes > 1e-3 * fields->vias[0].amperes)
      vias.rows.push_back({fmt::format("V{}", vias.rows.size() + 1), net,
                           place_text(extraction.problem, at), rounded(amperes, "A")});
  }
  return grid(as_html(drops) + as_html(losses) + as_html(vias)) +
         (dc.watts > 0 ? dc_view(extraction, *fields, vias.rows.size()) : "");
}

/// For the metal with the most loss, after any part that has more.
std::vector<std::string> drop_actions(const Problem& problem, const DcResult& dc,
                                      const Fields& fields) {
  const Share& hottest =
      *std::ranges::max_element(fields.shares, {}, [](const Share& share) { return share.r[0]; });
  std::vector<std::string> actions;
  const auto add = [&](const std::string& change, double watts) {
    actions.push_back(
        fmt::format("{}. {:.0f} % of the loss is there.", change, 100 * watts / dc.watts));
  };
  if (!dc.part_watts.empty() && dc.part_watts[0].value > hottest.r[0])
    add("Lower the resistance of " + dc.part_watts[0].name, dc.part_watts[0].value);
  add(hottest.vias.empty() ? fmt::format("Widen or thicken {}{}", hottest.part,
                                         hottest.layer.empty() ? "" : " on " + hottest.layer)
                           : fmt::format("Add vias to {} near {}", hottest.part,
                                         place_text(problem, hottest.vias[0])),
      hottest.r[0]);
  return actions;
}

std::string map_html(const Problem& problem, const FieldMap& map, bool is_above) {
  const PlanView view({{map.x.front(), map.y.front()}, {map.x.back(), map.y.back()}},
                      problem.board.has_value());
  const double across = (map.x[1] - map.x[0]) / 2, along = (map.y[1] - map.y[0]) / 2;
  ShadedPaths paths;
  for (int j = 0; j < map.h.rows(); ++j) {
    for (int i = 0; i < map.h.cols(); ++i) {
      const polygons::Bounds cell{{map.x[i] - across, map.y[j] - along},
                                  {map.x[i] + across, map.y[j] + along}};
      if (!std::isnan(map.h(j, i))) paths.add(map.h(j, i) / map.peak, view.path(cell.corners()));
    }
  }
  std::string html = paths.svg("cells");
  if (problem.board) {
    const pcb::Board& board = *problem.board->board;
    for (const polygons::Ring& path : board.edge)
      html += R"(<path class="edge" d=")" + view.path(path, false) + "\"/>";
    html += pads_and_parts(view, board, is_above ? 0 : board.layers.size() - 1);
  }
  return colour_scale(map.peak, "A/m for 1 A") +
         grid(view.figure("|H|, seen from the top",
                          view.clipped(html) + view.marks({{map.peak_at, "peak", "via"}}),
                          problem.unit)) +
         paragraph(
             "The colour is the size of the whole field, as a probe finds it when it is turned for "
             "the highest reading. Where a package is in the probe's way, the map is white.",
             "note");
}

}  // namespace

StudyView view_of(const Extraction& extraction, const Study& study, const DcResult& dc) {
  const auto known = extraction.solution.dc_fields.find(study.name);
  const DcFields* fields = known == extraction.solution.dc_fields.end() ? nullptr : &known->second;
  const NamedValue& worst = *std::ranges::max_element(
      dc.voltages, {}, [](const NamedValue& port) { return std::fmax(std::abs(port.value), 0.0); });
  const std::optional<double> limit = std::get<DcStudy>(study.question).max_drop;
  StudyView view{fmt::format("The largest drop is {} at {}{}, and the loss is {}.",
                             rounded(std::abs(worst.value), "V"), worst.name,
                             limit ? ", against " + rounded(*limit, "V") + " allowed" : "",
                             rounded(dc.watts, "W"))};
  if (dc.error > resistance_allowance * extraction.problem.accuracy)
    view.finding += fmt::format(
        " These may be {} too high, because {}.", percent(dc.error),
        fields != nullptr && fields->rim_error > fields->mesh_error
            ? "the vias are solved as polygons: an `accuracy` below 0.5 % gives them more sides"
            : "the mesh is too coarse: give a `region`, or raise `mesh.max_unknowns`");
  view.figures = {{"voltages", object_of(dc.voltages)},
                  {"watts", dc.watts},
                  {"error_estimate", dc.error},
                  {"part_watts", object_of(dc.part_watts)},
                  {"layers", Json::array()},
                  {"vias", Json::array()}};
  view.html = [&, fields] { return dc_html(extraction, dc, fields); };
  if (fields == nullptr || !(dc.watts > 0)) return view;
  for (const auto& [name, watts, density] : layer_loads(fields->fields))
    view.figures["layers"].push_back(
        {{"name", name}, {"watts", watts}, {"current_density", density}});
  double driven = 0;
  for (const auto& port : std::get<DcStudy>(study.question).currents)
    driven = std::max(driven, std::abs(port.second));
  for (const auto& [at, net, amperes] : fields->vias) {
    if (amperes > 1e-6 * driven)
      view.figures["vias"].push_back({{"at", at}, {"net", net}, {"amperes", amperes}});
  }
  if (!view.figures["vias"].empty())
    view.finding += fmt::format(" The most loaded via or plated hole, at {}, carries {}.",
                                place_text(extraction.problem, fields->vias[0].at),
                                rounded(fields->vias[0].amperes, "A"));
  if (limit && std::abs(worst.value) > *limit)
    view.actions = drop_actions(extraction.problem, dc, fields->fields);
  return view;
}

StudyView view_of(const Extraction& extraction, const Study& study,
                  const CouplingResult& coupling) {
  const auto& question = std::get<CouplingStudy>(study.question);
  StudyView view;
  double area = 0, to_ref = NAN;
  std::vector<std::string> sentences;
  Table copper{"Copper of " + question.from, {"Layer", "Area"}},
      victims{fmt::format("Nets that an edge of {:.3g} V/ns disturbs", 1e-9 * coupling.slew),
              {"Net", "Capacitance", "Current"}},
      loops{
          fmt::format("Loops that {:.3g} A/ns disturbs", 1e-9 * question.current_slew.value_or(0)),
          {"Loop", "Voltage"}};
  for (const auto& [layer, own] : coupling.areas)
    area += own, copper.rows.push_back({layer, fmt::format("{:.1f} mm²", 1e6 * own)});
  if (area > 0)
    sentences.push_back(fmt::format("{} has {:.0f} mm² of copper.", question.from, 1e6 * area));
  Json listed_victims = Json::array();
  for (const auto& [net, farads] : coupling.victims) {
    listed_victims.push_back(
        {{"net", net}, {"farads", farads}, {"amperes", farads * coupling.slew}});
    if (net == "ref") to_ref = farads;
    if (victims.rows.size() < 2 * most_rows || net == "ref")
      victims.rows.push_back({net, rounded(farads, "F"), rounded(farads * coupling.slew, "A")});
  }
  victims.note =
      "The current is that into a net of low impedance. Current into ref is common-mode noise. "
      "Unless the model has `nets: all`, nets with very little coupling are left out.";
  if (!coupling.victims.empty()) {
    const NamedValue& first = coupling.victims[0];
    sentences.push_back(fmt::format(
        "Its capacitance to {} is {}{}.", extraction.problem.chassis ? "the chassis" : "`ref`",
        rounded(to_ref, "F"),
        first.name == "ref"
            ? ""
            : fmt::format(", and its largest is {} to {}", rounded(first.value, "F"), first.name)));
  }
  for (const auto& [loop, volts] : coupling.induced)
    loops.rows.push_back({loop, rounded(volts, "V")});
  if (!coupling.induced.empty())
    sentences.push_back(
        fmt::format("At {:.3g} A/ns, the loop induces {} in {}.", 1e-9 * *question.current_slew,
                    rounded(coupling.induced[0].value, "V"), coupling.induced[0].name));
  view.finding = sentences.empty() ? "The model has no capacitance and no other loop to couple to."
                                   : fmt::format("{}", fmt::join(sentences, " "));
  view.figures = {{"area", coupling.areas.empty() ? NAN : area},
                  {"areas", object_of(coupling.areas)},
                  {"farads_to_ref", to_ref},
                  {"victims", listed_victims},
                  {"induced", object_of(coupling.induced)}};
  const bool lacks_victims = coupling.victims.empty() && !question.from.empty();
  view.html = [=] {
    return grid(as_html(victims) + as_html(loops) + as_html(copper)) +
           (lacks_victims
                ? paragraph("Remove `physics: mqs` to see the nets that its voltage disturbs.",
                            "note")
                : "");
  };
  return view;
}

StudyView view_of(const Extraction& extraction, const Study& study, const FieldMap& map) {
  const auto& probe = std::get<NearFieldStudy>(study.question);
  const Problem& problem = extraction.problem;
  return {fmt::format("For 1 A at {}, a probe {:.3g} {} {} finds up to {}, at {}. The loop "
                      "radiates like one of {:.3g} mm².",
                      probe.frequency > nearly_dc ? rounded(probe.frequency, "Hz") : "DC",
                      probe.height / problem.unit, problem.unit_name,
                      probe.is_above ? "above" : "below", rounded(map.peak, "A/m"),
                      place_text(problem, map.peak_at), 1e6 * map.dipole_moment),
          {},
          {{"peak", map.peak},
           {"peak_at", map.peak_at},
           {"dipole_moment", map.dipole_moment},
           {"frequency", probe.frequency},
           {"map", {{"x", map.x}, {"y", map.y}, {"z", map.z}, {"h", rows_of(map.h)}}}},
          [&] { return map_html(problem, map, probe.is_above); }};
}

}  // namespace stray::report
