// The run-time choice among the compiled variants of the inner loops.
#pragma once

#include <string>
#include <vector>

namespace wssus {

/// The variants that this processor can run, from "portable" up to the widest, the default.
std::vector<std::string> instruction_sets();

std::string instruction_set();

/// Switches the whole process. Variants differ in rounding only.
void use_instruction_set(const std::string& name);

}  // namespace wssus
