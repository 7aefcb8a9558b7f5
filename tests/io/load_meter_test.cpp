#include "io/load_meter.h"

#include <gtest/gtest.h>

namespace carillon::io {
namespace {

TEST(LoadMeter, OneLatePeriodShowsInTheWorstAndLeavesTheMean) {
  LoadMeter meter;
  meter.record(0.015, 0.01);
  for (int period = 0; period < 2100; ++period) meter.record(0.003, 0.01);
  const Load load = meter.read();
  EXPECT_NEAR(load.mean, 0.3, 0.001);
  EXPECT_FLOAT_EQ(load.worst, 1.5F);
  EXPECT_NEAR(load.sum, 1.5 + 2100 * 0.3, 0.001);
  EXPECT_EQ(load.histogram, (decltype(load.histogram){0, 0, 0, 0, 0, 2100, 0, 0, 0, 0, 1}));
}

}  // namespace
}  // namespace carillon::io
