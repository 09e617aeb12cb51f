#include <fmt/core.h>

#include "cli/commands.h"
#include "cli/console.h"
#include "input/fasthenry/import.h"
#include "input/read_model.h"
#include "problem/bounds.h"
#include "stray/error.h"
#include "stray/files.h"
#include "stray/fitting/touchstone.h"
#include "stray/text.h"

namespace stray::cli {
namespace {

using fitting::Parameter;

[[noreturn]] void refuse(const std::filesystem::path& file, const std::string& text) {
  throw InputError(file.string() + ": " + text);
}

std::string model_text(const ConvertOptions& options, const Console& console) {
  if (ending_of(options.output) != ".yaml" && ending_of(options.output) != ".yml")
    refuse(options.output, "a FastHenry file converts to a model file. End the name in .yaml.");
  if (options.parameter || options.reference)
    refuse(options.input, "--parameter and --reference are for network data. Leave them out.");
  std::vector<std::string> warnings;
  const Node document = import_fasthenry(read_text(options.input, most::model_bytes),
                                         options.input.string(), warnings);
  std::ranges::copy(model_of_document(document, options.input).warnings,
                    std::back_inserter(warnings));
  for (const std::string& warning : warnings) console.warn(warning);
  return yaml_text(document);
}

std::string csv_text(const fitting::Network& network) {
  const Eigen::Index ports = network.values.front().rows();
  const char letter = "syzhg"[static_cast<int>(network.parameter)];
  std::string text = "frequency_hz";
  for (Eigen::Index k = 0; k < ports * ports; ++k)
    text += fmt::format(",{0}{1}_{2}_real,{0}{1}_{2}_imag", letter, k / ports + 1, k % ports + 1);
  // A table of S parameters is for 50 Ω unless it says otherwise.
  const bool states_reference = network.parameter == Parameter::s && network.references[0] != 50;
  if (states_reference) text += ",reference_ohm";
  for (size_t k = 0; k < network.values.size(); ++k) {
    text += fmt::format("\n{}", network.frequencies[k]);
    for (const auto entry : network.values[k].reshaped<Eigen::RowMajor>())
      text += fmt::format(",{},{}", entry.real(), entry.imag());
    if (states_reference) text += fmt::format(",{}", network.references[0]);
  }
  return text + "\n";
}

std::string network_text(const ConvertOptions& options, const Console& console) {
  const std::string ending = ending_of(options.output);
  const int named_ports = fitting::ports_in_name(options.output);
  if (named_ports == 0 && ending != ".ts" && ending != ".csv")
    refuse(options.output, "the ending names no format. Use .sNp (as in .s2p), .ts or .csv.");
  const fitting::NetworkFile file = fitting::read_network(options.input);
  for (const std::string& warning : file.warnings) console.warn(warning);
  const size_t ports = file.network.references.size();
  if (named_ports > 0 && named_ports != ports)
    refuse(options.output,
           fmt::format("the network has {0} ports. End the name in .s{0}p.", ports));

  const std::string letter =
      options.parameter.value_or(named_ports > 0 ? ending.substr(1, 1) : "s");
  fitting::Network network;
  try {
    network = convert(file.network, static_cast<Parameter>(std::string_view("syzhg").find(letter)),
                      std::vector(ports, options.reference.value_or(50)));
  } catch (const InputError& error) {
    refuse(options.input, error.what());
  }
  if (ending == ".csv") return csv_text(network);
  return touchstone_text(network, ending == ".ts" ? 2 : 1,
                         {"Converted from " + options.input.filename().string() + " by stray"});
}

}  // namespace

ExitStatus run_convert(const ConvertOptions& options) {
  const Console console(options.quiet);
  const std::string text = ending_of(options.input) == ".inp" ? model_text(options, console)
                                                              : network_text(options, console);
  const auto folder = options.output.has_parent_path() ? options.output.parent_path() : ".";
  const Files files{{options.output.filename().string(), text}};
  write_files(folder, files, {options.input}, options.force);
  print_written(folder, names_of(files));
  return ExitStatus::done;
}

}  // namespace stray::cli
