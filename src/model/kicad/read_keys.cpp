// The keys of a model file that speak of a board.
#include <fmt/core.h>

#include <map>
#include <set>

#include "model/bounds.h"
#include "model/sections.h"
#include "stray/error.h"
#include "stray/text.h"

namespace stray {
namespace {

using kicad::Board;

polygons::Bounds read_region(const Entry& entry) {
  const std::vector<double> x = entry.lengths(4);
  const polygons::Bounds region = polygons::bounds_of({{x[0], x[1]}, {x[2], x[3]}});
  if (std::ranges::min(region.size()) < 1e-6)
    entry.refuse("it has no area. Give two opposite corners: [x0, y0, x1, y1].");
  return region;
}

/// Where the user's part exists, its own pads are the nearest.
std::string nearest_pads(const Board& board, const std::string& name) {
  const std::string part = lower_case(name.substr(0, name.rfind('.')));
  std::set<std::string> own, all;
  for (const kicad::Pad& pad : board.pads)
    (lower_case(pad.part) == part ? own : all).insert(pad.name());
  const auto& known = own.empty() ? all : own;
  return nearest(name, {known.begin(), known.end()});
}

void check_zones(const BoardUse& use, Model& model) {
  const Board& board = *use.board;
  for (const int net : use.nets) {
    std::vector<kicad::Zone> zones;
    std::ranges::copy_if(board.zones, std::back_inserter(zones), [&](const kicad::Zone& zone) {
      return zone.net == net && net != kicad::no_net;
    });
    const auto empty = std::ranges::find(zones, false, &kicad::Zone::is_filled);
    if (empty == zones.end()) continue;
    const std::string name = quote(board.nets[net]);
    const char* cure = "In KiCad, fill all zones (the key B) and save the board.";
    // A finished board may have a net whose one zone has no room, but then others are filled.
    if (std::ranges::none_of(zones, &kicad::Zone::is_filled) &&
        (zones.size() > 1 || !use.has_all_nets ||
         std::ranges::none_of(board.zones, &kicad::Zone::is_filled)))
      throw InputError(
          fmt::format("{}: the zones of the net {} were never filled, so their copper "
                      "is not in the file.\n{}",
                      empty->place, name, cure));
    model.warnings.push_back(fmt::format(
        "{}: a zone of the net {} is not filled, and is left out. {}", empty->place, name, cure));
  }
}

std::set<int> nets_of_terminals(const Model& model) {
  std::set<int> nets;
  for (const Terminal& terminal : model.terminals) {
    const auto* on = std::get_if<OnPads>(&terminal.faces);
    if (!on) continue;
    for (const int pad : on->pads) nets.insert(model.board->board->pads[pad].net);
  }
  return nets;
}

}  // namespace

void read_board_keys(const Entry& file, const std::vector<Material>& materials,
                     std::optional<Board> board, Model& model) {
  const auto entry = file.find("board");
  if (!entry) {
    for (const char* key : {"nets", "region", "stackup", "bridges"}) {
      if (const auto found = file.find(key))
        found->refuse("it belongs to a board. Name a .kicad_pcb file under `board`.");
    }
    return;
  }
  if (!board) board = kicad::read_board(file_beside(*entry, model));
  read_stackup_key(file, *board, model);
  const auto own = std::ranges::find(materials, "copper", &Material::name);
  model.board = BoardUse{.file = board->file,
                         .copper = own == materials.end() ? built_in_materials().front() : *own};
  model.board->board = std::make_shared<Board>(std::move(*board));
  if (const auto region = file.find("region")) model.board->region = read_region(*region);
}

OnPads read_pads(const Entry& entry, const Model& model) {
  if (!model.board) entry.refuse("there is no board. Name a .kicad_pcb file under `board`.");
  const Board& board = *model.board->board;
  std::set<int> pads;
  for (const Entry& item : entry.is_list() ? entry.items(1, most::bodies) : std::vector{entry}) {
    std::set<int> footprints;
    const bool is_exact = std::ranges::count(board.pads, item.text(), &kicad::Pad::name) > 0;
    for (int k = 0; k < board.pads.size(); ++k) {
      const std::string name = board.pads[k].name();
      if (is_exact ? name != item.text() : lower_case(name) != lower_case(item.text())) continue;
      pads.insert(k), footprints.insert(board.pads[k].footprint);
    }
    if (footprints.empty())
      item.refuse("the board has no pad " + quote(item.text()) + "." +
                  nearest_pads(board, item.text()));
    if (footprints.size() > 1)
      item.refuse(fmt::format("{} footprints have a pad {}. Give each its own reference in KiCad.",
                              footprints.size(), quote(item.text())));
  }
  return {{pads.begin(), pads.end()}};
}

void read_nets(const Entry& file, Model& model) {
  if (!model.board) return;
  BoardUse& use = *model.board;
  const std::vector<std::string>& names = use.board->nets;
  const std::set<int> needed = nets_of_terminals(model);
  std::set<int> nets;
  const auto entry = file.find("nets");
  use.has_all_nets = entry && !entry->is_list() && lower_case(entry->text()) == "all";
  if (!entry) {
    nets = needed;
  } else if (use.has_all_nets) {
    for (int k = 0; k < names.size(); ++k) nets.insert(k);
  } else {
    for (const Entry& item :
         entry->is_list() ? entry->items(1, most::bodies) : std::vector{*entry}) {
      const auto net = find_net(*use.board, item.text());
      if (!net)
        item.refuse("the board has no net " + quote(item.text()) + "." +
                    nearest(item.text(), names));
      nets.insert(*net);
    }
    for (const int net : needed) {
      if (nets.insert(net).second && net != kicad::no_net)
        entry->refuse("a terminal is on the net " + quote(names[net]) +
                      ", which is left out. Add it.");
    }
  }
  use.nets = {nets.begin(), nets.end()};
  check_zones(use, model);
}

std::optional<int> find_net(const Board& board, const std::string& name) {
  // KiCad writes a local label with its sheet's path, which its editor does not show.
  const auto exact = find_name(board.nets, name);
  return exact ? exact : find_name(board.nets, "/" + name);
}

void read_bridges(const Entry& file, Model& model) {
  const auto bridges = file.find("bridges");
  if (!bridges) return;
  std::vector<std::string> names;
  for (const Terminal& terminal : model.terminals) names.push_back(terminal.name);
  for (const Entry& entry : bridges->items(0, most::terminals)) {
    entry.allow({"between", "height", "thickness"});
    const auto thickness = entry.find("thickness");
    Bridge bridge{entry.place(),
                  {},
                  entry.at("height").positive_length(),
                  thickness ? thickness->positive_length() : 0.1e-3};
    if (std::max(bridge.height, bridge.thickness) > 0.1)
      entry.refuse("it is more than 100 mm high. Check it and `units`.");
    for (int k = 0; const Entry& end : entry.at("between").items(2, 2)) {
      const auto terminal = find_name(names, end.text());
      if (!terminal)
        end.refuse("there is no terminal " + quote(end.text()) + "." +
                   suggestion(end.text(), names));
      if (!std::holds_alternative<OnPads>(model.terminals[*terminal].faces))
        end.refuse(quote(end.text()) + " is not on a pad. Join it with a body.");
      bridge.terminals[k++] = *terminal;
    }
    if (bridge.terminals[0] == bridge.terminals[1])
      entry.refuse("both ends are the same. Name two different terminals.");
    model.bridges.push_back(bridge);
  }
}

}  // namespace stray
