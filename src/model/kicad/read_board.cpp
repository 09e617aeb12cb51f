#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "model/bounds.h"
#include "model/kicad/figures.h"
#include "model/kicad/stackup.h"
#include "stray/error.h"
#include "stray/text.h"

namespace stray::kicad {

using namespace polygons;

namespace {

/// From this version on, a fill that does not say otherwise is exact.
constexpr double exact_fills_version = 20220211;

/// As KiCad shows it.
std::string shown_name(std::string name) {
  for (size_t at = 0; (at = name.find("{slash}", at)) != std::string::npos;)
    name.replace(at, 7, "/");
  return name;
}

class BoardReader {
 public:
  BoardReader(const List& file, Board& board)
      : file_(file), table_(file), board_(board), version_(file.number_or("version", 4)) {}

  void read() {
    read_stackup(file_, table_, board_);
    for (const List& item : file_.lists) {
      if (item.name == "net") numbered_nets_[item.text(0)] = net_named(item.text(1));
      if (item.name == "net_class") read_net_class(item);
    }
    for (const List& item : file_.lists) {
      if (item.name == "via") {
        read_via(item);
      } else if (item.name == "module" || item.name == "footprint") {
        read_footprint(item);
      } else {
        read_drawing(item, {});
      }
    }
  }

 private:
  int net_named(const std::string& name) {
    const auto [entry, fresh] = nets_.try_emplace(name, static_cast<int>(board_.nets.size()));
    if (fresh) board_.nets.push_back(shown_name(name));
    return entry->second;
  }

  /// (net 3), (net 3 NAME), or (net NAME) in a file without a table of nets.
  int net_of(const List& item) {
    const List* net = item.find("net");
    if (!net) return no_net;
    if (net->words.size() > 1) return net_named(net->text(1));
    if (const auto known = numbered_nets_.find(net->text()); known != numbered_nets_.end())
      return known->second;
    if (!numbered_nets_.empty() && to_number(net->text()))
      net->refuse("there is no net " + net->text() + " in the file's table");
    return net_named(net->text());
  }

  void read_net_class(const List& item) {
    if (item.text() == "Default") default_class_ = &item;
    for (const List& member : item.lists) {
      if (member.name == "add_net") classes_[net_named(member.text())] = &item;
    }
  }

  void add(std::vector<Copper>& all, Copper piece, const List& item) {
    if ((corners_ += piece.figure.points.size() + 16) > most::board_corners)
      throw InputError(fmt::format(
          "{}: the copper has more than the limit of {} corners. Save a copy of the board with "
          "only the part that matters.",
          item.place(), most::board_corners));
    all.push_back(std::move(piece));
  }

  void read_drawing(const List& item, const Placement& placement) {
    if (item.name == "zone") return read_zone(item);
    const std::vector<int> layers = table_.of(item);
    const List* layer = item.find("layer");
    const bool is_edge = layer && layer->has_word("Edge.Cuts");
    const auto figure = layers.empty() && !is_edge ? std::nullopt : drawn_figure(item);
    if (!figure) return;
    if (is_edge) {
      Ring& path = board_.edge.emplace_back(placement(*figure).points);
      if (figure->is_filled && !path.empty()) path.push_back(path.front());
    }
    for (const int k : layers) add(board_.copper, {placement(*figure), net_of(item), k}, item);
  }

  void read_zone(const List& zone) {
    const std::vector<int> layers = table_.of(zone);
    if (layers.empty() || zone.find("keepout")) return;
    const List *says = zone.find("filled_areas_thickness"), *least = zone.find("min_thickness");
    const bool is_shrunk = says ? !says->has_word("no") : version_ < exact_fills_version;
    const double radius = is_shrunk && least ? least->size() / 2 : 0;
    const int net = net_of(zone);
    bool is_filled = false;
    for (const List& fill : zone.lists) {
      if (fill.name != "filled_polygon") continue;
      is_filled = true;
      for (const int k : fill.find("layer") ? table_.of(fill) : layers)
        add(board_.copper, {{points_of(fill.at("pts")), radius, true}, net, k}, fill);
    }
    board_.zones.push_back({zone.place(), net, is_filled});
  }

  /// What describes a pad or a via on one layer: itself, or a part of its `padstack`.
  const List& description(const List& item, int layer) const {
    const List* stack = item.find("padstack");
    if (!stack || layer == 0) return item;
    for (const List& entry : stack->lists) {
      const bool is_inner = entry.has_word("Inner") && layer + 1 < table_.count();
      if (entry.name == "layer" && entry.find("size") &&
          (is_inner || std::ranges::count(table_.named(entry), layer) > 0))
        return entry;
    }
    return item;
  }

  bool is_only_if_used(const List& item, int layer, const std::vector<int>& span) const {
    const List* held = item.find("zone_layer_connections");
    return item.flag("remove_unused_layers") &&
           !(item.flag("keep_end_layers") && (layer == span.front() || layer == span.back())) &&
           !(held && std::ranges::count(table_.named(*held), layer) > 0);
  }

  double drill_of(const List& via, int net) const {
    if (const List* drill = via.find("drill")) return drill->size();
    const List* rules = classes_.contains(net) ? classes_.at(net) : default_class_;
    if (!rules) rules = file_.find("setup");
    const List* drill =
        rules ? rules->find(via.has_word("micro") ? "uvia_drill" : "via_drill") : nullptr;
    return (drill ? *drill : via.at("drill")).size();
  }

  void read_via(const List& via) {
    std::vector<int> span = table_.of(via);
    const bool is_through =
        !via.has_word("blind") && !via.has_word("micro") && !via.has_word("buried");
    if (is_through || span.empty()) span = {0, table_.count() - 1};
    const Pair at = via.at("at").point();
    const int net = net_of(via);
    for (int k = span.front(); k <= span.back(); ++k)
      add(board_.copper,
          {{{at}, description(via, k).at("size").size() / 2},
           net,
           k,
           is_only_if_used(via, k, span)},
          via);
    board_.holes.push_back({at, at, drill_of(via, net), true, net, span.front(), span.back()});
  }

  void read_drill(const List& drill, const Placement& own, bool is_plated, int net) {
    const size_t first = drill.has_word("oval") ? 1 : 0;
    if (drill.words.size() <= first) return;
    const Pair size{drill.size(first), drill.size(std::min(first + 1, drill.words.size() - 1))};
    const double diameter = std::min(size[0], size[1]);
    const Pair end = 0.5 * (size - Pair{diameter, diameter});
    if (diameter > 0)
      board_.holes.push_back(
          {own(-1 * end), own(end), diameter, is_plated, net, 0, table_.count() - 1});
  }

  void read_pad(const List& item, const std::string& part, const Placement& footprint) {
    Placement own = Placement::of(item.at("at"));
    own.origin = footprint(own.origin);
    Pad pad{part, item.text(0), footprints_, net_of(item), own.origin};
    const std::string type = item.text(1);
    const bool is_plated = type == "thru_hole", is_bare = type == "np_thru_hole";
    const List* drill = item.find("drill");
    if (drill && (is_plated || is_bare)) read_drill(*drill, own, is_plated, pad.net);
    // A bare hole's pad is copper only where it is larger than the hole.
    if (is_bare && drill && !board_.holes.empty() &&
        std::ranges::min(item.at("size").point()) <= board_.holes.back().diameter)
      return;
    const std::vector<int> layers = table_.of(item);
    for (const int k : layers) {
      const List& shape = description(item, k);
      const List* holder = &shape == &item ? drill : &shape;
      const List* offset = holder ? holder->find("offset") : nullptr;
      const Placement centred{own(offset ? offset->point() : Pair{}), own.degrees};
      const List* named = &shape == &item ? nullptr : shape.find("shape");
      for (const Figure& figure : pad_figures(shape, named ? named->text() : item.text(2)))
        add(pad.copper,
            {centred(figure), pad.net, k, is_plated && is_only_if_used(item, k, layers)}, item);
    }
    if (!pad.copper.empty()) board_.pads.push_back(std::move(pad));
  }

  void read_footprint(const List& footprint) {
    const Placement placement =
        footprint.find("at") ? Placement::of(footprint.at("at")) : Placement{};
    std::string part = "?";
    for (const List& item : footprint.lists) {
      if ((item.name == "fp_text" && item.text() == "reference") ||
          (item.name == "property" && item.text() == "Reference"))
        part = item.text(1);
    }
    const size_t first_pad = board_.pads.size(), first_drawing = board_.copper.size();
    for (const List& item : footprint.lists)
      item.name == "pad" ? read_pad(item, part, placement) : read_drawing(item, placement);
    find_ties(first_pad, first_drawing);
    ++footprints_;
  }

  void find_ties(size_t first_pad, size_t first_drawing) {
    constexpr size_t most_in_tie = 16;
    if (board_.pads.size() - first_pad > most_in_tie) return;
    for (size_t k = first_drawing; k < board_.copper.size(); ++k) {
      const Copper& drawing = board_.copper[k];
      if (drawing.net != no_net) continue;
      const Region region = drawing.figure.region();
      int last = no_net;
      for (size_t j = first_pad; j < board_.pads.size(); ++j) {
        const Pad& pad = board_.pads[j];
        if (pad.net == no_net || !touch(region, pad.region(drawing.layer))) continue;
        if (last != no_net && last != pad.net) board_.ties.emplace_back(last, pad.net);
        last = pad.net;
      }
    }
  }

  const List& file_;
  LayerTable table_;
  Board& board_;
  double version_;
  std::map<std::string, int> nets_{{"", no_net}}, numbered_nets_;
  std::map<int, const List*> classes_;
  const List* default_class_ = nullptr;
  int footprints_ = 0;
  size_t corners_ = 0;
};

}  // namespace

Board parse_board(const std::string& text, const std::filesystem::path& file) {
  Board board{file};
  const std::string name = file.string();
  BoardReader(parse_lists(text, name), board).read();
  return board;
}

Board read_board(const std::filesystem::path& file) {
  return parse_board(read_text(file, most::board_bytes), file);
}

}  // namespace stray::kicad
