// How the drivers' own threads reach the control thread.
#pragma once

#include <functional>

namespace carillon::io {

/// Callable from any thread. Has the task run on the control thread, later and in order. A task that runs
/// after its driver was destroyed does nothing.
using Post = std::function<void(std::function<void()> task)>;

}  // namespace carillon::io
