#include "io/log.h"

#include <poll.h>
#include <spdlog/cfg/env.h>
#include <spdlog/pattern_formatter.h>
#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdlib>
#include <mutex>
#include <string>

namespace carillon::io::log {
namespace {

/// systemd names the stream that it connected, since a child may inherit the variable and not the stream.
bool stderr_is_journal() {
  const char* stream = std::getenv("JOURNAL_STREAM");
  struct stat file {};
  return stream != nullptr && fstat(STDERR_FILENO, &file) == 0 &&
         stream == std::to_string(file.st_dev) + ":" + std::to_string(file.st_ino);
}

class SyslogPriority : public spdlog::custom_flag_formatter {
 public:
  void format(const spdlog::details::log_msg& message, const std::tm& /*time*/,
              spdlog::memory_buf_t& line) override {
    constexpr std::string_view kByLevel = "7764322";  // From trace up.
    line.push_back(kByLevel[message.level]);
  }
  std::unique_ptr<custom_flag_formatter> clone() const override { return std::make_unique<SyslogPriority>(); }
};

bool has_room_within(int milliseconds) {
  pollfd output{STDERR_FILENO, POLLOUT, 0};
  return poll(&output, 1, milliseconds) != 0;
}

/// A terminal that is paused, or a pipe that nobody reads, would hold up commands, note-offs and saving.
void write(spdlog::level::level_enum level, std::string_view line) {
  constexpr int kPatienceMilliseconds = 20;
  static std::mutex mutex;
  static std::size_t left_out = 0;

  spdlog::logger& logger = *spdlog::default_logger_raw();
  if (!logger.should_log(level)) return;
  const std::lock_guard lock(mutex);
  if (!has_room_within(left_out == 0 ? kPatienceMilliseconds : 0)) {
    ++left_out;
    return;
  }
  std::string text(line);
  // In the same write, since there may be room for one only.
  if (left_out > 0)
    text += " (" + std::to_string(left_out) + " earlier lines were left out: the log was not being read)";
  left_out = 0;
  logger.log(level, spdlog::string_view_t(text.data(), text.size()));
}

}  // namespace

void start() {
  auto formatter = std::make_unique<spdlog::pattern_formatter>();
  formatter->add_flag<SyslogPriority>('*').set_pattern(stderr_is_journal() ? "<%*>%v" : "%T.%e %^%l%$: %v");
  spdlog::set_default_logger(
      std::make_shared<spdlog::logger>("carillond", std::make_shared<spdlog::sinks::stderr_color_sink_mt>()));
  spdlog::set_formatter(std::move(formatter));
  spdlog::cfg::load_env_levels();
}

void debug(std::string_view line) { write(spdlog::level::debug, line); }
void info(std::string_view line) { write(spdlog::level::info, line); }
void warn(std::string_view line) { write(spdlog::level::warn, line); }
void error(std::string_view line) { write(spdlog::level::err, line); }

}  // namespace carillon::io::log
