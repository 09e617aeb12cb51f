#pragma once

#include "problem/problem.h"
#include "stray/detail/result_folder.h"

// How the results of an extraction and of a fit are named, and known again in their folder.
namespace stray {

/// Paths that still hold after the working folder has changed.
std::vector<std::filesystem::path> absolute_paths(std::vector<std::filesystem::path> paths);

Origin extraction_origin(const std::string& name, std::vector<std::filesystem::path> inputs);
Origin fit_origin(const std::string& name, std::vector<std::filesystem::path> inputs);

/// The files that an extraction is certain to write, so that they can be checked before it solves.
/// `ports` is 0 while their number is not known.
std::vector<std::string> foreseen_files(const Problem& problem, size_t ports);

/// A name that SPICE accepts. One in a script other than the Latin one would be all underscores,
/// so it gets a suffix that keeps it apart from others.
std::string distinct_name(const std::string& text);

/// What the default folder of such a name is called after. It keeps the letters of other scripts.
std::string folder_stem(const std::string& text);

}  // namespace stray
