#include <fmt/core.h>

#include <algorithm>

#include "input/fasthenry/deck.h"
#include "problem/network.h"
#include "problem/vectors.h"
#include "stray/text.h"

namespace stray::fasthenry {
namespace {

using namespace vectors;

bool is_offset(const Word& word) {
  return word.text == "relx" || word.text == "rely" || word.text == "relz";
}

class PlaneReader {
 public:
  PlaneReader(const Card& card, const Defaults& defaults, double model_unit,
              const Messages& messages)
      : card_(card), defaults_(defaults), messages_(messages), out_{model_unit, card[0].line} {}

  std::pair<Node, double> read() {
    while (next_ < card_.size()) {
      const Word& word = card_[next_++];
      if (word.text == "file" && word.value) {
        file_ = &word;
      } else if (is_offset(word)) {
        offset_[word.text[3] - 'x'] =
            Values({word}, {word.text}, word.line, defaults_, messages_).at(word.text);
      } else if (word.value) {
        settings_.push_back(word);
      } else if (word.text == "hole") {
        read_hole(word);
      } else if (word.text == "contact") {
        read_contact(word);
      } else if (word.text[0] == 'n') {
        named_.emplace_back(&word, &after(word));
      } else {
        out_of_place(word);
      }
    }
    const Values given(settings_,
                       {"x1", "y1", "z1", "x2", "y2", "z2", "x3", "y3", "z3", "thick", "seg1",
                        "seg2", "sigma", "rho", "segwid1", "segwid2", "nhinc", "rh"},
                       out_.line, defaults_, messages_);
    return {entry(given), given.at("sigma")};
  }

 private:
  [[noreturn]] void out_of_place(const Word& word) const {
    messages_.refuse(word.line, quote(word.text) +
                                    " is not expected here. A plane takes key=value, Nname "
                                    "(x,y,z), hole KIND (...) and contact KIND (...).");
  }

  const Word& after(const Word& word) {
    if (next_ == card_.size()) out_of_place(word);
    return card_[next_++];
  }

  NodeWriter on(const Word& word) const { return {out_.unit, word.line}; }

  /// The first `places` are coordinates, to which the current offset is added.
  std::vector<double> lengths(const Word& list, size_t count, size_t places) const {
    std::vector<double> values = read_list(list, count, defaults_.unit, messages_);
    for (size_t k = 0; k < places; ++k) values[k] += offset_[k % 3];
    return values;
  }

  double plain_number(const Word& list, size_t count, size_t which) const {
    return read_list(list, count, 1, messages_)[which];
  }

  void read_hole(const Word& word) {
    const Word& kind = after(word);
    const Word& list = after(word);
    const auto form = std::ranges::find(hole_forms, kind.text, &FeatureForm::word);
    if (form == hole_forms.end())
      messages_.refuse(kind.line, "a hole " + quote(kind.text) +
                                      " is not supported. Use point, rect or circle.");
    const Node values = on(word).lengths(lengths(list, form->values, form->values == 6 ? 6 : 3));
    holes_.items.push_back(Node::map(word.line).with(kind.text, values));
  }

  void add_patch(const Word& name, const std::vector<double>& x) {
    nodes_.with(name.text, Node::map(name.line)
                               .with("at", on(name).lengths({x[0], x[1], x[2]}))
                               .with("size", on(name).lengths({x[3], x[4]})));
  }

  void add_refinement(const std::string& kind, const Node& values) {
    refinements_.items.push_back(Node::map(values.line).with(kind, values));
  }

  void read_contact(const Word& word) {
    first_contact_ = first_contact_ ? first_contact_ : &word;
    const Word& kind = after(word);
    const Word& second = after(word);
    if (kind.text == "equiv_rect") return add_patch(second, lengths(after(word), 5, 3));
    if (kind.text == "connection") {
      const Word& list = after(word);
      const std::vector<double> x = lengths(list, 6, 3);
      const double ratio = plain_number(list, 6, 5), unit = defaults_.unit;
      if (ratio <= 0)
        messages_.refuse(list.line, "the last number is not above zero. Give 2 to 10.");
      add_patch(second, x);
      const auto cell = [&](size_t k) { return plain_number(list, 6, k) / ratio * unit; };
      return add_refinement("decay_rect", on(word).lengths({x[0], x[1], x[2], x[3], x[4], cell(3),
                                                            cell(4), -unit, -unit}));
    }
    if (kind.text == "initial_grid" || kind.text == "initial_mesh_grid") {
      if (start_) messages_.refuse(kind.line, "the plane has a first grid already. Remove one.");
      start_ = on(word).numbers(read_list(second, 2, 1, messages_));
      meshed_ = kind.text == "initial_mesh_grid";
      return;
    }
    const auto form = std::ranges::find(refinement_forms, kind.text, &FeatureForm::word);
    if (form == refinement_forms.end())
      messages_.refuse(kind.line, "there is no contact " + quote(kind.text) +
                                      ". Use point, line, rect, decay_rect, trace, equiv_rect, "
                                      "connection, initial_grid or initial_mesh_grid.");
    Node values = on(word).lengths(lengths(second, form->values, form->values == 8 ? 6 : 3));
    if (kind.text == "trace") values.items[7] = on(word).number(plain_number(second, 8, 7));
    add_refinement(kind.text, values);
  }

  void add_uniform_grid(const Values& given, const std::vector<Point>& corners, Node& plane) {
    if (first_contact_)
      messages_.refuse(
          first_contact_->line,
          "a `contact` needs a non-uniform plane. Put file=NONE in place of seg1 and seg2.");
    plane.with("cells", out_.numbers({given.at("seg1"), given.at("seg2")}));
    if (given.given.contains("segwid1") || given.given.contains("segwid2")) {
      const auto width = [&](const char* key, int side, const char* cells) {
        const double pitch =
            norm(corners[side + 1] - corners[side]) / std::max(given.at(cells), 1.0);
        return given.given.contains(key) ? given.size(key) : pitch;
      };
      plane.with("bar_widths",
                 out_.lengths({width("segwid1", 1, "seg2"), width("segwid2", 0, "seg1")}));
    }
    if (!holes_.items.empty()) plane.with("holes", std::move(holes_));
  }

  void add_graded_grid(const Values& given, Node& plane) {
    if (given.given.contains("seg1") || given.given.contains("seg2"))
      messages_.refuse(file_->line, "a plane takes either file= or seg1= and seg2=. Remove one.");
    if (!holes_.items.empty())
      messages_.warn(holes_.items[0].line,
                     "a non-uniform plane takes no `hole`, so this is left out, as in FastHenry.");
    if (lower_case(*file_->value) != "none")
      plane.with("tree", on(*file_).text(read_hierarchy(*file_, messages_)));
    if (start_) plane.with("start", *start_);
    if (meshed_) plane.with("meshed", out_.text("true"));
    // FastHenry makes the last contact first.
    std::ranges::reverse(refinements_.items);
    if (!refinements_.items.empty()) plane.with("refine", std::move(refinements_));
  }

  Node entry(const Values& given) {
    std::vector<Point> corners;
    Node plane = Node::map(out_.line), places = Node::list({}, out_.line);
    for (const std::string k : {"1", "2", "3"}) {
      corners.push_back({given.at("x" + k), given.at("y" + k), given.at("z" + k)});
      places.items.push_back(out_.lengths({corners.back().begin(), corners.back().end()}));
    }
    plane.with("corners", places).with("thickness", out_.length(given.size("thick")));
    // A plane takes `rh` from `.default`, but not `nhinc`.
    if (given.given.contains("nhinc")) plane.with("filaments", out_.number(given.at("nhinc")));
    if (given.at("rh") != 2) plane.with("ratio", out_.number(given.at("rh")));
    file_ ? add_graded_grid(given, plane) : add_uniform_grid(given, corners, plane);
    // Nodes use the offset that holds at the end of the card.
    for (const auto& [name, list] : named_)
      nodes_.with(name->text, on(*name).lengths(lengths(*list, 3, 3)));
    if (!nodes_.items.empty()) plane.with("nodes", std::move(nodes_));
    return plane;
  }

  const Card& card_;
  const Defaults& defaults_;
  const Messages& messages_;
  NodeWriter out_;
  size_t next_ = 1;
  Card settings_;
  Point offset_{};
  const Word *file_ = nullptr, *first_contact_ = nullptr;
  std::vector<std::pair<const Word*, const Word*>> named_;
  std::optional<Node> start_;
  bool meshed_ = false;
  Node nodes_ = Node::map(out_.line), holes_ = Node::list({}, out_.line),
       refinements_ = Node::list({}, out_.line);
};

}  // namespace

std::pair<Node, double> read_plane(const Card& card, const Defaults& defaults, double model_unit,
                                   const Messages& messages) {
  return PlaneReader(card, defaults, model_unit, messages).read();
}

}  // namespace stray::fasthenry
