// Argument and size checks of the core.
#pragma once

#include <stdexcept>
#include <string>

#include "wssus/types.hpp"

namespace wssus {

inline void require(bool condition, const char* message) {
  if (!condition) {
    throw std::invalid_argument(message);
  }
}

/// Refuses a table of more than 2^28 doubles (2 GiB) before it is allocated.
inline void require_room(Index rows, Index columns, const char* table, const char* remedy) {
  constexpr double most = 268435456.0;
  if (static_cast<double>(rows) * static_cast<double>(columns) > most) {
    throw std::length_error(std::string(table) + " would need " + std::to_string(rows) + " x " +
                            std::to_string(columns) + " numbers, over the limit of 2^28; " +
                            remedy);
  }
}

}  // namespace wssus
