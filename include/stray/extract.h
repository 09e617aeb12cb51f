#pragma once

#include <Eigen/Core>
#include <filesystem>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "stray/error.h"

namespace stray {

struct ExtractSettings {
  std::vector<std::string> overrides;  ///< "KEY=VALUE", as `--set` takes them
  bool allow_geo_commands = false;
  bool fields = false;  ///< adds the VTU files
  std::function<void(const std::string& stage)> progress;
};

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

  std::map<std::string, std::string> files;   ///< what `stray extract` writes, by file name
  std::vector<std::filesystem::path> inputs;  ///< the files that were read
};

/// Solves a model file, and writes nothing. Throws InputError where the model is at fault.
Parasitics extract(const std::filesystem::path& model_file, const ExtractSettings& settings = {});

/// Writes all of `files`, or none. Refuses to overwrite one of `inputs`.
void save(const Parasitics& parasitics, const std::filesystem::path& folder);

}  // namespace stray
