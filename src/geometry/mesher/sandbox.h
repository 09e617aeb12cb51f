#pragma once

namespace stray {

/// From here on this process can read files, compute, and write to its own memory files and to what
/// it has open. It can change no file, start no program and reach no other process or machine.
/// Returns whether the kernel agreed.
bool enter_sandbox();

}  // namespace stray
