#include "report/plot.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "report/html.h"
#include "report/json.h"
#include "stray/text.h"

namespace stray::report {
namespace {

Json axis_json(const Axis& axis) {
  return {{"label", axis.label}, {"unit", axis.unit}, {"log", axis.scale == Scale::logarithmic}};
}

/// Null for a value that the axis cannot show. Seven digits keep the page small.
Json point_json(const Axis& axis, double value) {
  const bool can_show = std::abs(value) < 1e100 && (axis.scale == Scale::linear || value > 1e-100);
  return can_show ? Json(*to_number(fmt::format("{:.7g}", value))) : Json();
}

Json curve_json(const Plot& plot, const Curve& curve) {
  Json x = Json::array(), y = Json::array();
  for (size_t k = 0; k < curve.x.size(); ++k) {
    const Json at = point_json(plot.x, curve.x[k]);
    if (!at.is_null()) x.push_back(at), y.push_back(point_json(plot.y, curve.y[k]));
  }
  return {{"label", curve.label},
          {"colour", curve.colour},
          {"line", curve.stroke != Stroke::dots},
          {"dashed", curve.stroke == Stroke::dashed},
          {"dots", curve.stroke == Stroke::dots || curve.stroke == Stroke::line_and_dots},
          {"x", x},
          {"y", y}};
}

}  // namespace

Curve Curve::thinned(int count) const {
  Curve kept{label, {}, {}, colour, stroke};
  const auto first = std::ranges::upper_bound(x, 0.0);
  for (size_t k = first - x.begin(); k < x.size(); ++k) {
    if (kept.x.empty() || x[k] >= kept.x.back() * std::pow(x.back() / *first, 1.0 / count))
      kept.add(x[k], y[k]);
  }
  return kept;
}

std::string figure(const Plot& plot) {
  Json json{{"x", axis_json(plot.x)},
            {"y", axis_json(plot.y)},
            {"curves", Json::array()},
            {"bands", Json::array()}};
  for (const Curve& curve : plot.curves) json["curves"].push_back(curve_json(plot, curve));
  for (const Band& band : plot.bands)
    json["bands"].push_back({{"label", band.label}, {"from", band.from}, {"to", band.to}});
  return fmt::format("<figure class=\"plot\"><figcaption>{}</figcaption>\n{}</figure>\n",
                     escape_html(plot.title.empty() ? plot.y.label : plot.title),
                     json_element("", json.dump(-1, ' ', false, Json::error_handler_t::replace)));
}

}  // namespace stray::report
