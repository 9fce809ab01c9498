#ifndef TESTS_CORE_RESPONSE_CALIBRATION_H_
#define TESTS_CORE_RESPONSE_CALIBRATION_H_

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <limits>
#include <optional>
#include <string>

#include "gtest/gtest.h"
#include "heminode/response/measure.h"

namespace heminode::internal {

// Compares the estimates of many independent runs with the true value. HEMINODE_SHOW_CALIBRATION=1
// prints the figures.
class Calibration {
 public:
  void Add(const std::optional<Measure>& measure, double truth) {
    if (!measure || !measure->se) return;
    const double error = measure->value - truth;
    ++runs_;
    errors_ += error;
    squares_ += error * error;
    variances_ += Square(*measure->se);
    scatters_ += Square(measure->scatter);
    biases_ += measure->bias;
    covered_ += std::abs(error) <= 2 * *measure->se ? 1 : 0;
  }

  // The rules, each with four standard errors of the test's own sampling:
  // - The bias is at most a tenth of the SD, plus twice the bias that the estimate declares.
  // - Two errors cover at least 93% of the runs.
  // - The errors are at most `widest` times the true ones.
  // - The scatter, which a summary subtracts from the spread of trees, is at most `widest` times
  //   the SD, and at least 0.75 times.
  void Check(const std::string& name, double widest = 1.25, double least_scatter = 0.75) const {
    SCOPED_TRACE(name);
    ASSERT_GE(runs_, 100);
    const double bias = errors_ / runs_;
    const double sd = std::sqrt(squares_ / runs_ - bias * bias);
    const double width = std::sqrt(variances_ / squares_);
    const double scatter = std::sqrt(scatters_ / runs_) / sd;
    if (std::getenv("HEMINODE_SHOW_CALIBRATION") != nullptr) {
      std::printf("%-46s sd %8.4f  bias/sd %5.2f (%4.2f)  covers %.3f  se %.2f  scatter %.2f\n",
                  name.c_str(), sd, bias / sd, biases_ / runs_ / sd, covered_ / runs_, width,
                  scatter);
    }
    const double sampling = 4 / std::sqrt(runs_);
    EXPECT_LE(std::abs(bias), sd * (0.1 + sampling) + 2 * biases_ / runs_);
    EXPECT_GE(covered_ / runs_, 0.93 - sampling * std::sqrt(0.93 * 0.07));
    EXPECT_LE(width, widest * (1 + sampling / std::sqrt(2)));
    EXPECT_LE(scatter, widest * (1 + sampling / std::sqrt(2)));
    EXPECT_GE(scatter, least_scatter * (1 - sampling / std::sqrt(2)));
  }

  // For an estimate whose error includes a large allowance for what the data cannot show.
  void CheckCoverage(const std::string& name) const {
    Check(name, std::numeric_limits<double>::infinity(), 0);
  }

  double runs() const { return runs_; }

 private:
  double runs_ = 0;
  double errors_ = 0;
  double squares_ = 0;
  double variances_ = 0;
  double scatters_ = 0;
  double biases_ = 0;
  double covered_ = 0;
};

}  // namespace heminode::internal

#endif  // TESTS_CORE_RESPONSE_CALIBRATION_H_
