#pragma once

#include <Eigen/Core>
#include <array>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "stray/error.h"
#include "stray/fitting/rational_model.h"

namespace stray {

struct ExtractSettings {
  std::vector<std::string> overrides;  ///< "KEY=VALUE", as `--set` takes them
  bool allow_geo_commands = false;
  bool fields = false;  ///< adds the VTU files
  std::function<void(const std::string& stage)> progress;
  bool sensitivity = false;  ///< adds the derivatives by the model's `parameters`

  /// Called on the caller's thread between the steps of the work. What it throws ends the work, and
  /// comes out of the call.
  std::function<void()> checkpoint;
};

struct Extraction;

/// What NAME.json holds, in SI units. Where that has null, this has NaN or an empty matrix.
struct Parasitics {
  struct Port {
    std::string name, from, to;
  };

  std::string name;
  std::vector<Port> ports;
  std::vector<double> frequencies;
  std::vector<Eigen::MatrixXcd> z;    ///< ports × ports, one for each frequency
  Eigen::MatrixXd r_dc, l_dc, l_pec;  ///< ports × ports
  std::vector<std::string> conductors;
  Eigen::MatrixXd c_maxwell;  ///< conductors × conductors
  std::vector<double> resonances;
  struct {
    double l, r, c;
  } error_estimate{};  ///< relative
  bool meets_limits = true;
  std::vector<std::string> warnings;

  std::map<std::string, std::string> files;   ///< of `render`; only `extract` fills it
  std::vector<std::filesystem::path> inputs;  ///< the files that were read, as absolute paths

  std::string method;               ///< the engine that ran: "fem" or "integral"
  std::vector<Eigen::MatrixXcd> s;  ///< ports × ports for 50 Ω, one for each frequency

  /// Without capacitance.
  struct Lumped {
    double frequency = 0;
    Eigen::MatrixXd r, l;
  };
  Lumped lumped;  ///< ports × ports, at `lumped_at`

  /// The solution before any port or `connect` is applied. It is taken on a tree of branches
  /// between the terminals: first those within a conductor, then those that only capacitance
  /// closes.
  struct Terminals {
    std::vector<std::string> names;
    std::vector<Port> branches;
    std::vector<Eigen::MatrixXcd> z;  ///< branches × branches; at 0 Hz, without the 1/s term
    std::vector<Eigen::MatrixXcd> y;  ///< terminals × terminals: the nodal admittance to `ref`
    Eigen::MatrixXd r_dc, l_dc;       ///< of the branches within a conductor
    Lumped lumped;                    ///< of the same
  };
  Terminals terminals;

  /// The poles and residues of the broadband netlist, on `terminals.branches`.
  fitting::RationalModel broadband;

  /// The derivatives of `lumped`, by parameter and per unit of it.
  std::map<std::string, Lumped> sensitivity;

  std::shared_ptr<const Extraction> source;  ///< opaque: what `render` reads

  /// Hz, with `connect` in place and the ports open. `resonances` are with all terminals open.
  std::vector<double> loaded_resonances;

  /// One of the model's `loops` at `frequency`, with each of its parts conducting.
  struct Loop {
    std::vector<std::string> parts;
    double frequency = 0, l = 0, r = 0;
    std::array<double, 2> l_range{};  ///< over what is not known of the packages and the stack-up
    std::optional<double> ring_frequency;
    std::map<std::string, double> currents;  ///< by part: the magnitude for 1 A round the loop
    std::map<std::string, double> mutual;    ///< by other loop
    std::map<std::string, double> shares;    ///< of `l`: "copper", "vias" and each part
    std::vector<std::pair<std::string, double>> changes;  ///< what would lower `l`, and by how much
  };
  std::map<std::string, Loop> loops;
  std::map<std::string, double> common_source;  ///< by transistor, in henries
  std::vector<std::string> assumptions;

  /// One of the model's `studies`. `meets_limits` is false if one fails or has an `error`.
  struct Study {
    std::string kind;
    std::optional<bool> passes;  ///< none without a limit, and none after an error
    std::string error;           ///< why it did not run; empty if it did
    std::string finding;
    std::vector<std::string> actions;
    std::string json;  ///< all of its results, as in NAME.json
  };
  std::map<std::string, Study> studies;
};

/// Solves a model file. It renders and writes nothing. Throws InputError where the model is at
/// fault. Several threads may solve at once.
Parasitics solve_file(const std::filesystem::path& model_file,
                      const ExtractSettings& settings = {});

/// The same for the text of one. `name` stands for its file, which need not exist: it gives the
/// format, the default name, and the folder that paths in the model start from.
Parasitics solve_text(const std::string& text, const std::filesystem::path& name = "model.yaml",
                      const ExtractSettings& settings = {});

/// Solves a board's loop as it is assembled, with its parts as `--loop` takes them. Without any, it
/// finds the loops as `stray review` does.
Parasitics solve_board(const std::filesystem::path& board_file,
                       const std::vector<std::string>& loop = {},
                       const ExtractSettings& settings = {});

/// The same fields with other values for the parts, such as "C1.capacitance=1uF". It does not solve
/// again, and throws InputError for a change that would need it.
Parasitics with_parts(const Parasitics& parasitics, const std::vector<std::string>& values);

/// What `stray diff` finds.
struct Difference {
  std::string text;
  bool is_within_limit = true;
};

/// Compares the loops and ports that have the same name in both. `max_increase` is the relative
/// rise of L that is allowed.
Difference diff(const Parasitics& old, const Parasitics& now,
                std::optional<double> max_increase = {});

/// What `stray extract` writes, by file name.
std::map<std::string, std::string> render(const Parasitics& parasitics);

/// `solve_file`, with `files` rendered.
Parasitics extract(const std::filesystem::path& model_file, const ExtractSettings& settings = {});

/// Writes all of `files` or none, and removes earlier results of the same name that are not among
/// them. Where `files` is empty, it renders them first. Throws InputError rather than replace one
/// of `inputs` or, without `force`, a file that is the user's own, was edited, or is another
/// result's. Returns warnings.
std::vector<std::string> save(const Parasitics& parasitics, const std::filesystem::path& folder,
                              bool force = false);

}  // namespace stray
