#include "inspect/board_inspection.h"

#include <fmt/format.h>

#include <map>
#include <set>

#include "input/document/document.h"
#include "inspect/output.h"
#include "problem/constants.h"
#include "report/board_view.h"
#include "report/extraction/tables.h"
#include "report/json.h"
#include "report/plan_view.h"

namespace stray::report {

using pcb::Board;
using pcb::Pad;

namespace {

double area_in_mm(const polygons::Region& region) {
  return 1e6 * polygons::area(region);
}

double rounded_mm(double metres) {
  return std::round(metres * 1e9) / 1e6;
}

/// The largest first.
std::vector<int> nets_by_area(const BoardInspection& inspection) {
  std::multimap<double, int, std::greater<>> sorted;
  for (int net = 1; net < inspection.copper.size(); ++net) {
    double sum = 0;
    for (const auto& region : inspection.copper[net]) sum += polygons::area(region);
    if (sum > 0) sorted.emplace(sum, net);
  }
  std::vector<int> nets;
  for (const auto& entry : sorted) nets.push_back(entry.second);
  return nets;
}

Table nets_table(const BoardInspection& inspection) {
  const Board& board = inspection.board;
  Table table{"Nets, with their copper in mm²", {"Net", "Pads", "Holes"}};
  for (const auto& layer : board.layers) table.header.push_back(layer.name);
  for (const int net : nets_by_area(inspection)) {
    Row& row = table.rows.emplace_back(
        Row{board.nets[net], std::to_string(std::ranges::count(board.pads, net, &Pad::net)),
            std::to_string(std::ranges::count(board.holes, net, &pcb::Hole::net))});
    for (const auto& region : inspection.copper[net])
      row.emplace_back(region.empty() ? "–" : fmt::format("{:.1f}", area_in_mm(region)));
  }
  return table;
}

const char* side_name(const pcb::Part& part) {
  return part.side == pcb::Part::Side::top ? "top" : "bottom";
}

/// The parts that have pads on a net, by reference.
Table parts_table(const Board& board) {
  std::map<std::pair<std::string, int>, std::map<int, std::set<std::string>>> numbers;
  for (const Pad& pad : board.pads) {
    if (pad.net != pcb::no_net) numbers[{pad.reference, pad.part}][pad.net].insert(pad.number);
  }
  Table table{"Parts", {"Part", "Value", "Side", "Pads and their nets"}};
  for (const auto& [key, nets] : numbers) {
    const pcb::Part& part = board.parts[key.second];
    std::set<std::string> pins;
    for (const auto& [net, own] : nets)
      pins.insert(fmt::format("{}: {}", fmt::join(own, " "), board.nets[net]));
    table.rows.push_back(
        {part.reference, words(part.value + (part.is_fitted ? "" : " (not fitted)")),
         words(side_name(part)), words(fmt::format("{}", fmt::join(pins, ",  ")))});
  }
  return table;
}

std::string line_of(const Board& board, const Pad& pad) {
  return fmt::format("  {}: {{pad: {}}}   # {}", yaml_scalar(pcb::terminal_name_for(pad.name())),
                     yaml_scalar(pad.name()),
                     pad.net == pcb::no_net ? "no net" : board.nets[pad.net]);
}

std::string layer_drawing(const BoardInspection& inspection, const PlanView& view, int layer) {
  const Board& board = inspection.board;
  std::string html;
  for (size_t net = 0; net < board.nets.size(); ++net) {
    if (inspection.copper[net][layer].empty()) continue;
    html += fmt::format(R"(<path class="net" data-net="{}" d="{}"><title>{}</title></path>)", net,
                        view.path(inspection.copper[net][layer]),
                        escape_html(net == 0 ? "no net" : board.nets[net]));
  }
  for (const Pad& pad : board.pads) {
    if (std::ranges::count(pad.layers(), layer) == 0) continue;
    html += fmt::format(
        R"(<path class="pad" data-net="{}" data-line="{}" d="{}"><title>{}</title></path>)",
        pad.net, escape_html(line_of(board, pad)), view.path(pad.region(layer)),
        escape_html(pad.name() + " " + board.nets[pad.net]));
  }
  std::string holes, edge;
  for (const pcb::Hole& hole : board.holes) {
    if (hole.top_layer <= layer && layer <= hole.bottom_layer)
      holes += view.path(polygons::stroked({hole.from, hole.to}, hole.diameter / 2));
  }
  for (const auto& path : board.edge) edge += view.path(path, false);
  return html +
         fmt::format(R"(<path class="hole" d="{}"/><path class="edge" d="{}"/>)", holes, edge) +
         part_names(view, board, layer);
}

/// Between the two pads of the largest net that lie furthest apart.
Node model_of_largest_net(const BoardInspection& inspection, const std::string& path) {
  using namespace polygons;
  const Board& board = inspection.board;
  const std::set<std::string> repeated = board.repeated_pads();
  for (const int net : nets_by_area(inspection)) {
    std::vector<const Pad*> pads;
    for (const Pad& pad : board.pads) {
      if (pad.net == net && !repeated.contains(pad.name()) && pad.ambiguity.empty() &&
          holds(board.substrate, pad.at))
        pads.push_back(&pad);
    }
    if (pads.empty()) continue;
    const auto furthest = [&](const Pad* from) {
      return std::ranges::max(pads, {}, [&](const Pad* pad) {
        return pad->name() == from->name() ? -1 : norm(pad->at - from->at);
      });
    };
    const Pad *a = furthest(pads[0]), *b = furthest(a);
    if (a->name() == b->name()) continue;
    const auto on = [](const Pad* pad) {
      return Node::map().with("pad", Node::scalar(pad->name()));
    };
    return Node::map()
        .with("units", Node::scalar("mm"))
        .with("board", Node::scalar(path))
        .with("terminals", Node::map().with("a", on(a)).with("b", on(b)));
  }
  return {};
}

}  // namespace

BoardInspection::BoardInspection(Board its_board, std::vector<std::string> its_warnings)
    : board(std::move(its_board)),
      review(pcb::review_model(board)),
      warnings(std::move(its_warnings)) {
  for (int net = 0; net < board.nets.size(); ++net) copper.push_back(board.copper_of(net));
  std::set<std::string> cures;
  for (const pcb::UnknownCopper& unknown : board.unknown) {
    if (cures.insert(unknown.cure).second)
      warnings.push_back(fmt::format("{}: {}. {}", unknown.place, unknown.cause, unknown.cure));
  }
}

std::string board_json(const BoardInspection& inspection) {
  const Board& board = inspection.board;
  Json json{{"layers", Json::array()}, {"dielectrics", Json::array()},
            {"nets", Json::array()},   {"pads", Json::array()},
            {"parts", Json::array()},  {"loop", inspection.review.loop}};
  for (const pcb::Layer& layer : board.layers)
    json["layers"].push_back({{"name", layer.name},
                              {"z", rounded_mm(layer.z)},
                              {"thickness", rounded_mm(layer.thickness)}});
  for (const pcb::Dielectric& gap : board.dielectrics)
    json["dielectrics"].push_back({{"name", gap.name},
                                   {"thickness", rounded_mm(gap.thickness)},
                                   {"permittivity", gap.material.permittivity},
                                   {"loss_tangent", gap.material.loss_tangent}});
  for (const int net : nets_by_area(inspection)) {
    Json areas = Json::object();
    for (size_t k = 0; k < board.layers.size(); ++k) {
      if (!inspection.copper[net][k].empty())
        areas[board.layers[k].name] = area_in_mm(inspection.copper[net][k]);
    }
    json["nets"].push_back({{"name", board.nets[net]}, {"area", areas}});
  }
  for (const Pad& pad : board.pads) {
    Json layers = Json::array();
    for (const int k : pad.layers()) layers.push_back(board.layers[k].name);
    json["pads"].push_back({{"name", pad.name()},
                            {"net", board.nets[pad.net]},
                            {"at", {rounded_mm(pad.at[0]), rounded_mm(pad.at[1])}},
                            {"layers", layers}});
  }
  for (const pcb::Part& part : board.parts)
    json["parts"].push_back({{"reference", part.reference},
                             {"value", part.value},
                             {"footprint", part.footprint},
                             {"side", side_name(part)},
                             {"at", {rounded_mm(part.at[0]), rounded_mm(part.at[1])}},
                             {"rotation", std::round(part.rotation * 180e6 / pi) / 1e6},
                             {"fitted", part.is_fitted}});
  return json.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n";
}

std::string board_listing(const BoardInspection& inspection) {
  std::string text = as_text(stackup_table(inspection.board)) + as_text(nets_table(inspection)) +
                     as_text(parts_table(inspection.board));
  if (!inspection.review.loop.empty())
    text += fmt::format("This looks like a commutation loop: --loop {}\n\n",
                        fmt::join(inspection.review.loop, ","));
  return text;
}

std::string board_page(const BoardInspection& inspection, const std::string& name) {
  const Board& board = inspection.board;
  polygons::Bounds bounds;
  for (const auto& net : inspection.copper) {
    for (const auto& region : net) bounds.add(region);
  }
  for (const auto& path : board.edge) {
    for (const Pair& point : path) bounds.add(point);
  }
  const PlanView view(bounds, true);
  std::string drawings;
  for (int k = 0; k < board.layers.size(); ++k)
    drawings += view.figure(board.layers[k].name, layer_drawing(inspection, view, k), 1e-3);
  const std::string picker =
      R"(<div class="picker screen-only">)" + board_search(board) +
      R"(<pre id="pad-line">Click a pad for its line under "terminals" in the model file.</pre>)"
      R"(<label><input type="checkbox" id="large"> Large drawings</label></div>)";
  return page(
      name,
      "The copper of " + board.file.filename().string() + ", seen from the front, in millimetres.",
      warning_boxes(inspection.warnings) + section("Layers", picker + grid(drawings)) +
          section("Stack-up, nets and parts", as_html(stackup_table(board)) +
                                                  as_html(nets_table(inspection)) +
                                                  as_html(parts_table(board))),
      {"board.css", "board.js"});
}

std::string board_starter_model(const BoardInspection& inspection,
                                const std::filesystem::path& folder) {
  const Board& board = inspection.board;
  const std::string path = path_from(folder, board.file);
  if (!inspection.review.loop.empty()) return inspection.review.text(path);
  const Node model = model_of_largest_net(inspection, path);
  if (model.kind != Node::Kind::map) return "";
  return "# The terminals are a guess. On the page beside this file, a click on a pad gives its "
         "line.\n" +
         yaml_text(model) + pcb::board_hints(board) +
         "# physics: mqs               # faster: R and L alone\n";
}

}  // namespace stray::report
