#pragma once

namespace isofront {

/// What a step of a program's own vector costs, beside that of a continuous run.
void print_own_vectors();

}  // namespace isofront
