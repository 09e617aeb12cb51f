#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "helpers/browser.h"
#include "helpers/program.h"
#include "report/html.h"
#include "report/ruler.h"

using namespace stray::report;
using namespace stray::testing;

TEST_CASE("a ruler covers its values and has labels that differ") {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> power(-15, 9), spread(-6, 1.2);
  for (int trial = 0; trial < 2000; ++trial) {
    const Scale scale = trial % 2 == 0 ? Scale::linear : Scale::logarithmic;
    const double low = std::pow(10, power(random));
    const double high = low * std::pow(10, std::pow(10, spread(random)));
    const Ruler ruler = make_ruler({"", "H", scale}, {low, high}, trial % 3 == 0);
    std::vector<std::string> labels;
    for (const auto& tick : ruler.ticks) {
      REQUIRE(std::abs(ruler.fraction(tick.value) - 0.5) < 0.5001);
      if (!tick.label.empty()) labels.push_back(tick.label);
    }
    REQUIRE((ruler.low <= low && high <= ruler.high));
    REQUIRE((labels.size() >= 2 && labels.size() <= 9));
    REQUIRE(std::ranges::adjacent_find(labels) == labels.end());
  }
}

TEST_CASE("a page keeps text as text, and the browser notices one that does not" *
          needs_browser()) {
  const std::string name = "</script><script>alert(1)</script>\"'&lt;";
  const Plot plot{name,
                  {name, "Hz", Scale::logarithmic},
                  {name, "H"},
                  {{name, {0, 1, 10, 100, 1000}, {1, 2, 3, NAN, 4}}},
                  {{name, 2, 20}}};
  const auto body = section(name, table({name}, {{name}}, name) + figure(plot)) +
                    headlines({{name, name, name}}) + json_element("data", R"(["</script>"])");
  const Desk desk;
  desk.write("good.html", page(name, name, body));
  desk.write("bad.html", page("", "", "<script>misspelt()</script>"));
  desk.write("fetches.html", "<img src=\"missing.png\">");

  Browser browser;
  browser.open(desk / "good.html");
  for (const std::string selector : {"h1", "h2", "th", "td", "figcaption", "strong"}) {
    CHECK(browser.evaluate("document.querySelector('" + selector + "').textContent") == name);
  }
  CHECK(browser.evaluate("JSON.parse(document.getElementById('data').textContent)[0]") ==
        "</script>");
  CHECK(browser.evaluate(
            "document.querySelector('.curve').getAttribute('d').replace(/[^ML]/g, '')") == "MLM");
  browser.evaluate("document.onclick = event => document.title = event.target.tagName");
  browser.click("strong");
  CHECK(browser.evaluate("document.title") == "STRONG");
  CHECK(browser.problems().empty());

  for (const char* file : {"bad.html", "fetches.html"}) {
    browser.open(desk / file);
    CHECK(!browser.problems().empty());
  }
}
