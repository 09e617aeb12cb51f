#include <doctest/doctest.h>

#include <cmath>

#include "helpers/browser.h"
#include "helpers/program.h"
#include "report/html.h"
#include "report/plot.h"

using namespace stray::report;
using namespace stray::testing;

TEST_CASE("a plot reads out under the cursor, zooms, and prints" * needs_browser()) {
  Plot plot{"",
            {"Frequency", "Hz", Scale::logarithmic},
            {"L", "H"},
            {{"rising"}, {"flat", {1e3, 1e9}, {2e-9, 2e-9}, 1}}};
  for (int k = 3; k <= 9; ++k) plot.curves[0].add(std::pow(10, k), 1e-9 * k);
  const Desk desk;
  desk.write("plot.html", page("", "", paragraph("Set `a<b`, not ` alone.") + figure(plot)));
  Browser browser;
  browser.open(desk / "plot.html");
  CHECK(browser.evaluate("document.querySelector('code').textContent") == "a<b");
  browser.evaluate(
      R"(var plot = document.querySelector(".plot").plot, over = plot.over, box = over.getBoundingClientRect();
    var send = (type, share) => (over.dispatchEvent(new MouseEvent(type,
      {clientX: box.x + share * box.width, clientY: box.y + 50, movementX: 1, bubbles: true})), new Promise(requestAnimationFrame)); 0)");
  browser.evaluate("send('mouseenter', 0.5).then(() => send('mousemove', 0.5))");
  CHECK(browser.evaluate(
            "[...document.querySelectorAll('.u-value')].map(cell => cell.textContent).join()") ==
        "1 MHz,6 nH,2 nH");
  browser.evaluate(
      "send('mousedown', 0.5).then(() => send('mousemove', 5 / 6)).then(() => send('mouseup', 5 / "
      "6))");
  CHECK(browser.evaluate(
            "[plot.scales.x.min, plot.scales.x.max].map(x => Math.log10(x).toFixed(1)).join()") ==
        "6.0,8.0");
  browser.evaluate("send('dblclick', 0.5)");
  CHECK(browser.evaluate("plot.scales.x.min") == "1000");
  browser.screenshot(desk / "page.pdf");
  CHECK(contains(desk.read("page.pdf"), "/Subtype /Image"));
  CHECK(browser.problems().empty());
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
  CHECK(browser.evaluate("document.querySelector('.plot').plot.data[1]") == "[2,3,null,4]");
  browser.evaluate("document.onclick = event => document.title = event.target.tagName");
  browser.click("strong");
  CHECK(browser.evaluate("document.title") == "STRONG");
  CHECK(browser.problems().empty());

  for (const char* file : {"bad.html", "fetches.html"}) {
    browser.open(desk / file);
    CHECK(!browser.problems().empty());
  }
}
