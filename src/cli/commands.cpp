#include "cli/commands.h"

#include <stdexcept>

namespace stray::cli {

ExitStatus run_command(const std::string& command, [[maybe_unused]] const Arguments& arguments) {
  // extract

  // inspect

  // fit

  // convert

  // library
  throw std::logic_error("no function runs the command " + command);
}

}  // namespace stray::cli
