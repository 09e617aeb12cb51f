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

/// Below this, a stack-up holds a slip of the pen, and not a laminate.
constexpr double thinnest_real_dielectric = 20e-6;

void override_thickness(const Entry& entry, Board& board, std::set<std::string>& given) {
  std::vector<std::string> names{"plating"};
  std::vector<double*> values{&board.plating};
  for (kicad::Layer& layer : board.layers)
    names.push_back(layer.name), values.push_back(&layer.thickness);
  for (kicad::Dielectric& gap : board.dielectrics)
    names.push_back(gap.name), values.push_back(&gap.thickness);
  const auto found = find_name(names, entry.key());
  if (!found) entry.refuse("the board has no such layer." + suggestion(entry.key(), names));
  given.insert(names[*found]);
  const auto dielectric =
      std::ranges::find(board.dielectrics, names[*found], &kicad::Dielectric::name);
  const bool has_material = entry.is_map() && dielectric != board.dielectrics.end();
  if (has_material) {
    entry.allow({"thickness", "permittivity", "loss_tangent"});
    read_dielectric(entry, dielectric->material);
  }
  const auto thickness = has_material ? entry.find("thickness") : entry;
  if (!thickness) return;
  *values[*found] = thickness->positive_length();
  if (*values[*found] < 1e-7 || *values[*found] > 0.02)
    thickness->refuse("it is not from 0.1 µm to 20 mm. Add a unit, as in `35 um`.");
}

void read_thicknesses(const Entry& file, Board& board, Model& model) {
  std::set<std::string> given;
  if (const auto stackup = file.find("stackup")) {
    for (const Entry& entry : stackup->members(2 * most::board_layers))
      override_thickness(entry, board, given);
  }
  board.stack_layers();
  given.erase("plating");
  board.has_stackup |= given.size() == board.layers.size() + board.dielectrics.size();
  if (!board.has_stackup)
    model.warnings.push_back(fmt::format(
        "{} has no stack-up, so this one is assumed: {}. Set it in KiCad's Board Setup, or under "
        "`stackup`.",
        board.file.filename().string(), board.stackup_text()));
  for (const kicad::Dielectric& gap : board.dielectrics) {
    if (gap.thickness < thinnest_real_dielectric && !given.contains(gap.name))
      model.warnings.push_back(fmt::format(
          "the board's stack-up makes {} only {:.3g} µm thick. If that is a slip, correct it in "
          "KiCad or under `stackup`.",
          gap.name, 1e6 * gap.thickness));
  }
}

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

void read_board_keys(const Entry& file, std::optional<Board> board, Model& model) {
  const auto entry = file.find("board");
  if (!entry) {
    for (const char* key : {"nets", "region", "stackup", "bridges"}) {
      if (const auto found = file.find(key))
        found->refuse("it belongs to a board. Name a .kicad_pcb file under `board`.");
    }
    return;
  }
  if (!board) board = kicad::read_board(file_beside(*entry, model));
  read_thicknesses(file, *board, model);
  model.board = BoardUse{std::make_shared<Board>(std::move(*board))};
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
