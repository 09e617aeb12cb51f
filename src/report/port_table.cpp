#include "report/port_table.h"

#include <fmt/core.h>

#include "stray/text.h"

namespace stray::report {

std::string port_table(const Extraction& extraction) {
  const Wiring& wiring = extraction.wiring;
  const PortView& view = extraction.view;
  const int count = static_cast<int>(wiring.ports.size());
  const auto is_capacitor = [&](int i, int j) { return i == j && !wiring.conducting[i]; };
  std::vector<std::pair<int, int>> entries;
  std::string text = "frequency (Hz)";
  for (int i = 0; i < count; ++i) {
    for (int j = i; j < count; ++j) {
      if (i != j && !(wiring.conducting[i] && wiring.conducting[j])) continue;
      entries.emplace_back(i, j);
      const std::string of = wiring.ports[i].name + (i == j ? "" : " " + wiring.ports[j].name);
      text += "," + csv_cell("R " + of + " (ohm)") + "," +
              csv_cell(is_capacitor(i, j) ? "C " + of + " (F)" : "L " + of + " (H)");
    }
  }
  for (size_t k = 0; k < view.impedance.z.size(); ++k) {
    const double frequency = view.impedance.frequencies[k];
    const Eigen::MatrixXcd& z = view.impedance.z[k];
    const Eigen::MatrixXd inductance = inductance_at(view, k);
    text += fmt::format("\n{}", frequency);
    for (const auto& [i, j] : entries) {
      const double elastance =
          frequency > 0 ? -angular(frequency) * z(i, i).imag() : view.elastance(i, i);
      text += fmt::format(",{},{}", z(i, j).real(),
                          is_capacitor(i, j) ? 1 / elastance : inductance(i, j));
    }
  }
  return text + "\n";
}

}  // namespace stray::report
