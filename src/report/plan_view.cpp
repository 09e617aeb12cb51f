#include "report/plan_view.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "report/html.h"

namespace stray::report {
namespace {

constexpr double plan_side = 10'000;
constexpr long plan_margin = 700;

/// Up to eight values, at a step of 1, 2 or 5 times a power of ten.
std::vector<double> even_ticks(double low, double high) {
  if (!(high > low)) return {};
  const double least = (high - low) / 7, decade = std::pow(10, std::floor(std::log10(least)));
  double step = 10 * decade;
  for (const double factor : {5, 2, 1}) {
    if (factor * decade >= least) step = factor * decade;
  }
  std::vector<double> ticks;
  for (long k = std::lround(std::ceil(low / step)); k <= high / step; ++k)
    ticks.push_back(k * step);
  return ticks;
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

std::string PlanView::part_name(const std::string& name, const polygons::Bounds& part) const {
  if (!bounds_.meets(part)) return "";
  const auto [x, y] = place({(part.low[0] + part.high[0]) / 2, (part.low[1] + part.high[1]) / 2});
  // A letter is about 0.6 of its height wide.
  const double size =
      scale_ * std::ranges::max(part.size()) / (0.6 * std::max<double>(name.size(), 3));
  return fmt::format(
      R"(<text class="part" data-part="{0}" x="{1}" y="{2}" style="--size:{3:.0f}px">{0}</text>)",
      escape_html(name), x, y, size);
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
    return even_ticks(bounds_.low[axis] / unit, bounds_.high[axis] / unit);
  };
  std::string scales;
  for (const double x : ticks(0)) {
    scales += fmt::format(
        R"(<path class="tick" d="M{0} -140v100"/><text x="{0}" y="-200">{1:.6g}</text>)",
        place({x * unit, 0})[0], x);
  }
  for (const double y : ticks(1)) {
    const long at = place({0, y * unit})[1];
    scales +=
        fmt::format(R"(<path class="tick" d="M-140 {}h100"/><text x="-420" y="{}">{:.6g}</text>)",
                    at, at + 80, y);
  }
  return fmt::format(
      R"(<figure class="plan" data-origin="[{:g},{:g}]" data-step="[{:g},{:g}]"><figcaption>{}</figcaption>)"
      R"(<svg viewBox="{} {} {} {}">{}{}</svg></figure>)"
      "\n",
      bounds_.low[0] / unit, (y_is_down_ ? bounds_.low : bounds_.high)[1] / unit,
      1 / (scale_ * unit), (y_is_down_ ? 1 : -1) / (scale_ * unit), escape_html(caption),
      -plan_margin, -plan_margin + 200, width + 2 * plan_margin - 300, height + plan_margin, scales,
      html);
}

}  // namespace stray::report
