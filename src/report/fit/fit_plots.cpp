#include "report/fit/sections.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "driver/sampling.h"

namespace stray::report {
namespace {

using Eigen::Index;
using fitting::Network;

constexpr size_t most_dots = 120, most_points = 1200, most_entries = 6;

Network thinned(const Network& network, size_t most) {
  Network result{network.parameter};
  const size_t stride = (network.values.size() + most - 1) / most;
  for (size_t k = 0; k < network.values.size(); k += stride) {
    result.frequencies.push_back(network.frequencies[k]);
    result.values.push_back(network.values[k]);
  }
  return result;
}

Network sampled(const fitting::RationalModel& model, const std::vector<double>& frequencies) {
  Network result{fitting::Parameter::s, frequencies};
  for (const double frequency : frequencies) result.values.push_back(model.at(frequency));
  return result;
}

Curve curve_of(const Network& network, const auto& value, std::string label, int colour,
               Stroke stroke) {
  Curve curve{std::move(label), network.frequencies, {}, colour, stroke};
  for (const auto& matrix : network.values) curve.y.push_back(value(matrix));
  return curve;
}

/// The strongest entries on and below the diagonal.
std::vector<std::pair<Index, Index>> strongest_entries(const Network& data) {
  Eigen::MatrixXd power = Eigen::MatrixXd::Zero(data.values[0].rows(), data.values[0].cols());
  for (const auto& matrix : data.values) power += matrix.cwiseAbs2();
  std::vector<std::pair<Index, Index>> entries;
  for (Index column = 0; column < power.cols(); ++column) {
    for (Index row = column; row < power.rows(); ++row) entries.emplace_back(row, column);
  }
  std::ranges::stable_sort(entries, std::greater{},
                           [&](auto entry) { return power(entry.first, entry.second); });
  entries.resize(std::min(entries.size(), most_entries));
  return entries;
}

/// The axis is logarithmic unless the samples are evenly spaced.
Axis frequency_axis(const std::vector<double>& frequencies) {
  const bool even = frequencies[frequencies.size() / 2] > 0.2 * frequencies.back();
  return {"Frequency", "Hz", even ? Scale::linear : Scale::logarithmic};
}

Plot gain_plot(const fitting::ScatteringFit& fit, const Network& dots) {
  const auto& band = fit.data.frequencies;
  const double lowest = band[band.size() > 1 && band[0] == 0 ? 1 : 0];
  const double from = (lowest > 0 ? lowest : 1) / 100, to = 100 * std::max(band.back(), 1.0);

  return {"Largest gain, which is at most 1 for a passive network",
          {"Frequency", "Hz", Scale::logarithmic},
          {"largest singular value of S", ""},
          {curve_of(dots, fitting::gain_of, "data", 0, Stroke::dots),
           curve_of(sampled(fit.model, log_spaced(from, to, 60)), fitting::gain_of, "model", 1,
                    Stroke::line)},
          {{"data", lowest, band.back()}}};
}

std::string order_figure(const fitting::ScatteringFit& fit) {
  if (fit.errors_by_order.size() < 2) return "";
  const bool is_part = is_part_alone(fit);
  Curve tried{
      is_part ? "tried" : "tried, before enforcing passivity", {}, {}, 0, Stroke::line_and_dots},
      written{
          "written", {static_cast<double>(fit.model.order())}, {fit.rms_error}, 1, Stroke::dots};
  for (const auto& [order, error] : fit.errors_by_order) {
    tried.add(order, error);
    if (is_part && order == fit.model.order()) written.y = {error};
  }
  return figure({"Error against order, for choosing --order",
                 {"Order", ""},
                 {is_part ? "rms of |ΔZ| / |Z|" : "rms error in S", "", Scale::logarithmic},
                 {tried, written}});
}

}  // namespace

std::string fit_plots(const fitting::ScatteringFit& fit) {
  const Network dots = thinned(fit.data, most_dots), data = thinned(fit.data, most_points);
  Network model = sampled(fit.model, data.frequencies);
  const Axis x = frequency_axis(data.frequencies);
  Plot magnitudes{"|S|: data (dots) and model (lines)", x, {"magnitude", "dB"}};
  Plot phases{"Phase in degrees", x, {"degrees", ""}};
  int colour = 0;
  for (const auto& entry : strongest_entries(data)) {
    const auto add = [&](Plot& plot, const auto& part) {
      const auto value = [&](const Eigen::MatrixXcd& s) {
        return part(s(entry.first, entry.second));
      };
      const std::string label = fmt::format("S{},{}", entry.first + 1, entry.second + 1);
      plot.curves.push_back(curve_of(dots, value, "", colour, Stroke::dots));
      plot.curves.push_back(curve_of(model, value, label, colour, Stroke::line));
    };
    add(magnitudes, [](std::complex<double> s) { return 20 * std::log10(std::abs(s)); });
    add(phases, [](std::complex<double> s) { return std::arg(s) * 180 / std::numbers::pi; });
    ++colour;
  }
  for (size_t k = 0; k < data.values.size(); ++k) model.values[k] -= data.values[k];
  const auto largest = [](const Eigen::MatrixXcd& error) { return error.cwiseAbs().maxCoeff(); };
  const Plot errors{"Error of the model",
                    x,
                    {"largest |ΔS|", "", Scale::logarithmic},
                    {curve_of(model, largest, "", 0, Stroke::line)}};
  const size_t ports = data.references.size();
  return grid((fit.part ? figure(part_plot(*fit.part)) : "") + order_figure(fit) +
              figure(magnitudes) + figure(phases) + figure(errors) + figure(gain_plot(fit, dots))) +
         (ports * (ports + 1) / 2 > most_entries
              ? paragraph(fmt::format("The {} strongest entries are drawn. The error and the gain "
                                      "cover all entries.",
                                      most_entries),
                          "note")
              : "");
}

}  // namespace stray::report
