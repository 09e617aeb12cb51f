#include "binding/values.h"

#include <cstring>

#include "binding/host.h"

namespace py = pybind11;
using namespace pybind11::literals;

namespace stray::python {
namespace {

using Complex = std::complex<double>;

using fitting::parameter_letters;

template <class Number>
py::object array_of(const std::vector<Number>& numbers, const py::tuple& shape) {
  const py::bytearray bytes(reinterpret_cast<const char*>(numbers.data()),
                            numbers.size() * sizeof(Number));
  return py::module_::import("numpy")
      .attr("frombuffer")(bytes, std::is_same_v<Number, double> ? "float64" : "complex128")
      .attr("reshape")(shape);
}

template <class Number>
py::object array_of(const std::vector<Number>& numbers) {
  return array_of(numbers, py::make_tuple(numbers.size()));
}

template <class Number>
void append_rows(const Eigen::MatrixX<Number>& matrix, std::vector<Number>& numbers) {
  for (const auto& row : matrix.rowwise()) numbers.insert(numbers.end(), row.begin(), row.end());
}

py::object array_of(const Eigen::MatrixXd& matrix) {
  std::vector<double> numbers;
  append_rows(matrix, numbers);
  return array_of(numbers, py::make_tuple(matrix.rows(), matrix.cols()));
}

py::object stack_of(const std::vector<Eigen::MatrixXcd>& matrices, size_t size) {
  std::vector<Complex> numbers;
  for (const Eigen::MatrixXcd& matrix : matrices) append_rows(matrix, numbers);
  return array_of(numbers, py::make_tuple(matrices.size(), size, size));
}

template <class Number>
std::vector<Number> numbers_in(const py::handle& array) {
  const std::string bytes = py::bytes(array.attr("tobytes")());
  std::vector<Number> numbers(bytes.size() / sizeof(Number));
  std::memcpy(static_cast<void*>(numbers.data()), bytes.data(), numbers.size() * sizeof(Number));
  return numbers;
}

py::list ports_of(const std::vector<Parasitics::Port>& ports) {
  py::list all;
  for (const auto& [name, from, to] : ports) all.append(texts_of({name, from, to}));
  return all;
}

py::dict lumped_of(const Parasitics::Lumped& lumped) {
  return py::dict("frequency"_a = lumped.frequency, "r"_a = array_of(lumped.r),
                  "l"_a = array_of(lumped.l));
}

py::dict rational_of(const fitting::RationalModel& model) {
  return py::dict("poles"_a = array_of(model.poles),
                  "residues"_a = stack_of(model.residues, model.ports()),
                  "inverse"_a = array_of(model.inverse), "constant"_a = array_of(model.constant),
                  "proportional"_a = array_of(model.proportional));
}

py::dict terminals_of(const Parasitics::Terminals& terminals) {
  return py::dict(
      "names"_a = texts_of(terminals.names), "branches"_a = ports_of(terminals.branches),
      "z"_a = stack_of(terminals.z, terminals.branches.size()),
      "y"_a = stack_of(terminals.y, terminals.names.size()), "r_dc"_a = array_of(terminals.r_dc),
      "l_dc"_a = array_of(terminals.l_dc), "lumped"_a = lumped_of(terminals.lumped));
}

template <class Pairs>
py::dict dict_of(const Pairs& values) {
  py::dict all;
  for (const auto& [name, value] : values) all[text_of(name)] = value;
  return all;
}

py::dict loop_of(const Parasitics::Loop& loop) {
  return py::dict("parts"_a = texts_of(loop.parts), "frequency"_a = loop.frequency, "l"_a = loop.l,
                  "r"_a = loop.r, "l_range"_a = py::make_tuple(loop.l_range[0], loop.l_range[1]),
                  "ring_frequency"_a = loop.ring_frequency
                                           ? py::object(py::float_(*loop.ring_frequency))
                                           : py::none(),
                  "currents"_a = dict_of(loop.currents), "mutual"_a = dict_of(loop.mutual),
                  "shares"_a = dict_of(loop.shares), "changes"_a = dict_of(loop.changes));
}

}  // namespace

py::list texts_of(const std::vector<std::string>& texts) {
  py::list all;
  for (const std::string& text : texts) all.append(text_of(text));
  return all;
}

py::dict fields_of(const Parasitics& p) {
  py::dict sensitivity;
  for (const auto& [name, derivatives] : p.sensitivity)
    sensitivity[text_of(name)] = lumped_of(derivatives);
  py::dict loops;
  for (const auto& [name, loop] : p.loops) loops[text_of(name)] = loop_of(loop);
  py::dict studies;
  for (const auto& [name, study] : p.studies) studies[text_of(name)] = text_of(study.json);
  return py::dict("name"_a = text_of(p.name), "method"_a = p.method, "ports"_a = ports_of(p.ports),
                  "frequencies"_a = array_of(p.frequencies), "z"_a = stack_of(p.z, p.ports.size()),
                  "s"_a = stack_of(p.s, p.ports.size()), "r_dc"_a = array_of(p.r_dc),
                  "l_dc"_a = array_of(p.l_dc), "l_pec"_a = array_of(p.l_pec),
                  "lumped"_a = lumped_of(p.lumped), "conductors"_a = texts_of(p.conductors),
                  "c_maxwell"_a = array_of(p.c_maxwell), "resonances"_a = array_of(p.resonances),
                  "loaded_resonances"_a = array_of(p.loaded_resonances),
                  "error_estimate"_a =
                      py::make_tuple(p.error_estimate.l, p.error_estimate.r, p.error_estimate.c),
                  "terminals"_a = terminals_of(p.terminals),
                  "broadband"_a = rational_of(p.broadband), "sensitivity"_a = sensitivity,
                  "meets_limits"_a = p.meets_limits, "warnings"_a = texts_of(p.warnings),
                  "loops"_a = loops, "common_source"_a = dict_of(p.common_source),
                  "assumptions"_a = texts_of(p.assumptions), "studies"_a = studies);
}

py::dict fields_of(const fitting::Network& network) {
  return py::dict(
      "frequencies"_a = array_of(network.frequencies),
      "values"_a = stack_of(network.values, network.references.size()),
      "parameter"_a = std::string(1, parameter_letters[static_cast<size_t>(network.parameter)]),
      "references"_a = array_of(network.references));
}

py::dict fields_of(const fitting::ScatteringFit& fit) {
  return py::dict("data"_a = fields_of(fit.data), "model"_a = rational_of(fit.model),
                  "rms_error"_a = fit.rms_error, "max_error"_a = fit.max_error,
                  "passive"_a = fit.passive, "warnings"_a = texts_of(fit.warnings));
}

fitting::Network network_from(const py::handle& given) {
  fitting::Network network{static_cast<fitting::Parameter>(
                               parameter_letters.find(given.attr("parameter").cast<std::string>())),
                           numbers_in<double>(given.attr("frequencies")),
                           {},
                           numbers_in<double>(given.attr("references"))};
  const std::vector<Complex> values = numbers_in<Complex>(given.attr("values"));
  const size_t ports = network.references.size();
  if (values.size() != network.frequencies.size() * ports * ports)
    throw InputError("the network's arrays no longer have matching shapes. Make a new Network.");
  for (size_t k = 0; k < network.frequencies.size(); ++k)
    network.values.emplace_back(Eigen::MatrixXcd::Map(&values[k * ports * ports],
                                                      std::ssize(network.references),
                                                      std::ssize(network.references))
                                    .transpose());
  return network;
}

}  // namespace stray::python
