// The keys of a model file that apply to a board.
#include <fmt/core.h>

#include <map>
#include <set>

#include "input/pcb/first_model.h"
#include "input/pcb/read_board.h"
#include "input/sections.h"
#include "problem/bounds.h"
#include "problem/pcb/leads.h"
#include "stray/error.h"
#include "stray/text.h"

namespace stray {
namespace {

using pcb::Board;

polygons::Bounds read_region(const Entry& entry) {
  const std::vector<double> x = entry.lengths(4);
  const polygons::Bounds region = polygons::bounds_of({{x[0], x[1]}, {x[2], x[3]}});
  if (std::ranges::min(region.size()) < 1e-6)
    entry.refuse("it has no area. Give two opposite corners: [x0, y0, x1, y1].");
  return region;
}

/// Suggests the pads of the named part if the board has that part, and otherwise any pad.
std::string nearest_pads(const Board& board, const std::string& name) {
  const std::string part = lower_case(name.substr(0, name.rfind('.')));
  std::set<std::string> own, all;
  for (const pcb::Pad& pad : board.pads)
    (lower_case(pad.reference) == part ? own : all).insert(pad.name());
  const auto& known = own.empty() ? all : own;
  return nearest(name, {known.begin(), known.end()});
}

/// The key may have any letter case, as for a body's material.
Material copper_of_model(const Entry& file, const std::vector<Material>& materials) {
  const auto own = find_name(names_in(materials), "copper");
  if (!own) return built_in_materials().front();
  const Material& copper = materials[*own];
  if (!copper.is_metal() || copper.permeability != 1)
    file.at("materials")
        .refuse(quote(copper.name) +
                " is the board's copper too. Give it a `conductivity` and no `permeability`, or "
                "give it another name.");
  return copper;
}

/// Whether it may change the copper that is solved.
bool affects(const pcb::UnknownCopper& unknown, const BoardUse& use) {
  /// Copper that is further than this from all of the model's nets has little effect. Chosen.
  constexpr double reach = 10e-3;
  if (unknown.figure.points.empty()) return true;
  const polygons::Bounds bounds = unknown.figure.bounds();
  if (use.region && !use.region->meets(bounds)) return false;
  const auto is_kept = [&](int net) { return std::ranges::binary_search(use.nets, net); };
  if (unknown.net && is_kept(*unknown.net)) return true;
  const bool is_neighbour = unknown.net && use.keeps_neighbours;
  if (!is_neighbour && unknown.net.value_or(pcb::no_net) != pcb::no_net) return false;
  polygons::Region shape = unknown.figure.region();
  if (use.region) shape = polygons::intersected(shape, {{use.region->corners()}});
  const auto meets = [&](const pcb::Copper& piece) {
    return is_kept(piece.net) && bounds.meets(piece.figure.bounds(), is_neighbour ? reach : 0) &&
           (is_neighbour || polygons::touch(shape, piece.figure.region()));
  };
  return std::ranges::any_of(use.board->copper, meets) ||
         std::ranges::any_of(use.board->pads, [&](const pcb::Pad& pad) {
           return std::ranges::any_of(pad.copper, meets);
         });
}

/// Of all pads with one name. A panel repeats its references, and `region` picks one copy.
std::vector<int> pads_named(const Entry& item, const BoardUse& use) {
  const Board& board = *use.board;
  const bool is_exact = std::ranges::count(board.pads, item.text(), &pcb::Pad::name) > 0;
  std::map<int, std::vector<int>> copies;
  for (int k = 0; k < board.pads.size(); ++k) {
    const std::string name = board.pads[k].name();
    if (is_exact ? name == item.text() : lower_case(name) == lower_case(item.text()))
      copies[board.pads[k].part].push_back(k);
  }
  if (copies.empty())
    item.refuse("the board has no pad " + quote(item.text()) + "." +
                nearest_pads(board, item.text()));
  const size_t count = copies.size();
  if (count > 1 && use.region)
    std::erase_if(copies, [&](const auto& copy) {
      return !use.region->holds(board.pads[copy.second[0]].at);
    });
  if (copies.size() != 1)
    item.refuse(
        fmt::format("{} parts have the same reference, so each has a pad {}. Give each its own "
                    "reference, or give a `region` that contains just one of them.",
                    count, quote(item.text())));
  std::vector<int> pads = copies.begin()->second;
  if (const std::string& why = board.pads[pads[0]].ambiguity; !why.empty())
    item.refuse("it is not clear where the pad " + quote(item.text()) + " is soldered: " + why);
  std::erase_if(pads, [&](int pad) {
    return std::ranges::none_of(board.pads[pad].copper, &pcb::Copper::is_soldered);
  });
  return pads;
}

/// The ports short the strap's end to the patch of the second pad on which it would land. The
/// netlists leave the two open, so the strap shorts no part there.
void add_strap(const Entry& entry, const Bridge& bridge, Problem& problem) {
  const Terminal from = problem.terminals[bridge.terminals[0]],
                 to = problem.terminals[bridge.terminals[1]];
  const auto span = pcb::Span::of(*problem.board->board, std::get<OnPads>(from.faces).pads,
                                  std::get<OnPads>(to.faces).pads);
  if (!span)
    entry.refuse(
        "its pads are not on the same side of the board. Join them under `connect`, or with "
        "`bodies`.");
  if (span->pitch() < 2 * bridge.thickness)
    entry.refuse("its pads have the same centre. Join them under `connect`.");
  const pcb::ArchShape shape{.height = bridge.height + bridge.thickness / 2,
                             .width = span->width(),
                             .thickness = bridge.thickness,
                             .is_one_piece = true};
  Assembly& assembly = problem.assembly;
  Connection& connection = problem.connections.emplace_back(Connection{bridge.place});
  for (Lead& lead : pcb::arch_over(*span, shape)) {
    lead.package = static_cast<int>(assembly.packages.size());
    connection.terminals.push_back(lead.end = static_cast<int>(problem.terminals.size()));
    problem.terminals.push_back(
        {fmt::format("{} of bridge {}", lead.path.empty() ? "landing" : "strap",
                     problem.bridges.size() + 1),
         bridge.place, to.faces, false});
    assembly.leads.push_back(std::move(lead));
  }
  assembly.packages.push_back({.name = fmt::format("bridge {} to {}", from.name, to.name),
                               .family = "strap",
                               .height = shape.height});
}

std::set<int> nets_of_terminals(const Problem& problem) {
  std::set<int> nets;
  for (const Terminal& terminal : problem.terminals) {
    const auto* on = std::get_if<OnPads>(&terminal.faces);
    if (!on) continue;
    for (const int pad : on->pads) nets.insert(problem.board->board->pads[pad].net);
  }
  return nets;
}

}  // namespace

void read_board_keys(const Entry& file, const std::vector<Material>& materials, Problem& problem) {
  const auto entry = file.find("board");
  if (!entry) {
    problem.board.reset();
    return file.forbid({"nets", "region", "stackup", "bridges", "etch", "packages"},
                       "this key needs a board. Name a .kicad_pcb file under `board`.");
  }
  const auto board = std::make_shared<Board>(problem.board ? *problem.board->board
                                                           : pcb::read_board(entry->file()));
  read_stackup_key(file, *board, problem);
  problem.board = BoardUse{board, board->file, copper_of_model(file, materials)};
  if (const auto region = file.find("region")) problem.board->region = read_region(*region);
  if (const auto etch = file.find("etch")) {
    problem.board->etch = etch->length();
    if (problem.board->etch < 0 || problem.board->etch > 0.5e-3)
      etch->refuse("this must be 0 to 0.5 mm. Add a unit, as in `70 um`.");
  }
}

OnPads read_pads(const Entry& entry, const Problem& problem) {
  if (!problem.board) entry.refuse("there is no board. Name a .kicad_pcb file under `board`.");
  std::set<int> pads;
  for (const Entry& item : entry.one_or_more(most::bodies))
    std::ranges::copy(pads_named(item, *problem.board), std::inserter(pads, pads.end()));
  return {{pads.begin(), pads.end()}};
}

void read_nets(const Entry& file, Problem& problem) {
  if (!problem.board) return;
  BoardUse& use = *problem.board;
  const std::vector<std::string>& names = use.board->nets;
  const std::set<int> needed = nets_of_terminals(problem);
  std::set<int> nets;
  const auto entry = file.find("nets");
  use.has_all_nets = entry && !entry->is_list() && lower_case(entry->text()) == "all";
  if (!entry) {
    nets = needed, use.keeps_neighbours = true;
    for (const Study& study : problem.studies) {
      const auto* coupling = std::get_if<CouplingStudy>(&study.question);
      if (const auto net = coupling && problem.physics != Physics::mqs
                               ? use.board->find_net(coupling->from)
                               : std::nullopt)
        nets.insert(*net);
    }
  } else if (use.has_all_nets) {
    for (int k = 0; k < names.size(); ++k) nets.insert(k);
  } else {
    for (const Entry& item : entry->one_or_more(most::bodies))
      nets.insert(pcb::net_named(*use.board, item.text(), item.prefix()));
    for (const int net : needed) {
      if (nets.insert(net).second && net != pcb::no_net)
        entry->refuse("a terminal is on the net " + quote(names[net]) +
                      ", which is left out. Add it.");
    }
  }
  use.nets = {nets.begin(), nets.end()};
  for (const pcb::UnknownCopper& unknown : use.board->unknown) {
    if (!nets.empty() && affects(unknown, use))
      throw InputError(fmt::format("{}: {}.\n{}", unknown.place, unknown.cause, unknown.cure));
  }
}

void read_bridges(const Entry& file, Problem& problem) {
  const std::vector<std::string> names = names_in(problem.terminals);
  for (const Entry& entry : file.items_of("bridges", most::terminals)) {
    entry.allow({"between", "height", "thickness"});
    const auto thickness = entry.find("thickness");
    Bridge bridge{entry.place(),
                  {},
                  entry.at("height").positive_length(),
                  thickness ? thickness->positive_length() : 0.1e-3};
    if (std::max(bridge.height, bridge.thickness) > 0.1)
      entry.refuse("it is more than 100 mm high. Check it and `units`.");
    for (int k = 0; const Entry& end : entry.at("between").items(2, 2)) {
      const int terminal = end.index_in(names, "terminal");
      const auto* on = std::get_if<OnPads>(&problem.terminals[terminal].faces);
      if (!on) end.refuse(quote(end.text()) + " is not on a pad. Join it with a body.");
      const std::vector<pcb::Pad>& pads = problem.board->board->pads;
      if (pads[on->pads.front()].part != pads[on->pads.back()].part)
        end.refuse(quote(end.text()) +
                   " is on several parts. Give each part its own terminals and its own bridge.");
      bridge.terminals[k++] = terminal;
    }
    if (bridge.terminals[0] == bridge.terminals[1])
      entry.refuse("both ends are the same. Name two different terminals.");
    add_strap(entry, bridge, problem);
    problem.bridges.push_back(bridge);
  }
}

}  // namespace stray
