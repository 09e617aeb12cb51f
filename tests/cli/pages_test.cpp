#include "helpers/browser.h"
#include "helpers/near.h"
#include "helpers/workshop.h"

using namespace stray::testing;
using nlohmann::json;

namespace {

const std::string hostile = "</script><script>alert(1)</script>";

/// A bar under a lid. Seen from the top, the lid fills the middle of the picture.
const std::string model = R"(name: <b>bar
units: mm
physics: mqs
frequencies: [1 kHz, 100 kHz]
parameters: {l: 8}
sweep: {l: [6, 8]}
bodies:
  "</script><script>alert(1)</script>": {material: copper, box: [0, 0, 0, l, 2, 1]}
  <script>: {material: fr4, box: [2, 0, 1, 5, 2, 1.5]}
terminals:
  <img src=x>: {at: [0, 1, 0.5]}
  b: {at: [l, 1, 0.5]}
)";

std::string text_of(Browser& browser, const std::string& selector) {
  return browser.evaluate("document.querySelector(" + json(selector).dump() + ").textContent");
}

std::string picture(Browser& browser) {
  browser.evaluate("new Promise(rested => setTimeout(rested, 400))");
  return browser.evaluate("document.querySelector('canvas').toDataURL()");
}

/// The share of the picture that is not white.
double coverage(Browser& browser) {
  return std::stod(browser.evaluate(R"({
    const canvas = document.querySelector("canvas");
    const {data} = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    new Uint32Array(data.buffer).filter(pixel => pixel !== 0xffffffff).length * 4 / data.length })"));
}

void check_clean(Browser& browser) {
  CHECK(browser.evaluate("document.querySelectorAll('img, b').length") == "0");
  CHECK(json(browser.problems()) == json::array());
}

}  // namespace

TEST_CASE("on inspect's page, a click gives a line that picks the clicked face" * needs_browser()) {
  const Desk desk;
  desk.write("m.yaml", model);
  succeed(desk, "stray inspect m.yaml -o out");
  Browser browser;
  browser.open(desk / "out/<b>bar_inspect.html");
  CHECK(coverage(browser) > 0.1);
  CHECK(contains(text_of(browser, ".bodies"), hostile));

  browser.click(".views button:nth-child(2)");
  browser.click("canvas");
  CHECK(contains(text_of(browser, ".picked"), "\"<script>\" (fr4)"));
  browser.click(".bodies label:nth-child(2) input");
  browser.click("canvas", 0.5 + 0.82 / 4, 0.5);
  const std::string line = text_of(browser, ".picked pre");
  CHECK(line == "  t6: {at: [4, 1, 1]}");
  const std::string patch = text_of(browser, ".picked div:last-child pre");
  CAPTURE(patch);
  const json place =
      json::parse(patch.substr(patch.find('['), patch.find(']') + 1 - patch.find('[')));
  CHECK(std::hypot(place[0].get<double>() - 6, place[1].get<double>() - 1,
                   place[2].get<double>() - 1) < 0.02);
  browser.click(".picked button");
  check_clean(browser);

  desk.write("m.yaml", model + line + "\n" + patch + "\n");
  const json found = json::parse(succeed(desk, "stray inspect m.yaml --json").out);
  CHECK(found["terminals"][2]["faces"] == json{6});
  CHECK(found["terminals"][3]["faces"] == json{6});
}

TEST_CASE("the view turns, zooms and prints" * needs_browser()) {
  const Desk desk;
  desk.write("m.yaml", model);
  succeed(desk, "stray inspect m.yaml -o out --set name=m");
  Browser browser;
  browser.open(desk / "out/m_inspect.html");
  const auto send = [&](const std::string& event) {
    browser.evaluate("document.querySelector('canvas').dispatchEvent(new " + event + ")");
  };
  const std::string first = picture(browser);
  send("PointerEvent('pointerdown', {pointerId: 1, clientX: 300, clientY: 300, buttons: 1})");
  send("PointerEvent('pointermove', {pointerId: 1, clientX: 360, clientY: 320, buttons: 1})");
  send("PointerEvent('pointerup', {pointerId: 1, clientX: 360, clientY: 320})");
  CHECK(picture(browser) != first);
  const double before = coverage(browser);
  send("WheelEvent('wheel', {deltaY: 100, clientX: 600, clientY: 400})");
  picture(browser);
  CHECK(before / coverage(browser) == near(1.15 * 1.15, 0.03));
  browser.screenshot(desk / "page.pdf");
  CHECK(contains(desk.read("page.pdf"), "/Subtype /Image"));
  check_clean(browser);
}

TEST_CASE("the library's page and a part's report render, with the current density of each port" *
          needs_browser()) {
  const Desk desk;
  desk.write("m.yaml", model + "  c: {at: [5.5, 0, 0.5], radius: 0.3}\n");
  succeed(desk, "stray library m.yaml -o out --set 'frequencies=[1]'" + on_first_mesh);
  Browser browser;
  browser.open(desk / "out/library.html");
  CHECK(browser.evaluate("document.querySelectorAll('.plot').length") == "8");
  check_clean(browser);

  browser.open(desk / "out" / browser.evaluate("document.querySelector('a').getAttribute('href')"));
  CHECK(coverage(browser) > 0.1);
  CHECK(contains(text_of(browser, "select"), "p1: <img src=x> → b"));
  CHECK(contains(text_of(browser, ".scale"), "A/m²"));
  // 1 A of direct current in 2 mm².
  browser.click("canvas", 0.4, 0.5);
  CHECK(contains(text_of(browser, ".picked"), hostile + ": 500 kA/m²"));
  const std::string first = picture(browser);
  browser.evaluate(
      "{ const s = document.querySelector('select'); s.selectedIndex = 1; s.onchange() }");
  CHECK(picture(browser) != first);
  check_clean(browser);
}
