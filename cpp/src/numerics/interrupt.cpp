#include "wssus/interrupt.hpp"

#include <utility>

namespace wssus {
namespace {

std::function<void()>& thread_hook() {
  thread_local std::function<void()> hook;
  return hook;
}

}  // namespace

InterruptScope::InterruptScope(std::function<void()> hook)
    : outer_(std::exchange(thread_hook(), std::move(hook))) {}

InterruptScope::~InterruptScope() {
  thread_hook() = std::move(outer_);
}

void check_interrupt() {
  if (const auto& hook = thread_hook()) {
    hook();
  }
}

}  // namespace wssus
