#pragma once

#include <doctest/doctest.h>

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

namespace stray::testing {

/// Decorates a test, which is skipped with a notice where there is no Chromium.
doctest::skip needs_browser();

/// Headless Chromium, from PATH or from $CHROMIUM, driven over its debugging pipe.
class Browser {
 public:
  Browser();
  ~Browser();

  /// Returns once the page has loaded and drawn a frame. The window is 1200 × 900.
  void open(const std::filesystem::path& page);

  /// The value of a JavaScript expression: a string as it is, anything else as JSON.
  std::string evaluate(const std::string& expression);

  /// A real mouse click on the element that `selector` finds, at fractions of its size.
  void click(const std::string& selector, double across = 0.5, double down = 0.5);

  /// The whole page as PNG or, where `file` ends in .pdf, as it prints.
  void screenshot(const std::filesystem::path& file);

  /// Since `open`: console errors, uncaught exceptions, dialogs, and requests beyond the page.
  std::vector<std::string> problems();

 private:
  struct Process;
  std::unique_ptr<Process> process_;
};

}  // namespace stray::testing
