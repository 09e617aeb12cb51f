#include <fmt/core.h>

#include "helpers/workshop.h"

using namespace stray::testing;

namespace {

/// The address sanitizer maps terabytes before the program starts.
#ifdef __SANITIZE_ADDRESS__
constexpr bool is_sanitized = true;
#else
constexpr bool is_sanitized = false;
#endif

}  // namespace

TEST_CASE("under any limit on its memory, a run ends with a result or with the cause" *
          doctest::skip(is_sanitized)) {
  const Desk desk;
  desk.write("m.yaml",
             "units: mm\nphysics: mqs\nmethod: fem\nfrequencies: [0]\n"
             "bodies: {bar: {material: copper, box: [0, 0, 0, 4, 1, 1]}}\n"
             "terminals: {a: {at: [0, 0.5, 0.5]}, b: {at: [4, 0.5, 0.5]}}\n");
  const auto run = [&](const char* kind, int megabytes) {
    return desk.shell(
        fmt::format("ulimit {} {}; timeout -s KILL 60 stray extract m.yaml --set accuracy=20% "
                    "--set mesh.adapt=false",
                    kind, 1024 * megabytes));
  };
  for (const char* kind : {"-v", "-d"}) {
    for (const int megabytes : {250, 300, 350, 400, 450, 550}) {
      const Outcome outcome = run(kind, megabytes);
      CAPTURE(megabytes);
      CAPTURE(outcome.err);
      CHECK((outcome.status == 0 || (outcome.status <= 2 && contains(outcome.err, "memory"))));
    }
  }
  CHECK(run("-v", 32'000).status == 0);
}
