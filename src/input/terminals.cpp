#include "input/sections.h"
#include "problem/bounds.h"
#include "stray/text.h"

namespace stray {
namespace {

BodySurface read_body_surface(const Entry& entry, const Problem& problem) {
  std::vector<std::string> names;
  for (const Body& body : problem.bodies) names.push_back(body.name);
  const auto body = find_name(names, entry.text());
  if (!body)
    entry.refuse("there is no body " + quote(entry.text()) + "." + suggestion(entry.text(), names));
  if (!problem.bodies[*body].material.is_metal())
    entry.refuse(quote(entry.text()) + " is an insulator. A terminal must lie on metal.");
  return {*body};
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
  for (const Entry& item : face.is_list() ? face.items(1, most::path_points) : std::vector{face})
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
  if (kind == "node") terminal.faces = AtNode{node_named(value, problem.network)};
  if (kind == "pad") terminal.faces = read_pads(value, problem);
  return terminal;
}

int terminal_named(const Entry& entry, const std::vector<std::string>& names) {
  if (entry.text() == "ref") return reference_terminal;
  if (const auto found = find_name(names, entry.text())) return *found;
  if (lower_case(entry.text()) == "ref") return reference_terminal;
  entry.refuse("there is no terminal " + quote(entry.text()) + "." +
               suggestion(entry.text(), names));
}

Port read_port(const Entry& entry, const std::vector<std::string>& names) {
  const std::vector<Entry> ends = entry.items(2, 2);
  Port port{entry.key(), entry.place(), terminal_named(ends[0], names),
            terminal_named(ends[1], names)};
  if (port.from == port.to) entry.refuse("both ends are the same. Name two different terminals.");
  if (port.from == reference_terminal)
    entry.refuse("only the second end may be `ref`. Swap the two.");
  return port;
}

}  // namespace

void read_terminals(const Entry& file, Problem& problem) {
  std::vector<std::string> names;
  if (const auto terminals = file.find("terminals")) {
    for (const Entry& entry : terminals->members(most::terminals)) {
      problem.terminals.push_back(read_terminal(entry, problem));
      names.push_back(entry.key());
    }
  }
  if (const auto ports = file.find("ports")) {
    for (const Entry& entry : ports->members(most::ports))
      problem.ports.push_back(read_port(entry, names));
  }
  const auto connect = file.find("connect");
  if (!connect) return;
  std::vector<Entry> nets =
      connect->is_map() ? connect->members(most::terminals) : connect->items(0, most::terminals);
  if (connect->is_list() && !nets.empty() && !nets.front().is_list()) nets = {*connect};
  for (const Entry& net : nets) {
    Connection& connection = problem.connections.emplace_back(Connection{net.place()});
    for (const Entry& end : net.items(2, most::terminals))
      connection.terminals.push_back(terminal_named(end, names));
  }
}

}  // namespace stray
