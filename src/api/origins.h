#pragma once

#include "problem/problem.h"
#include "stray/detail/result_folder.h"
#include "stray/netlist/circuit.h"

// How the results of an extraction and of a fit are named, and recognised in their folder.
namespace stray {

/// Paths that still hold after the working folder has changed.
std::vector<std::filesystem::path> absolute_paths(std::vector<std::filesystem::path> paths);

Origin extraction_origin(const std::string& name, std::vector<std::filesystem::path> inputs);
Origin fit_origin(const std::string& name, std::vector<std::filesystem::path> inputs);

/// The files that an extraction is certain to write, so that they can be checked before it solves.
/// `ports` is 0 while their number is not known.
std::vector<std::string> foreseen_files(const Problem& problem, size_t ports);

using netlist::distinct_name;

/// The stem of the default folder for a name. Unlike `distinct_name`, it keeps non-Latin letters.
std::string folder_stem(const std::string& text);

}  // namespace stray
