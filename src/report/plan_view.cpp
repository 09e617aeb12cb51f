#include "report/plan_view.h"

#include <fmt/core.h>

#include <algorithm>

#include "report/html.h"

namespace stray::report {
namespace {

constexpr double plan_side = 10'000;
constexpr long plan_margin = 700;

/// 1, 2 or 5 times a power of ten, for about six marks.
double mark_step(double span) {
  const double power = std::pow(10, std::floor(std::log10(span / 6)));
  return power * (span > 24 * power ? 5 : span > 9 * power ? 2 : 1);
}

}  // namespace

PlanView::PlanView(const polygons::Bounds& bounds, bool y_is_down)
    : bounds_(bounds.low[0] <= bounds.high[0] ? bounds : polygons::Bounds{{0, 0}, {0.01, 0.01}}),
      y_is_down_(y_is_down),
      scale_(plan_side / std::max(std::ranges::max(bounds_.size()), 1e-9)) {}

std::array<long, 2> PlanView::place(const Pair& point) const {
  const double down = y_is_down_ ? point[1] - bounds_.low[1] : bounds_.high[1] - point[1];
  return {std::lround(scale_ * (point[0] - bounds_.low[0])), std::lround(scale_ * down)};
}

std::string PlanView::path(const polygons::Ring& ring, bool closed) const {
  if (ring.empty()) return "";
  std::array<long, 2> last = place(ring[0]);
  std::string text = fmt::format("M{} {}l", last[0], last[1]);
  for (const Pair& point : ring) {
    const auto next = place(point);
    if (next != last) text += fmt::format("{} {} ", next[0] - last[0], next[1] - last[1]);
    last = next;
  }
  if (text.back() == 'l') return "";
  text.back() = closed ? 'z' : ' ';
  return text;
}

std::string PlanView::path(const polygons::Region& region) const {
  std::string text;
  for (const polygons::Polygon& polygon : region) {
    for (const polygons::Ring& ring : polygon) text += path(ring);
  }
  return text;
}

std::string PlanView::label(const Pair& at, const std::string& text, const char* css_class) const {
  const auto [x, y] = place(at);
  const double half = 80.0 * static_cast<double>(text.size()), middle = static_cast<double>(x);
  std::string words;
  for (const long base : {y - 130, y + 330, y - 430}) {
    const polygons::Bounds box{{middle - half, static_cast<double>(base) - 230},
                               {middle + half, static_cast<double>(base)}};
    if (text.empty() ||
        std::ranges::any_of(labels_, [&](const auto& other) { return box.meets(other); }))
      continue;
    labels_.push_back(box);
    words = fmt::format(R"(<text x="{}" y="{}">{}</text>)", x, base, escape_html(text));
    break;
  }
  return fmt::format(
      R"(<g class="mark {}"><title>{}</title><circle cx="{}" cy="{}" r="55"/>{}</g>)", css_class,
      escape_html(text), x, y, words);
}

std::string PlanView::clipped(const std::string& html) const {
  return fmt::format(R"(<svg width="{:.0f}" height="{:.0f}">{}</svg>)", scale_ * bounds_.size()[0],
                     scale_ * bounds_.size()[1], html);
}

std::string PlanView::figure(const std::string& caption, const std::string& html,
                             double unit) const {
  const long width = std::lround(scale_ * bounds_.size()[0]),
             height = std::lround(scale_ * bounds_.size()[1]);
  labels_.clear();
  const double step = mark_step(plan_side / scale_ / unit);
  std::string marks;
  for (const int axis : {0, 1}) {
    const double first = std::ceil(bounds_.low[axis] / unit / step);
    for (int k = 0; k < 20 && (first + k) * step * unit <= bounds_.high[axis]; ++k) {
      const double value = (first + k) * step;
      const long at = place({value * unit, value * unit})[axis];
      marks +=
          axis == 0
              ? fmt::format(
                    R"(<path class="tick" d="M{0} -140v100"/><text x="{0}" y="-200">{1:g}</text>)",
                    at, value + 0.0)
              : fmt::format(
                    R"(<path class="tick" d="M-140 {0}h100"/><text x="-420" y="{1}">{2:g}</text>)",
                    at, at + 80, value + 0.0);
    }
  }
  return fmt::format(
      R"(<figure class="plan"><figcaption>{}</figcaption><svg viewBox="{} {} {} {}">{}{}</svg></figure>)"
      "\n",
      escape_html(caption), -plan_margin, -plan_margin + 200, width + 2 * plan_margin - 300,
      height + plan_margin, marks, html);
}

}  // namespace stray::report
