#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "model/fasthenry/deck.h"
#include "stray/text.h"

namespace stray::fasthenry {
namespace {

constexpr double most_holes = 1000;

class PlaneReader {
 public:
  PlaneReader(const Card& card, const Card& settings, const Defaults& defaults,
              const Messages& messages)
      : part{card[0].text, card[0].line},
        messages_(messages),
        unit_(defaults.unit),
        given_(settings, {"x1",   "y1",    "z1",    "x2",      "y2",      "z2",    "x3",
                          "y3",   "z3",    "thick", "seg1",    "seg2",    "relx",  "rely",
                          "relz", "sigma", "rho",   "segwid1", "segwid2", "nhinc", "rh"},
               part.line, defaults, messages) {
    const Point a = corner("1"), b = corner("2"), c = corner("3");
    if (norm(b - a) < 1e-12 || norm(c - b) < 1e-12 ||
        std::abs(dot(unit(b - a), unit(c - b))) > 1e-3) {
      messages.refuse(part.line,
                      "the three corners make no right angle at the second. Give three "
                      "consecutive corners of a rectangle.");
    }
    const Point along = unit(b - a), normal = unit(cross(along, c - b));
    part.solid = {{0.5 * (a + c),
                   {along, cross(normal, along), normal},
                   {norm(b - a) / 2, norm(c - b) / 2, given_.size("thick") / 2}}};
    part.conductivity = given_.at("sigma");
    for (const int k : {0, 1}) {
      const std::string key = fmt::format("seg{}", k + 1);
      cells_[k] = given_.at(key);
      if (cells_[k] < 1 || cells_[k] > 1e6 || cells_[k] != std::round(cells_[k]))
        messages.refuse(part.line, key + " is out of range. Give a whole number from 1 to 1e6.");
      pitch_[k] = 2 * part.solid.half[k] / cells_[k];
    }
    part.pitch = pitch_;
  }

  Part part;

  Point node_at(const Word& list) const {
    const std::vector<double> x = read_list(list, 3, unit_, messages_);
    const Point wanted = local(x, 0), found = on_grid(wanted);
    if (std::abs(wanted[0] - found[0]) > pitch_[0] || std::abs(wanted[1] - found[1]) > pitch_[1])
      messages_.warn(list.line,
                     "this node lies beside its plane, and is moved to the plane's edge.");
    return part.solid.global(found);
  }

  /// Taking a node from FastHenry's grid opens the cell about it.
  void add_hole(const Word& kind, const Word& list) {
    if (part.solid.holes.size() == most_holes)
      messages_.refuse(kind.line, fmt::format("the plane has more holes than the limit of {}. "
                                              "Join some, or draw it in a CAD program.",
                                              most_holes));
    const size_t count = kind.text == "point" ? 3 : kind.text == "circle" ? 4 : 6;
    if (count == 6 && kind.text != "rect")
      messages_.refuse(kind.line, "a hole " + quote(kind.text) +
                                      " is not supported. Use point, rect or circle.");
    const std::vector<double> x = read_list(list, count, unit_, messages_);
    if (count == 4 && 2 * x[3] > std::min(pitch_[0], pitch_[1])) {
      const Point center = local(x, 0);
      part.solid.holes.push_back({kind.line, true, {center[0], center[1]}, {x[3], x[3]}});
      return;
    }
    const Point a = on_grid(local(x, 0)), b = count == 6 ? on_grid(local(x, 3)) : a;
    part.solid.holes.push_back(
        {kind.line,
         false,
         {(a[0] + b[0]) / 2, (a[1] + b[1]) / 2},
         {(std::abs(a[0] - b[0]) + pitch_[0]) / 2, (std::abs(a[1] - b[1]) + pitch_[1]) / 2}});
  }

  /// Bars narrower than the pitch leave an opening in each cell.
  void open_mesh() {
    const std::array widths{bar_width("segwid2", 0), bar_width("segwid1", 1)};
    if (widths[0] > 0.999 * pitch_[0] || widths[1] > 0.999 * pitch_[1]) return warn_of_overhang();
    if (cells_[0] * cells_[1] > most_holes)
      messages_.refuse(part.line, fmt::format("a meshed plane of more than {} openings is not "
                                              "supported. Remove segwid1 and segwid2, and lower "
                                              "sigma by the share that is open.",
                                              most_holes));
    Solid& solid = part.solid;
    for (int i = 0; i < cells_[0]; ++i) {
      for (int j = 0; j < cells_[1]; ++j) {
        solid.holes.push_back(
            {part.line,
             false,
             {(i + 0.5) * pitch_[0] - solid.half[0], (j + 0.5) * pitch_[1] - solid.half[1]},
             {(pitch_[0] - widths[0]) / 2, (pitch_[1] - widths[1]) / 2}});
      }
    }
    for (const int k : {0, 1}) solid.half[k] += widths[k] / 2;
  }

 private:
  Point corner(const std::string& number) const {
    return {given_.at("x" + number), given_.at("y" + number), given_.at("z" + number)};
  }

  Point local(const std::vector<double>& x, int first) const {
    return part.solid.local({x[first] + given_.value_or("relx", 0),
                             x[first + 1] + given_.value_or("rely", 0),
                             x[first + 2] + given_.value_or("relz", 0)});
  }

  Point on_grid(Point x) const {
    for (const int k : {0, 1}) {
      const double half = cells_[k] * pitch_[k] / 2;
      x[k] = std::clamp(std::round((x[k] + half) / pitch_[k]), 0.0, cells_[k]) * pitch_[k] - half;
    }
    return {x[0], x[1], 0};
  }

  double bar_width(const std::string& key, int across) const {
    return given_.given.contains(key) ? given_.size(key) : pitch_[across];
  }

  void warn_of_overhang() const {
    const double share = 1 / std::min(cells_[0], cells_[1]);
    if (share < 0.05) return;
    messages_.warn(part.line,
                   fmt::format("{} ends at its corners. FastHenry's grid overhangs them, and is up "
                               "to {:.0f} % wider, with a resistance that much lower.",
                               part.title(), 100 * share));
  }

  const Messages& messages_;
  double unit_;
  Values given_;
  std::array<double, 2> cells_{}, pitch_{};
};

}  // namespace

std::pair<Part, std::vector<Junction>> read_plane(const Card& card, const Defaults& defaults,
                                                  const Messages& messages) {
  Card settings, others;
  for (const Word& word : Card(card.begin() + 1, card.end())) {
    if (word.text == "file" || word.text == "contact") {
      messages.refuse(word.line,
                      "non-uniform planes (`file=`, `contact`) are not supported. Give seg1= and "
                      "seg2= instead: the mesh is refined where it is needed.");
    }
    (word.value ? settings : others).push_back(word);
  }
  PlaneReader reader(card, settings, defaults, messages);
  std::vector<Junction> nodes;
  for (size_t k = 0; k < others.size(); k += others[k].text == "hole" ? 3 : 2) {
    const Word& word = others[k];
    if (word.text == "hole" && k + 2 < others.size()) {
      reader.add_hole(others[k + 1], others[k + 2]);
    } else if (word.text[0] == 'n' && k + 1 < others.size()) {
      nodes.push_back({word.text, word.line, reader.node_at(others[k + 1])});
    } else {
      messages.refuse(word.line, quote(word.text) +
                                     " is out of place. A plane takes key=value, Nname (x,y,z) "
                                     "and hole KIND (...).");
    }
  }
  reader.open_mesh();
  return {std::move(reader.part), std::move(nodes)};
}

}  // namespace stray::fasthenry
