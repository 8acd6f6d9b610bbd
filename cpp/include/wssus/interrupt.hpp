// Lets a host stop long computations: the core calls the hook, and the hook throws.
#pragma once

#include <functional>

namespace wssus {

/// Installs `hook` for the calling thread while this object lives.
class InterruptScope {
 public:
  explicit InterruptScope(std::function<void()> hook);
  ~InterruptScope();
  InterruptScope(const InterruptScope&) = delete;
  InterruptScope& operator=(const InterruptScope&) = delete;
  InterruptScope(InterruptScope&&) = delete;
  InterruptScope& operator=(InterruptScope&&) = delete;

 private:
  std::function<void()> outer_;
};

void check_interrupt();

}  // namespace wssus
