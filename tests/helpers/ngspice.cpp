#include "helpers/ngspice.h"

#include <fmt/format.h>

#include <sstream>
#include <stdexcept>

#include "helpers/program.h"
#include "stray/text.h"

namespace stray::testing {
namespace {

/// ngspice exits with 0 after a singular matrix, so its log decides.
std::string run(const Desk& desk, const std::filesystem::path& netlist) {
  desk.write("folder", netlist.parent_path());
  desk.write("name", netlist.filename());
  const Outcome outcome = desk.shell(
      R"sh(name=$(cat name) && cd "$(cat folder)" && timeout 600 ngspice -n -b "./$name")sh");
  std::string log = outcome.out + outcome.err;
  bool failed = outcome.status != 0;
  for (const auto line : split_lines(log)) {
    const std::string text = lower_case(line);
    for (const char* sign : {"error", "warning", "singular", "abort", "too small", "stepping"}) {
      failed |= contains(text, sign) && !text.starts_with("circuit:");
    }
  }
  if (failed) {
    throw std::runtime_error(fmt::format("ngspice, status {}:\n{}{}", outcome.status,
                                         outcome.err.substr(0, 2000), outcome.out.substr(0, 2000)));
  }
  return log;
}

/// Reads one plot of a binary raw file.
Vectors read_plot(std::istream& file) {
  std::vector<std::string> names;
  size_t points = 0;
  bool complex = false;
  for (std::string line; std::getline(file, line) && line != "Binary:";) {
    if (line.starts_with("Flags:")) complex = contains(line, "complex");
    if (line.starts_with("No. Points:")) points = std::stoul(line.substr(11));
    if (line.starts_with('\t')) names.push_back(lower_case(split_words(line).at(1)));
  }
  Vectors vectors;
  for (size_t point = 0; point < points; ++point) {
    for (const auto& name : names) {
      double parts[2] = {0, 0};
      file.read(reinterpret_cast<char*>(parts), (complex ? 2 : 1) * sizeof(double));
      vectors[name].emplace_back(parts[0], name == "frequency" ? 0 : parts[1]);
    }
  }
  if (!file || vectors.empty()) throw std::runtime_error("ngspice wrote no complete result");
  return vectors;
}

}  // namespace

std::vector<Vectors> ngspice(const std::string& circuit, const std::vector<std::string>& analyses,
                             const std::vector<std::string>& saved) {
  std::string netlist = "test\n" + circuit + "\n";
  for (const auto& name : saved) netlist += ".save " + name + "\n";
  netlist += ".control\nset filetype=binary\nset appendwrite\n";
  for (const auto& analysis : analyses) netlist += analysis + "\nwrite result.raw\ndestroy all\n";
  const Desk desk;
  desk.write("test.cir", netlist + "quit\n.endc\n.end\n");
  run(desk, desk / "test.cir");
  std::istringstream file(desk.read("result.raw"));
  std::vector<Vectors> results;
  while (results.size() < analyses.size()) results.push_back(read_plot(file));
  return results;
}

Vectors ngspice_ac(const std::string& circuit, const std::vector<double>& frequencies,
                   const std::vector<std::string>& saved) {
  std::vector<std::string> analyses;
  for (const double f : frequencies)
    analyses.push_back(fmt::format("ac lin 1 {0:.16e} {0:.16e}", f));
  Vectors joined;
  for (const Vectors& point : ngspice(circuit, analyses, saved)) {
    for (const auto& [name, values] : point) joined[name].push_back(values.front());
  }
  return joined;
}

std::string ngspice_file(const std::string& path) {
  return run(Desk(), std::filesystem::absolute(path));
}

}  // namespace stray::testing
