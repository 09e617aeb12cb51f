#pragma once

#include "geometry/checks/layout.h"

// What looks like a mistake in a model's geometry, unless its `intended` says otherwise.
namespace stray {

struct GeometryIssue {
  std::string text;  ///< with its place and its cure
  bool is_refused;   ///< otherwise it may be intended, and only `inspect` mentions it
};

/// A size that suggests the wrong unit.
std::vector<GeometryIssue> size_issues(const Problem& problem, const Layout& layout);

/// Metal that nearly touches, or touches only in a point or a line.
std::vector<GeometryIssue> contact_issues(const Problem& problem, const Layout& layout);

/// Throws InputError for the first that is refused.
void refuse_any(const std::vector<GeometryIssue>& issues);

/// "file:line: "a" and "b"", at the later of the two.
std::string both_text(const Problem& problem, const Layout::Solid& first,
                      const Layout::Solid& second);

}  // namespace stray
