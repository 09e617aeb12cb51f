#pragma once

#include <Eigen/Core>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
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
};

/// Solves a model file. It renders and writes nothing. Throws InputError where the model is at
/// fault. Several threads may solve at once.
Parasitics solve_file(const std::filesystem::path& model_file,
                      const ExtractSettings& settings = {});

/// The same for the text of one. `name` stands for its file, which need not exist: it gives the
/// format, the default name, and the folder that paths in the model start from.
Parasitics solve_text(const std::string& text, const std::filesystem::path& name = "model.yaml",
                      const ExtractSettings& settings = {});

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
