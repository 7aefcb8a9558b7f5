// Making UTF-8 of whatever an editor saved, and comparing names as people see them.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace carillon::text {

/// A name that is not UTF-8 is read as Windows-1252.
std::string to_utf8(std::string_view bytes);

/// The cause to give for refusing what is illegible.
inline constexpr const char* kIllegible =
    "the text is in neither Unicode nor a Western code page; save the file as UTF-8";

struct Decoded {
  std::string utf8;  ///< With LF line ends and no byte-order mark.
  bool from_code_page = false;

  /// Whether a piece of the text lacks letters that the file has. In a comment that does no harm.
  bool is_illegible(std::string_view piece) const {
    return from_code_page && piece.find("\uFFFD") != std::string_view::npos;
  }
};

/// From UTF-8, UTF-16, UTF-32 or Windows-1252, with LF, CRLF or CR. Empty if the bytes are not text.
/// A word that is plainly in another code page, such as GBK, is left illegible: nothing says which it is.
std::optional<Decoded> decode_file(std::string_view bytes);

/// For an error that holds what a user wrote: UTF-8 with a ? for each control character, and with its middle
/// left out if it has more than `max_bytes`.
std::string one_line(std::string_view words, std::size_t max_bytes = 2000);

/// Equal for names that differ only in letter case, or in whether an accent is a character of its own, as
/// it is in the file names of macOS.
std::string folded(std::string_view name);

}  // namespace carillon::text
