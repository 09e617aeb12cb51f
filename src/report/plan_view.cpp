#include "report/plan_view.h"

#include <fmt/core.h>

#include <algorithm>

#include "report/html.h"
#include "report/ruler.h"

namespace stray::report {
namespace {

constexpr double plan_side = 10'000;
constexpr long plan_margin = 700;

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

std::string PlanView::marks(const std::vector<Mark>& marks) const {
  std::string html;
  std::vector<polygons::Bounds> taken;
  for (const Mark& mark : marks) {
    const auto [x, y] = place(mark.at);
    const double half = 80.0 * static_cast<double>(mark.label.size());
    html += fmt::format(R"(<g class="mark {}"><title>{}</title><circle cx="{}" cy="{}" r="55"/>)",
                        mark.css_class, escape_html(mark.label), x, y);
    for (const double base : {y - 130.0, y + 330.0, y - 430.0}) {
      const polygons::Bounds box{{x - half, base - 230}, {x + half, base}};
      const auto overlaps = [&](const polygons::Bounds& other) { return box.meets(other); };
      if (mark.label.empty() || std::ranges::any_of(taken, overlaps)) continue;
      taken.push_back(box);
      html += fmt::format(R"(<text x="{}" y="{}">{}</text>)", x, base, escape_html(mark.label));
      break;
    }
    html += "</g>";
  }
  return html;
}

std::string PlanView::clipped(const std::string& html) const {
  return fmt::format(R"(<svg width="{:.0f}" height="{:.0f}">{}</svg>)", scale_ * bounds_.size()[0],
                     scale_ * bounds_.size()[1], html);
}

std::string PlanView::figure(const std::string& caption, const std::string& html,
                             double unit) const {
  const long width = std::lround(scale_ * bounds_.size()[0]),
             height = std::lround(scale_ * bounds_.size()[1]);
  const auto ticks = [&](int axis) {
    return even_ticks(bounds_.low[axis] / unit, bounds_.high[axis] / unit, "");
  };
  std::string scales;
  for (const auto& [x, label] : ticks(0)) {
    scales +=
        fmt::format(R"(<path class="tick" d="M{0} -140v100"/><text x="{0}" y="-200">{1}</text>)",
                    place({x * unit, 0})[0], label);
  }
  for (const auto& [y, label] : ticks(1)) {
    const long at = place({0, y * unit})[1];
    scales += fmt::format(R"(<path class="tick" d="M-140 {}h100"/><text x="-420" y="{}">{}</text>)",
                          at, at + 80, label);
  }
  return fmt::format(
      R"(<figure class="plan"><figcaption>{}</figcaption><svg viewBox="{} {} {} {}">{}{}</svg></figure>)"
      "\n",
      escape_html(caption), -plan_margin, -plan_margin + 200, width + 2 * plan_margin - 300,
      height + plan_margin, scales, html);
}

}  // namespace stray::report
