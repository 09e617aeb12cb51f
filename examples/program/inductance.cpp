#include <stray/extract.h>

#include <iostream>

/// usage: inductance MODEL [KEY=VALUE]...
int main(int count, char** arguments) {
  if (count < 2) return 2;
  const stray::Parasitics result =
      stray::extract(arguments[1], {.overrides = {arguments + 2, arguments + count}});
  stray::save(result, result.name + "-results");
  std::cout << "L at DC, in nH:\n" << 1e9 * result.l_dc << '\n';
}
