// What the binding files share. Each registers one topic.
#pragma once

#include <pybind11/complex.h>
#include <pybind11/eigen.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <chrono>

#include "wssus/interrupt.hpp"
#include "wssus/types.hpp"

namespace wssus::bindings {

namespace py = pybind11;

/// Releases the GIL for a call, and takes it back now and then to notice Ctrl-C.
class Interruptible {
  using Clock = std::chrono::steady_clock;

  void poll() {
    if (Clock::now() - polled_ < std::chrono::milliseconds(50)) {
      return;
    }
    polled_ = Clock::now();
    const py::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0) {
      throw py::error_already_set();
    }
  }

  Clock::time_point polled_ = Clock::now();
  py::gil_scoped_release release_;
  InterruptScope scope_{[this] { poll(); }};
};

using Unlocked = py::call_guard<Interruptible>;

/// An array argument that selects the overload by its dtype, so that a complex array can never
/// be cast to a real one.
inline py::arg exact(const char* name) {
  return py::arg(name).noconvert();
}

void register_model(py::module_& module);
void register_design(py::module_& module);
void register_signals(py::module_& module);

}  // namespace wssus::bindings
