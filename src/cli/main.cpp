// The only file that includes CLI11, which is slow to compile.
#include <fmt/core.h>
#include <omp.h>

#include <CLI/CLI.hpp>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <exception>
#include <new>

#include "cli/commands.h"
#include "cli/console.h"
#include "platform/blas_buffers.h"
#include "platform/cores.h"
#include "platform/memory.h"
#include "stray/error.h"

namespace stray::cli {
namespace {

struct Arguments {
  ExtractOptions extract;
  ReviewOptions review;
  DiffOptions diff;
  InspectOptions inspect;
  FitOptions fit;
  ConvertOptions convert;
  LibraryOptions library;
  std::optional<int> threads;
};

/// CLI11 would read a path with operator>>, which stops at a space.
CLI::Option* add_path(CLI::App& command, const std::string& name, std::filesystem::path& path,
                      const std::string& help) {
  const auto store = [&path](const std::string& text) { path = text; };
  return command.add_option_function<std::string>(name, store, help)->type_name("");
}

template <class Value>
CLI::Option* add_optional(CLI::App& command, const std::string& name, std::optional<Value>& value,
                          const std::string& help) {
  const auto store = [&value](const Value& given) { value = given; };
  return command.add_option_function<Value>(name, store, help);
}

CLI::Validator above_zero() {
  const auto check = [](const std::string& text) {
    char* end = nullptr;
    const double value = std::strtod(text.c_str(), &end);
    const bool good = *end == '\0' && std::isfinite(value) && value > 0;
    return good ? std::string() : fmt::format("\"{}\" is not a number above zero", text);
  };
  return {check, ""};
}

void add_force_and_quiet(CLI::App& command, bool& force, bool& quiet) {
  command.add_flag("--force", force, "Also replace files that you edited or another run wrote");
  command.add_flag("-q,--quiet", quiet, "Do not print progress");
}

void add_threads(CLI::App& command, std::optional<int>& threads) {
  add_optional(command, "--threads", threads, "Number of threads (default: all usable cores)")
      ->option_text("N")
      ->check(CLI::Range(1, 4096));
}

void add_overrides(CLI::App& command, ModelOptions& options) {
  command.add_option("--set", options.overrides, "Override a key of the model file (repeatable)")
      ->option_text("KEY=VALUE")
      ->allow_extra_args(false);
}

void add_common(CLI::App& command, CommonOptions& options, std::optional<int>& threads) {
  add_path(command, "-o,--output", options.output_folder,
           "Folder for the results (default: NAME-results)")
      ->type_name("DIR");
  add_threads(command, threads);
  add_force_and_quiet(command, options.force, options.quiet);
}

void add_model_options(CLI::App& command, ModelOptions& options, std::optional<int>& threads) {
  add_common(command, options, threads);
  add_overrides(command, options);
  command.add_flag("--allow-geo-commands", options.allow_geo_commands,
                   "Let a .geo file run shell commands and write files");
}

CLI::Option* add_list(CLI::App& command, const char* name, std::vector<std::string>& list,
                      const char* example, const char* help) {
  return command.add_option(name, list, help)
      ->option_text(example)
      ->delimiter(',')
      ->allow_extra_args(false);
}

void add_review(CLI::App& app, Arguments& arguments) {
  auto& command =
      *app.add_subcommand("review", "Find a board's switching loops, and solve them as assembled");
  auto& options = arguments.review;
  add_path(command, "BOARD", options.board, "A KiCad board")->required();
  add_common(command, options, arguments.threads);
  add_overrides(command, options);
  command.add_flag("--fields", options.fields, "Also write the fields as VTU files for ParaView");
  command.footer(
      R"(It writes the model that it used. Edit that file and run it again, to correct a loop.

Examples:
  stray review buck.kicad_pcb
  stray review buck.kicad_pcb --set parts.Q2.coss=800pF)");
}

void add_diff(CLI::App& app, Arguments& arguments) {
  auto& command = *app.add_subcommand("diff", "Compare the inductances of two revisions");
  auto& options = arguments.diff;
  add_path(command, "OLD", options.files[0], "A KiCad board, a model file, or a result's NAME.json")
      ->required();
  add_path(command, "NEW", options.files[1], "The same for the new revision")->required();
  auto* loop = add_list(command, "--loop", options.loop, "C1,Q1,Q2",
                        "The parts of the boards' loop (default: as review finds them)");
  command.add_flag("--bare", options.bare, "With --loop, compare the copper alone")
      ->option_text(" ")
      ->needs(loop);
  add_optional(command, "--max-increase", options.max_increase,
               "Exit with status 3 if an L rises by more")
      ->option_text("5%");
  add_overrides(command, options);
  add_threads(command, arguments.threads);
  command.add_flag("-q,--quiet", options.quiet, "Do not print progress");
  command.footer(R"(It writes no files.

Examples:
  stray diff rev_a.kicad_pcb rev_b.kicad_pcb --max-increase 5%
  stray diff old-results/buck.json buck.yaml)");
}

void add_board_options(CLI::App& command, BoardOptions& options) {
  auto* loop = add_list(command, "--loop", options.loop, "C1,Q1,Q2",
                        "The parts of a board's loop, in order; + joins parts in parallel");
  add_list(command, "--nets", options.nets, "VIN,GND",
           "Give each pad of these nets a pin; with --loop, solve only them");
  auto* height = add_optional(command, "--height", options.height,
                              "With --loop, plain straps this many mm high for the packages")
                     ->option_text("MM")
                     ->needs(loop);
  command
      .add_flag("--bare", options.bare, "With --loop, solve the copper alone, with ideal shorts")
      ->option_text(" ")
      ->needs(loop)
      ->excludes(height);
}

void add_extract(CLI::App& app, Arguments& arguments) {
  auto& command =
      *app.add_subcommand("extract", "Solve a board or a model, and write its netlists and report");
  auto& options = arguments.extract;
  add_path(command, "MODEL", options.model,
           "A model file (YAML), a KiCad board or a FastHenry .inp file")
      ->required();
  add_model_options(command, options, arguments.threads);
  add_board_options(command, options);
  command.add_flag("--fields", options.fields, "Also write the fields as VTU files for ParaView");
  command.add_flag("--sensitivity", options.sensitivity,
                   "Also compute dL and dR by parameter, and map where metal lowers L");
  command.footer(R"(Examples:
  stray extract buck.kicad_pcb --loop C1+C2,Q1,Q2
  stray extract busbar.yaml
  stray extract busbar.yaml -o quick --set physics=mqs --set accuracy=3%
  stray extract busbar.yaml --set parameters.gap=0.3 --fields)");
}

void add_inspect(CLI::App& app, Arguments& arguments) {
  auto& command =
      *app.add_subcommand("inspect", "Show a board or a CAD file, and write a starter model");
  auto& options = arguments.inspect;
  add_path(command, "CAD_OR_MODEL", options.input,
           "A CAD file, a KiCad board, a model file or a FastHenry .inp file")
      ->required();
  add_model_options(command, options, arguments.threads);
  command.add_flag("--json", options.json,
                   "Print the solids and faces, or the nets and pads, as JSON");
  command.footer(R"(Examples:
  stray inspect plug.step
  stray inspect buck.kicad_pcb
  stray inspect busbar.yaml --json)");
}

void add_fit(CLI::App& app, Arguments& arguments) {
  auto& command =
      *app.add_subcommand("fit", "Turn a Touchstone or CSV file into a passive SPICE model");
  auto& options = arguments.fit;
  add_path(command, "TOUCHSTONE", options.input, "A .sNp, .ts or .csv file, or FastHenry's Zc.mat")
      ->required();
  add_common(command, options, arguments.threads);
  add_optional(command, "--tolerance", options.tolerance,
               "Target for the rms error in S (default: 1e-5)")
      ->option_text("X")
      ->check(above_zero());
  add_optional(command, "--order", options.order, "Number of poles (default: automatic)")
      ->option_text("N")
      ->check(above_zero());
  add_optional(command, "--part", options.part,
               "How a part is mounted in a two-port (default: detected)")
      ->option_text("series|shunt|none")
      ->check(CLI::IsMember({"series", "shunt", "none"}));
  add_optional(command, "--dc", options.dc,
               "The behaviour at DC (default: extrapolated from the data)")
      ->option_text("open|short|OHMS");
  add_optional(command, "--from", options.from, "Fit only the samples from this frequency up")
      ->option_text("HZ");
  add_optional(command, "--to", options.to, "Fit only the samples up to this frequency")
      ->option_text("HZ");
  command.add_flag("--active", options.active, "Accept active data, and do not enforce passivity");
  command.footer(R"(Examples:
  stray fit choke.s4p
  stray fit amplifier.s2p --active --tolerance 1e-3)");
}

void add_convert(CLI::App& app, Arguments& arguments) {
  auto& command =
      *app.add_subcommand("convert", "Convert network data or a FastHenry model to another format");
  auto& options = arguments.convert;
  add_path(command, "IN", options.input, "A .sNp, .ts, .csv, Zc.mat or FastHenry .inp file")
      ->required();
  add_path(command, "OUT", options.output, "The file to write: .sNp, .ts, .csv or .yaml")
      ->required();
  add_optional(command, "--parameter", options.parameter, "The parameter to write (default: s)")
      ->option_text("s|y|z")
      ->transform(CLI::IsMember({"s", "y", "z"}, CLI::ignore_case));
  add_optional(command, "--reference", options.reference, "The reference resistance (default: 50)")
      ->option_text("OHMS")
      ->check(above_zero());
  add_force_and_quiet(command, options.force, options.quiet);
  command.footer(R"(Examples:
  stray convert choke.s4p choke.csv --parameter z
  stray convert package.inp package.yaml)");
}

void add_library(CLI::App& app, Arguments& arguments) {
  auto& command =
      *app.add_subcommand("library", "Solve many models or a sweep into one SPICE library");
  auto& options = arguments.library;
  const auto store = [&options](const std::vector<std::string>& paths) {
    options.models.assign(paths.begin(), paths.end());
  };
  command
      .add_option_function<std::vector<std::string>>(
          "MODEL", store, "Model files, KiCad boards, and Touchstone or CSV files")
      ->type_name("")
      ->required();
  add_model_options(command, options, arguments.threads);
  add_board_options(command, options);
  command.footer(R"(A second run solves only what has changed or is missing.

Examples:
  stray library bond_wires.yaml
  stray library pins/*.yaml -o pins --set physics=mqs
  stray library rev_a.kicad_pcb rev_b.kicad_pcb GRM21.s2p --loop C1,Q1,Q2)");
}

void describe(CLI::App& app, Arguments& arguments) {
  app.set_version_flag("--version", "stray " STRAY_VERSION);
  app.require_subcommand(0, 1);
  add_review(app, arguments);
  add_extract(app, arguments);
  add_diff(app, arguments);
  add_inspect(app, arguments);
  add_fit(app, arguments);
  add_convert(app, arguments);
  add_library(app, arguments);
  app.footer(R"(Examples:
  stray review buck.kicad_pcb                     Find and solve a board's switching loops
  stray extract buck.kicad_pcb --loop C1,Q1,Q2    Solve the loop that you name
  stray inspect plug.step                         Get a model file for a CAD file
  stray extract plug-results/plug.yaml            Solve that model
  stray extract --help                            List the options of one command

The exit status is 0 on success, 2 for bad input, 3 if a limit or a study fails, and 1 otherwise.)");
}

ExitStatus run_command(const CLI::App& app, const Arguments& arguments) {
  if (app.got_subcommand("extract")) return run_extract(arguments.extract);
  if (app.got_subcommand("review")) return run_review(arguments.review);
  if (app.got_subcommand("diff")) return run_diff(arguments.diff);
  if (app.got_subcommand("inspect")) return run_inspect(arguments.inspect);
  if (app.got_subcommand("fit")) return run_fit(arguments.fit);
  if (app.got_subcommand("convert")) return run_convert(arguments.convert);
  return run_library(arguments.library);
}

ExitStatus run(int count, char** words) {
  CLI::App app("stray turns a circuit board or a CAD file into a SPICE model of its parasitics.",
               "stray");
  Arguments arguments;
  describe(app, arguments);
  try {
    app.parse(count, words);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? ExitStatus::done : ExitStatus::bad_input;
  }
  if (app.get_subcommands().empty()) {
    fmt::print(stderr, "{}", app.help());
    return ExitStatus::bad_input;
  }
  // OpenBLAS uses the same threads.
  if (arguments.threads || std::getenv("OMP_NUM_THREADS") == nullptr)
    omp_set_num_threads(arguments.threads.value_or(usable_cores()));
  const BlasBuffers buffers;
  reuse_freed_memory();
  const auto status = run_command(app, arguments);
  if (std::fflush(stdout) != 0) throw std::runtime_error("cannot write to standard output");
  return status;
}

int fail(ExitStatus status, const std::string& message) {
  std::fputs(("error: " + printable(message) + "\n").c_str(), stderr);
  return static_cast<int>(status);
}

/// Reports the exception that is being handled, and returns the exit status.
int report_failure() {
  try {
    throw;
  } catch (const InputError& error) {
    return fail(ExitStatus::bad_input, error.what());
  } catch (const std::bad_alloc&) {
    // Nothing may be allocated here.
    std::fprintf(stderr, "error: %s%s\n", out_of_memory_advice,
                 address_space_limit() ? " Or raise the limit of `ulimit -v` or `ulimit -d`." : "");
    return static_cast<int>(ExitStatus::failure);
  } catch (const std::exception& error) {
    return fail(ExitStatus::failure, error.what());
  }
}

/// No exception can leave a parallel loop, so one that is thrown there ends up here.
[[noreturn]] void end_with_message() {
  if (std::current_exception()) std::_Exit(report_failure());
  std::abort();
}

[[gnu::used, gnu::section(".preinit_array")]] constexpr auto before_libraries =
    require_room_to_start;

}  // namespace
}  // namespace stray::cli

int main(int count, char** words) {
  using namespace stray::cli;
  std::set_terminate(end_with_message);
  try {
    return static_cast<int>(run(count, words));
  } catch (const std::exception&) {
    return report_failure();
  }
}
