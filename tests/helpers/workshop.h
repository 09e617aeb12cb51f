#pragma once

#include <doctest/doctest.h>

#include <filesystem>
#include <nlohmann/json.hpp>

#include "helpers/program.h"

// What the tests of the commands share.
namespace stray::testing {

/// Third parties' parts and reference values, which are not in the repository.
inline const std::filesystem::path shared_folder = STRAY_SOURCE_DIR "/../shared";

/// Decorates a test, so that doctest counts it as skipped where those files are absent.
inline doctest::skip needs_shared() {
  return doctest::skip(!std::filesystem::is_directory(shared_folder / "cad"));
}

/// A quick solve for tests that do not judge its accuracy. stray chooses the engine, as for a user.
inline const std::string roughly = " --threads 1 --set accuracy=20%";

/// The same for tests of the finite elements or the mesher, without refinement.
inline const std::string on_first_mesh = roughly + " --set method=fem --set mesh.adapt=false";

inline Outcome succeed(const Desk& desk, const std::string& line) {
  Outcome outcome = desk.shell(line);
  CAPTURE(line);
  CAPTURE(outcome.err);
  REQUIRE(outcome.status == 0);
  return outcome;
}

inline nlohmann::json read_json(const Desk& desk, const std::string& name) {
  return nlohmann::json::parse(desk.read(name));
}

}  // namespace stray::testing
