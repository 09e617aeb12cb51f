#include "helpers/near.h"
#include "helpers/workshop.h"

using namespace stray::testing;

TEST_CASE("a CMake project links the installed library, and gets what the installed program gets") {
  const Desk desk;
  succeed(desk, "cmake --install '" STRAY_BINARY_DIR "' --prefix here");
  const std::string examples = "here/share/doc/stray/examples";
  succeed(desk, "cmake -G Ninja -S " + examples + "/program -B b -DCMAKE_PREFIX_PATH=$PWD/here " +
                    "'-DCMAKE_CXX_FLAGS=" STRAY_CONSUMER_FLAGS "' && cmake --build b");
  succeed(desk, "b/inductance " + examples + "/wire.yaml mesh.adapt=false");
  succeed(desk, "here/bin/stray extract " + examples + "/wire.yaml --set mesh.adapt=false -o out");
  const double by_program = read_json(desk, "out/wire.json")["l_dc"][0][0];
  CHECK(read_json(desk, "wire-results/wire.json")["l_dc"][0][0].get<double>() / by_program ==
        near(1));
}
