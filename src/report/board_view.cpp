#include "report/board_view.h"

#include <fmt/core.h>

#include <map>

#include "report/html.h"

namespace stray::report {

std::string part_names(const PlanView& view, const pcb::Board& board, size_t layer) {
  std::map<int, polygons::Bounds> parts;
  for (const pcb::Pad& pad : board.pads) {
    const bool is_on_top = board.parts[pad.part].side == pcb::Part::Side::top;
    if (layer != (is_on_top ? 0 : board.layers.size() - 1)) continue;
    for (const pcb::Copper& piece : pad.copper) {
      const polygons::Bounds own = piece.figure.bounds();
      parts[pad.part].add(own.low), parts[pad.part].add(own.high);
    }
  }
  std::string html;
  for (const auto& [part, bounds] : parts)
    html += view.part_name(board.parts[part].reference, bounds);
  return html;
}

std::string pads_and_parts(const PlanView& view, const pcb::Board& board, size_t layer) {
  std::map<int, std::string> by_net;
  const bool is_outer = layer == 0 || layer + 1 == board.layers.size();
  for (const pcb::Pad& pad : board.pads) {
    for (const pcb::Copper& piece : pad.copper) {
      if (is_outer && piece.layer == layer && view.bounds().holds(pad.at))
        by_net[pad.net] += view.path(piece.figure.region());
    }
  }
  std::string html;
  for (const auto& [net, path] : by_net)
    html += fmt::format(R"(<path class="land" data-net="{}" d="{}"><title>{}</title></path>)", net,
                        path, escape_html(board.nets[net]));
  return html + part_names(view, board, layer);
}

std::string board_search(const pcb::Board& board) {
  std::set<std::string> parts;
  for (const pcb::Pad& pad : board.pads) parts.insert(pad.reference);
  std::string options;
  for (const std::string& part : parts)
    options += fmt::format(R"(<option value="{}" label="part">)", escape_html(part));
  for (size_t net = 1; net < board.nets.size(); ++net)
    options += fmt::format(R"(<option value="{}" label="net" data-number="{}">)",
                           escape_html(board.nets[net]), net);
  return fmt::format(
      R"(<p class="search screen-only"><input type="search" id="search" list="names" placeholder="Find a part or a net" )"
      R"(aria-label="Find a part or a net"><datalist id="names">{}</datalist> <output id="found">Scroll over a )"
      "picture to zoom, drag to pan, and double-click to see all of it.</output></p>\n",
      options);
}

}  // namespace stray::report
