#include <atomic>
#include <chrono>
#include <thread>

#include "bindings.hpp"

namespace wssus::bindings {
namespace {

using PollClock = std::chrono::steady_clock;

constexpr auto poll_interval = std::chrono::milliseconds(50);
constexpr auto longest_exit_wait = std::chrono::seconds(3);

std::atomic<int> unlocked_calls{0};
std::atomic<unsigned long> exiting_thread{0};
PyObject* stop_check = nullptr;  // a ContextVar

// The clock runs across calls, so that a stream of short ones can be stopped too.
bool poll_is_due() {
  thread_local PollClock::time_point polled;
  const PollClock::time_point now = PollClock::now();
  if (now - polled < poll_interval && exiting_thread == 0) {
    return false;
  }
  polled = now;
  return true;
}

void raise_if_stopped() {
  if (exiting_thread != 0 && exiting_thread != PyThread_get_thread_ident()) {
    PyErr_SetNone(PyExc_SystemExit);
    throw py::error_already_set();
  }
  PyObject* found = nullptr;
  if (PyErr_CheckSignals() != 0 || PyContextVar_Get(stop_check, nullptr, &found) != 0) {
    throw py::error_already_set();
  }
  if (found != nullptr) {
    py::reinterpret_steal<py::object>(found)();
  }
}

void poll_unlocked() {
  if (poll_is_due()) {
    const py::gil_scoped_acquire gil;
    raise_if_stopped();
  }
}

// Python ends a daemon thread that asks for the GIL during shutdown, which aborts the process if
// C++ is on its stack. So such threads leave the core first, by SystemExit.
void empty_the_core() {
  exiting_thread = PyThread_get_thread_ident();
  const py::gil_scoped_release release;
  const PollClock::time_point deadline = PollClock::now() + longest_exit_wait;
  while (unlocked_calls > 0 && PollClock::now() < deadline) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

}  // namespace

Interruptible::Interruptible() : scope_(poll_unlocked) {
  if (poll_is_due()) {
    raise_if_stopped();
  }
  ++unlocked_calls;
  thread_ = PyEval_SaveThread();
}

Interruptible::~Interruptible() {
  PyEval_RestoreThread(thread_);
  --unlocked_calls;
}

void register_interrupts(py::module_& module) {
  stop_check = PyContextVar_New("wssus.stop_check", nullptr);
  module.attr("stop_check") = py::handle(stop_check);
  py::module_::import("atexit").attr("register")(py::cpp_function(&empty_the_core));
}

}  // namespace wssus::bindings
