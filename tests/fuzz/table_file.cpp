// Wavetable files: what is read is a table within the limits, and is the same once written and read again.
#include "formats/table_file.h"

#include <cmath>

#include "formats/frame_size.h"
#include "fuzz/target.h"

namespace carillon::fuzz {

void take(std::string_view input) {
  const auto table = unless_refused([&] { return formats::read_table_file(input, "a.wav"); }, "a.wav: ");
  if (!table) return;

  MUST(table->frame_size >= 2 && table->frame_size <= formats::kMaxFrameSize);
  MUST(table->frames() >= 1 && table->frames() <= formats::kMaxTableFrames);
  for (const float sample : table->samples) MUST(std::abs(sample) <= 4);

  const formats::TableFile again = formats::read_table_file(formats::write_table_file(*table), "b.wav");
  MUST(again.frame_size == table->frame_size);
  MUST(again.samples == table->samples);
}

}  // namespace carillon::fuzz
