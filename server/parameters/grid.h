#ifndef HEMINODE_SERVER_PARAMETERS_GRID_H_
#define HEMINODE_SERVER_PARAMETERS_GRID_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "heminode/v1/spec.pb.h"

namespace heminode::server {

// A field of v1::Parameters that has values.
struct Axis {
  int field = 0;  // Its number, in Parameters and in Point.
  int64_t size = 0;
  int64_t stride = 0;  // Points from one value to the next.

  int64_t IndexAt(int64_t point) const { return point / stride % size; }
};

// Says whether to keep the axis with this field number.
using AxisFilter = absl::FunctionRef<bool(int)>;

// Every combination of the parameters' values, with the lowest field number changing slowest.
class Grid {
 public:
  // `parameters` must outlive the grid, and make no more points than an int64_t can count.
  explicit Grid(const v1::Parameters& parameters);

  int64_t size() const { return size_; }
  const std::vector<Axis>& axes() const { return axes_; }
  v1::Point At(int64_t point) const;

  // The first point at which `axis` has its lowest, or its highest, value.
  int64_t Lowest(const Axis& axis) const;
  int64_t Highest(const Axis& axis) const;
  // Such as "1000", or "30 to 70 (9 values)".
  std::string Describe(const Axis& axis) const;

 private:
  double Value(const Axis& axis, int64_t index) const;

  const v1::Parameters* parameters_;
  std::vector<Axis> axes_;
  int64_t size_ = 1;
};

// The smaller grid that some of a grid's axes make.
class Subgrid {
 public:
  Subgrid(const Grid& grid, AxisFilter keep);

  int64_t size() const { return size_; }
  // Where a point of the whole grid falls in this one.
  int64_t Project(int64_t point) const;
  // The first point of the whole grid that falls at `index`.
  int64_t Lift(int64_t index) const;

 private:
  std::vector<Axis> axes_;
  int64_t size_ = 1;
};

// Number `i` of `count` indices, in ascending order, that sample the range from 0 to `size`.
int64_t SpreadIndex(int64_t i, int64_t count, int64_t size);

// Makes 0.1 + 0.2 the same value as 0.3, and -0 the same as 0.
double RoundToDigits(double value, int digits);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_PARAMETERS_GRID_H_
