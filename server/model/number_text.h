// Numbers as text and back, the same in every locale.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace carillon::model {

/// The shortest text that reads back as the same float: "0.01", "8000".
std::string number_text(float value);

/// The double that has the same shortest text: 0.01F becomes 0.01, not 0.009999999776.
double widen(float value);

/// Empty unless the whole text is one number. "nan" and "inf" are numbers here.
std::optional<double> parse_number(std::string_view text);

}  // namespace carillon::model
