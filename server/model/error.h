// The one error type of everything off the audio thread. Every protocol passes it on unchanged.
#pragma once

#include <stdexcept>
#include <string>

namespace carillon {

enum class ErrorCode {
  invalid,      ///< The input is wrong in itself.
  not_found,    ///< It names something that is not there.
  conflict,     ///< It clashes with the present state.
  limit,        ///< It goes past a stated limit.
  denied,       ///< This client may not do that.
  unavailable,  ///< Something that it needs is not running.
  io,           ///< The disk or the system failed.
};

/// `what()` is one line that names the thing, the cause and, if it can, the mend.
class Error : public std::runtime_error {
 public:
  Error(ErrorCode code, const std::string& sentence) : std::runtime_error(sentence), code_(code) {}

  ErrorCode code() const noexcept { return code_; }

  /// The same error, with where it happened in front: "lead.json: ...".
  Error within(const std::string& place) const { return {code_, place + ": " + what()}; }

 private:
  ErrorCode code_;
};

inline Error invalid(const std::string& sentence) { return {ErrorCode::invalid, sentence}; }

}  // namespace carillon
