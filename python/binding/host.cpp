#include "binding/host.h"

#include <omp.h>

namespace py = pybind11;

namespace stray::python {

void Host::tell(const std::string& stage) const {
  const py::gil_scoped_acquire locked;
  if (PyErr_CheckSignals() != 0) throw py::error_already_set();
  if (!progress_.is_none()) progress_(text_of(stage));
}

void Host::check_signals() {
  // A busy Python thread takes 5 ms to hand the lock over.
  constexpr std::chrono::milliseconds interval{100};
  if (std::chrono::steady_clock::now() < next_check_) return;
  const py::gil_scoped_acquire locked;
  next_check_ = std::chrono::steady_clock::now() + interval;
  if (PyErr_CheckSignals() != 0) throw py::error_already_set();
}

Threads::Threads(std::optional<int> count) : before_(omp_get_max_threads()) {
  if (count) omp_set_num_threads(*count);
}

Threads::~Threads() {
  omp_set_num_threads(before_);
}

py::str text_of(const std::string& bytes) {
  return py::bytes(bytes).attr("decode")("utf-8", "replace");
}

}  // namespace stray::python
