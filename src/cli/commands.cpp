#include "cli/commands.h"

#include <stdexcept>

namespace stray::cli {

ExitStatus run_command(const std::string& command, const Arguments& arguments) {
  if (command == "extract") return run_extract(arguments.extract);
  if (command == "inspect") return run_inspect(arguments.inspect);
  if (command == "fit") return run_fit(arguments.fit);
  if (command == "convert") return run_convert(arguments.convert);
  if (command == "library") return run_library(arguments.library);
  throw std::logic_error("no function runs the command " + command);
}

}  // namespace stray::cli
