// The daemon's log, on standard error. Any thread but the audio thread may write to it.
// A line for which there is no room is counted, not waited for.
#pragma once

#include <string_view>

namespace carillon::io::log {

/// Makes spdlog's default logger. Where standard error is the journal, each line carries its level in the
/// form that the journal reads, and no time. SPDLOG_LEVEL=debug shows libjack's and alsa-lib's own remarks.
void start();

void debug(std::string_view line);
void info(std::string_view line);
void warn(std::string_view line);
void error(std::string_view line);

}  // namespace carillon::io::log
