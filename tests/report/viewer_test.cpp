#include "report/viewer.h"

#include <doctest/doctest.h>

#include "helpers/browser.h"
#include "helpers/program.h"
#include "report/html.h"

using namespace stray::report;
using namespace stray::testing;

TEST_CASE("from above, a board's y runs down the page as it does in KiCad" * needs_browser()) {
  const Desk desk;
  Browser browser;
  for (const bool is_board : {false, true}) {
    // A square in two halves: the first lies at low x and y, and the second at high ones.
    const Scene scene{.unit_name = "mm",
                      .unit = 1,
                      .vertices = {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}},
                      .triangles = {{{0, 1, 3}, 0}, {{1, 2, 3}, 1}},
                      .faces = {{0, "", "low"}, {0, "", "high"}},
                      .bodies = {{"metal", "#808080"}},
                      .is_left_handed = is_board};
    desk.write("view.html", page("", "", viewer(scene, ""), viewer_assets()));
    browser.open(desk / "view.html");
    browser.click("#viewer .views button:nth-child(2)");
    browser.click("#viewer canvas", 0.5, 0.2);
    CHECK(browser.evaluate("document.querySelector('.picked').textContent") ==
          (is_board ? "low" : "high"));
    browser.click("#viewer canvas", 0.65, 0.5);
    CHECK(browser.evaluate("document.querySelector('.picked').textContent") == "high");
    CHECK(browser.problems().empty());
  }
}
