#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "input/sections.h"
#include "problem/bounds.h"
#include "problem/vectors.h"

namespace stray {
namespace {

using namespace vectors;

int count_of(const Entry& entry, long most) {
  return static_cast<int>(entry.whole_number(1, most));
}

double read_ratio(const Entry& entry) {
  return entry.within(1, 1000, "", "Filaments grow from the surface inward: give 1 to 1000.");
}

/// The outermost filament is the thinnest.
void check_grading(const Entry& entry, const FilamentGrid& grid) {
  for (const int k : {0, 1}) {
    const int steps = (grid.counts[k] - 1) / 2;
    if (steps * std::log10(grid.ratios[k]) > 9)
      entry.refuse(
          "the outermost filament is under a billionth of the innermost. Give fewer, or a ratio "
          "nearer to 1.");
  }
}

std::array<int, 2> read_cells(const Entry& entry) {
  const std::vector<Entry> sides = entry.items(2, 2);
  const std::array cells{count_of(sides[0], most::filaments), count_of(sides[1], most::filaments)};
  if (2.0 * cells[0] * cells[1] > most::filaments)
    entry.refuse(fmt::format("the grid has more filaments than the limit of {}. Give fewer cells.",
                             most::filaments));
  return cells;
}

Pair read_sizes(const Entry& entry) {
  const std::vector<Entry> sides = entry.items(2, 2);
  return {sides[0].positive_length(), sides[1].positive_length()};
}

std::vector<PlaneFeature> read_features(const std::vector<Entry>& list,
                                        const std::vector<FeatureForm>& forms) {
  using enum PlaneFeature::Kind;
  std::vector<std::string> words;
  for (const FeatureForm& form : forms) words.emplace_back(form.word);
  std::vector<PlaneFeature> features;
  for (const Entry& item : list) {
    item.allow(words);
    const FeatureForm& form = forms[*find_name(words, item.which_of(words))];
    const size_t places = form.kind == line || form.kind == trace || form.values == 6 ? 6 : 3;
    PlaneFeature& feature = features.emplace_back(PlaneFeature{form.kind, item.line()});
    for (const Entry& value : item.at(form.word).items(form.values, form.values)) {
      const size_t k = feature.values.size();
      feature.values.push_back(form.kind == trace && k == 7 ? value.positive_number()
                               : k < places || k >= 7 + (form.kind == line)
                                   ? value.length()
                                   : value.positive_length());
    }
  }
  return features;
}

void check_tree(const Entry& entry) {
  long open = 1;
  for (const char c : entry.text()) {
    open = open > 0 && (c == '.' || c == 'x' || c == 'y') ? open + (c == '.' ? -1 : 1) : -1;
  }
  if (open != 0)
    entry.refuse(
        "this is not a valid tree. Follow each x or y by two halves, and write a cell as a dot.");
}

class NetworkReader {
 public:
  NetworkReader(const std::vector<Material>& materials, Problem& problem)
      : materials_(materials), problem_(problem), network_(problem.network) {}

  void add_node(const Entry& entry, int plane) {
    NetworkNode node{entry.key(), entry.line(), {}, plane};
    if (plane >= 0 && entry.is_map()) {
      entry.allow({"at", "size"});
      if (network_.planes[plane].uniform)
        entry.refuse("only a plane without `cells` takes a patch. Give the node as a point.");
      node.patch = read_sizes(entry.at("size"));
    }
    node.place = (node.patch ? entry.at("at") : entry).point();
    if (!numbers_.emplace(node.name, network_.nodes.size()).second)
      entry.refuse("there is a node of this name already. Rename one.");
    network_.nodes.push_back(std::move(node));
  }

  void add_segment(const Entry& entry) {
    static const std::vector<std::string> keys{"material",        "from",      "to",
                                               "width",           "thickness", "radius",
                                               "width_direction", "filaments", "ratios"};
    entry.allow(keys);
    Segment segment{entry.key(), entry.line(), metal(entry), end(entry.at("from")),
                    end(entry.at("to"))};
    const Point span = network_.nodes[segment.to].place - network_.nodes[segment.from].place;
    if (norm(span) < 1e-12)
      entry.refuse(
          "the segment has no length. Short its nodes instead, with `joints` or `.equiv`.");
    segment.round = entry.which_of({"width", "radius"}) == "radius";
    if (segment.round) {
      segment.size.fill(2 * entry.at("radius").positive_length());
      entry.forbid({"thickness", "width_direction", "filaments", "ratios"},
                   "a round rod has only a radius. Remove this.");
    } else {
      segment.size = {entry.at("width").positive_length(), entry.at("thickness").positive_length()};
    }
    segment.width_direction = width_direction(entry, unit(span));
    for (const int k : {0, 1}) {
      if (const auto counts = entry.find("filaments"))
        segment.filaments.counts[k] = count_of(counts->items(2, 2)[k], most::filaments_across);
      if (const auto ratios = entry.find("ratios"))
        segment.filaments.ratios[k] = read_ratio(ratios->items(2, 2)[k]);
    }
    check_grading(entry, segment.filaments);
    network_.segments.push_back(std::move(segment));
  }

  void add_plane(const Entry& entry) {
    entry.allow({"material", "corners", "thickness", "filaments", "ratio", "nodes", "cells",
                 "bar_widths", "holes", "start", "meshed", "tree", "refine"});
    Plane plane{entry.key(), entry.line(), metal(entry)};
    for (int k = 0; const Entry& corner : entry.at("corners").items(3, 3))
      plane.corners[k++] = corner.point();
    const Point first = plane.corners[1] - plane.corners[0],
                second = plane.corners[2] - plane.corners[1];
    if (norm(first) < 1e-12 || norm(second) < 1e-12 ||
        std::abs(dot(unit(first), unit(second))) > 1e-3)
      entry.refuse(
          "the three corners do not make a right angle at the second. Give three consecutive "
          "corners of a rectangle.");
    plane.thickness = entry.at("thickness").positive_length();
    if (const auto count = entry.find("filaments"))
      plane.filaments.counts[1] = count_of(*count, most::filaments_across);
    if (const auto ratio = entry.find("ratio")) plane.filaments.ratios[1] = read_ratio(*ratio);
    check_grading(entry, plane.filaments);
    entry.find("cells") ? read_uniform(entry, plane) : read_graded(entry, plane.graded);
    network_.planes.push_back(std::move(plane));
    for (const Entry& node : entry.members_of("nodes", most::segments))
      add_node(node, static_cast<int>(network_.planes.size()) - 1);
  }

  void add_joint(const Entry& entry) {
    Joint& joint = network_.joints.emplace_back(Joint{entry.line()});
    for (const Entry& name : entry.items(2, most::segments)) joint.nodes.push_back(node(name));
  }

 private:
  Material metal(const Entry& holder) const {
    Material material = material_named(holder.at("material"), materials_);
    if (!material.is_metal())
      holder.at("material").refuse("this is an insulator. Give a metal, or make it a body.");
    return material;
  }

  int node(const Entry& name) const {
    const auto exact = numbers_.find(name.text());
    return exact != numbers_.end() ? exact->second
                                   : name.index_in(names_in(network_.nodes), "node");
  }

  int end(const Entry& name) const {
    if (network_.nodes[node(name)].plane >= 0)
      name.refuse(
          "a segment cannot end on a plane's node. Give it one of its own, and list both under "
          "`joints`.");
    return node(name);
  }

  Point width_direction(const Entry& segment, const Point& along) const {
    const auto entry = segment.find("width_direction");
    if (!entry) return level_direction(along);
    const Point wanted = unit(entry->direction());
    const Point across = wanted - dot(wanted, along) * along;
    if (!(norm(across) > 1e-3))
      entry->refuse("this gives no direction across the segment. Correct or remove it.");
    if (std::abs(dot(wanted, along)) > 0.02)
      problem_.warnings.push_back(
          entry->place() +
          ": the width's direction is not perpendicular to the segment, and is corrected.");
    return unit(across);
  }

  static void read_uniform(const Entry& entry, Plane& plane) {
    entry.forbid({"start", "meshed", "tree", "refine"},
                 "a plane with `cells` is uniform. Remove one of the two.");
    UniformGrid& grid = plane.uniform.emplace(UniformGrid{read_cells(entry.at("cells"))});
    if (const auto widths = entry.find("bar_widths")) grid.bar_widths = read_sizes(*widths);
    grid.holes = read_features(entry.items_of("holes", most::segments), hole_forms);
  }

  static void read_graded(const Entry& entry, GradedGrid& grid) {
    entry.forbid({"bar_widths", "holes"}, "only a uniform plane takes this. Add `cells`.");
    if (const auto tree = entry.find("tree")) {
      entry.forbid({"start", "meshed"}, "`tree` gives the first cells. Remove one of the two.");
      check_tree(*tree);
      grid.tree = tree->text();
    }
    if (const auto start = entry.find("start")) grid.start = read_cells(*start);
    if (const auto meshed = entry.find("meshed")) grid.meshed = meshed->flag();
    grid.refinements = read_features(entry.items_of("refine", most::segments), refinement_forms);
  }

  const std::vector<Material>& materials_;
  Problem& problem_;
  Network& network_;
  std::unordered_map<std::string, int> numbers_;
};

}  // namespace

void read_network(const Entry& file, const std::vector<Material>& materials, Problem& problem) {
  NetworkReader reader(materials, problem);
  for (const Entry& entry : file.members_of("nodes", 2 * most::segments))
    reader.add_node(entry, -1);
  for (const Entry& entry : file.members_of("planes", most::bodies)) reader.add_plane(entry);
  for (const Entry& entry : file.members_of("segments", most::segments)) reader.add_segment(entry);
  for (const Entry& entry : file.items_of("joints", most::segments)) reader.add_joint(entry);
}

}  // namespace stray
