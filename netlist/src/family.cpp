// Each R, L and C is interpolated in its logarithm, and each K as it is, with multilinear weights.
// Those are positive, so the elements stay positive and the couplings' matrix stays definite.
#include "stray/detail/family.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "family_accuracy.h"
#include "stray/error.h"
#include "stray/text.h"

namespace stray::netlist {
namespace {

/// Chosen: the terms of all formulas, which a simulator evaluates for each instance, and of one
/// line.
constexpr size_t most_terms = 200'000, terms_in_line = 20;

/// `m` multiplies an instance, and the others are a simulator's own names.
bool is_reserved_parameter(const std::string& name) {
  static const std::set<std::string> words{
      "m",    "e",    "k",    "q",     "pi",    "temp", "temper", "time", "hertz", "params", "abs",
      "exp",  "ln",   "log",  "log10", "max",   "min",  "sqrt",   "sqr",  "sin",   "cos",    "tan",
      "sinh", "cosh", "tanh", "asin",  "acos",  "atan", "floor",  "ceil", "int",   "nint",   "pow",
      "pwr",  "sgn",  "if",   "limit", "gauss", "unif", "and",    "or",   "not",   "div",    "mod"};
  return words.contains(lower_case(name));
}

class FormulaWriter {
 public:
  FormulaWriter(const std::vector<FamilyAxis>& axes, Circuit& circuit) : circuit_(circuit) {
    for (const FamilyAxis& axis : axes)
      circuit_.parameters.emplace_back(claim(axis.name), axis.usual);
    for (size_t k = 0; k < axes.size(); ++k) add_axis(axes[k], circuit_.parameters[k].first);
    for (std::string& weight : weights_) weight = define("w", weight);
  }

  /// The weighted sum of one value for each member.
  std::string sum_of(const std::vector<double>& values) {
    std::vector<std::string> terms;
    for (size_t k = 0; k < values.size(); ++k)
      terms.push_back(fmt::format("({:.13g})*{}", values[k], weights_[k]));
    while (terms.size() > terms_in_line) {
      const auto first = terms.end() - terms_in_line;
      const std::string sum = define("sum", fmt::format("{}", fmt::join(first, terms.end(), "+")));
      terms.erase(first, terms.end());
      terms.insert(terms.begin(), sum);
    }
    return fmt::format("{}", fmt::join(terms, "+"));
  }

  std::vector<Element> guards;

 private:
  std::string claim(const std::string& wanted) {
    std::string name = legal_name(wanted);
    if (std::isalpha(static_cast<unsigned char>(name[0])) == 0) name.insert(0, "p");
    while (is_reserved_parameter(name) || !taken_.insert(lower_case(name)).second) name += '_';
    return name;
  }

  std::string define(const std::string& stem, const std::string& formula) {
    return circuit_.definitions
        .emplace_back(claim(fmt::format("{}{}", stem, circuit_.definitions.size() + 1)), formula)
        .first;
  }

  void add_axis(const FamilyAxis& axis, const std::string& name) {
    const std::vector<double> places = places_of(axis);
    const std::string own = axis.is_logarithmic ? define("u", "ln(" + name + ")") : name;
    std::vector<std::string> hats;
    for (size_t k = 0; k < places.size(); ++k) {
      const auto slope = [&](size_t other) {
        return other >= places.size()
                   ? "1"
                   : fmt::format("({}-({}))/({})", own, places[other], places[k] - places[other]);
      };
      hats.push_back(define("h", fmt::format("max(0,min({},{}))", slope(k - 1), slope(k + 1))));
    }
    std::vector<std::string> products;
    for (const std::string& weight : weights_) {
      for (const std::string& hat : hats)
        products.push_back(weight == "1" ? hat : fmt::format("{}*{}", weight, hat));
    }
    weights_ = std::move(products);
    add_guard(axis, name);
  }

  /// The root of a negative number is not a number in ngspice, and 0 in LTspice. Each refuses such
  /// a resistor, and prints its name.
  void add_guard(const FamilyAxis& axis, const std::string& name) {
    const double low = axis.values.front(), high = axis.values.back(),
                 size = std::max({std::abs(low), std::abs(high), 1e-30});
    std::string margin = fmt::format("min({0}-({1}),({2})-{0})/{3}", name, low, high, size),
                choices;
    if (!axis.words.empty())
      margin = fmt::format("min({0},-abs({1}-floor({1}+0.5)))", margin, name);
    for (int k = 0; const std::string& word : axis.words)
      choices += fmt::format("{}{} for {}", k == 0 ? "" : ", ", k + 1, word), ++k;
    circuit_.notes.push_back(fmt::format(
        "Parameter {}{}: {}", name, name == axis.name ? "" : " (the model's " + axis.name + ")",
        axis.words.empty() ? fmt::format("from {} to {} {}", low, high, axis.unit) : choices));
    guards.push_back(
        {legal_name(fmt::format("R_{}_must_be_from_{}_to_{}", name, spelled(low), spelled(high))),
         {circuit_.pins.front().node, circuit_.pins.back().node},
         1,
         guards.empty() ? "These stop the simulator outside the sweep" : "",
         fmt::format("1e20*sqrt({}+1e-7)", margin)});
  }

  Circuit& circuit_;
  std::set<std::string> taken_;
  std::vector<std::string> weights_{"1"};
};

bool have_same_elements(const Circuit& a, const Circuit& b) {
  const auto is_same = [](const Element& one, const Element& other) {
    return one.name == other.name && one.links == other.links;
  };
  return std::ranges::equal(a.pins, b.pins, {}, &Pin::node, &Pin::node) &&
         std::ranges::equal(a.elements, b.elements, is_same);
}

}  // namespace

std::pair<Circuit, FamilyAccuracy> family_circuit(const std::string& name, const Family& family) {
  std::vector<LumpedModel> models;
  std::vector<Circuit> circuits;
  for (auto [topology, values] : family.members) {
    values.conductors = family.members[0].second.conductors;
    if (models.emplace_back(topology, values, LumpedModel::Form::complete).two_point)
      throw InputError(
          "no ladder of R and L has the values of each point, as on a lossy core. Use the "
          "subcircuits of the single points.");
    circuits.push_back(lumped_circuit(name, models.back()));
    if (!have_same_elements(circuits.back(), circuits.front()) ||
        values.loops.cols() != family.members[0].second.loops.cols())
      throw InputError(
          "its points differ in their pins, or in which of them are joined. Sweep only over values "
          "that leave those as they are.");
    if (circuits[0].elements.size() * family.members.size() > most_terms)
      throw InputError("it would be too large for a simulator. Sweep over fewer values.");
  }
  Circuit circuit = circuits.front();
  FormulaWriter writer(family.axes, circuit);
  for (size_t k = 0; k < circuit.elements.size(); ++k) {
    const bool is_coupling = circuit.elements[k].name[0] == 'K';
    std::vector<double> values;
    for (const Circuit& member : circuits)
      values.push_back(is_coupling ? member.elements[k].value : std::log(member.elements[k].value));
    if (std::ranges::count(values, values[0]) == std::ssize(values)) continue;
    circuit.elements[k].formula =
        is_coupling ? writer.sum_of(values) : "exp(" + writer.sum_of(values) + ")";
  }
  circuit.elements.insert(circuit.elements.begin(), writer.guards.begin(), writer.guards.end());
  return {std::move(circuit), accuracy_of(family, models)};
}

}  // namespace stray::netlist
