#include <fmt/core.h>

#include "input/parts/read_assembly.h"
#include "input/repeat.h"
#include "input/sections.h"
#include "problem/bounds.h"
#include "problem/planes/plane_grid.h"
#include "stray/text.h"

namespace stray {
namespace {

BodySurface read_body_surface(const Entry& entry, const Problem& problem) {
  const int body = entry.index_in(names_in(problem.bodies), "body");
  if (!problem.bodies[body].material.is_metal())
    entry.refuse(quote(entry.text()) + " is an insulator. A terminal must lie on metal.");
  return {body};
}

void read_points(const Entry& at, const std::optional<Entry>& radius, Terminal& terminal) {
  const auto patch = radius ? std::optional(radius->positive_length()) : std::nullopt;
  if (!at.is_list() || std::ranges::none_of(at.items(0, most::path_points), &Entry::is_list)) {
    terminal.faces = FaceAt{at.point(), patch};
    return;
  }
  FaceList list;
  for (const Entry& item : at.items(1, most::path_points))
    list.points.push_back({item.point(), patch});
  terminal.faces = list;
  if (list.points.size() == 1) terminal.faces = list.points[0];
}

void read_numbers(const Entry& face, Terminal& terminal) {
  FaceList list;
  for (const Entry& item : face.one_or_more(most::path_points))
    list.numbers.push_back({static_cast<int>(item.whole_number(1, 1'000'000'000))});
  terminal.faces = list;
  if (list.numbers.size() == 1) terminal.faces = list.numbers[0];
}

Terminal read_terminal(const Entry& entry, const Problem& problem) {
  if (entry.key() == "ref")
    entry.refuse("`ref` is the name of the surrounding wall. Give the terminal another name.");
  entry.allow({"at", "radius", "in_box", "face", "group", "body", "node", "pad"});
  const std::string kind = entry.which_of({"at", "in_box", "face", "group", "body", "node", "pad"});
  const Entry value = entry.at(kind);
  const auto radius = entry.find("radius");
  if (radius && kind != "at") radius->refuse("a patch needs its centre. Use `at` with it.");
  Terminal terminal{entry.key(), entry.place()};
  if (kind == "at") read_points(value, radius, terminal);
  if (kind == "in_box") terminal.faces = FacesInBox{read_box(value)};
  if (kind == "face") read_numbers(value, terminal);
  if (kind == "group") terminal.faces = FaceGroup{value.text()};
  if (kind == "body") terminal.faces = read_body_surface(value, problem);
  if (kind == "node")
    terminal.faces = AtNode{value.index_in(names_in(problem.network.nodes), "node")};
  if (kind == "pad") terminal.faces = read_pads(value, problem);
  take_in_copies(value, problem, terminal);
  return terminal;
}

/// The names that the file gives its terminals, and the index that each has in the problem.
struct TerminalNames {
  std::vector<std::string> names;
  std::vector<int> indices;

  int operator()(const Entry& entry) const {
    const bool is_reference = entry.text() == "ref" || (lower_case(entry.text()) == "ref" &&
                                                        !find_name(names, entry.text()));
    return is_reference ? reference_terminal : indices[entry.index_in(names, "terminal")];
  }
};

/// Terminals on one node of a network become one, since nothing lies between them.
TerminalNames add_terminals(const Entry& file, Problem& problem) {
  DisjointSets shorted = planes::shorted_nodes(problem);
  std::map<int, int> on_node;
  TerminalNames known;
  for (const Entry& entry : file.members_of("terminals", most::terminals)) {
    Terminal terminal = read_terminal(entry, problem);
    const auto* at = std::get_if<AtNode>(&terminal.faces);
    const int next = static_cast<int>(problem.terminals.size()),
              index = at ? on_node.emplace(shorted.find(at->node), next).first->second : next;
    known.names.push_back(entry.key()), known.indices.push_back(index);
    if (index == next) {
      problem.terminals.push_back(std::move(terminal));
    } else {
      problem.warnings.push_back(
          fmt::format("{0}: the terminal {1} is shorted to {2}, or falls on the same node of a "
                      "plane's grid. The netlists have one pin, {2}, for both.",
                      entry.place(), quote(entry.key()), quote(problem.terminals[index].name)));
    }
  }
  return known;
}

Port read_port(const Entry& entry, const TerminalNames& terminal_named) {
  const std::vector<Entry> ends = entry.items(2, 2);
  Port port{entry.key(), entry.place(), terminal_named(ends[0]), terminal_named(ends[1])};
  if (port.from == port.to)
    entry.refuse(
        "both ends are the same, or a joint, `.equiv` or a plane's grid shorts them. Name two that "
        "are apart.");
  if (port.from == reference_terminal)
    entry.refuse("only the second end may be `ref`. Swap the two.");
  return port;
}

}  // namespace

void read_terminals(const Entry& file, Problem& problem) {
  const TerminalNames terminal_named = add_terminals(file, problem);
  for (const Entry& entry : file.members_of("ports", most::ports))
    problem.ports.push_back(read_port(entry, terminal_named));
  read_assembly(file, terminal_named, problem);
  const auto connect = file.find("connect");
  if (!connect) return;
  std::vector<Entry> nets =
      connect->is_map() ? connect->members(most::terminals) : connect->items(0, most::terminals);
  if (connect->is_list() && !nets.empty() && !nets.front().is_list()) nets = {*connect};
  for (const Entry& net : nets) {
    Connection& connection = problem.connections.emplace_back(Connection{net.place()});
    for (const Entry& end : net.items(2, most::terminals))
      connection.terminals.push_back(terminal_named(end));
  }
}

}  // namespace stray
