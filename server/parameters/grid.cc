#include "server/parameters/grid.h"

#include <array>
#include <charconv>
#include <cmath>
#include <numbers>

#include "absl/strings/str_format.h"
#include "server/parameters/parameter.h"

namespace heminode::server {

using google::protobuf::FieldDescriptor;

Grid::Grid(const v1::Parameters& parameters) : parameters_(&parameters) {
  std::vector<const FieldDescriptor*> fields;  // Those with values, by number.
  v1::Parameters::GetReflection()->ListFields(parameters, &fields);
  axes_.resize(fields.size());
  for (size_t i = fields.size(); i-- > 0;) {
    axes_[i] = {.field = fields[i]->number(),
                .size = v1::Parameters::GetReflection()->FieldSize(parameters, fields[i]),
                .stride = size_};
    size_ *= axes_[i].size;
  }
}

v1::Point Grid::At(int64_t point) const {
  const auto& read = *v1::Parameters::GetReflection();
  const auto& write = *v1::Point::GetReflection();
  v1::Point result;
  for (const Axis& axis : axes_) {
    const Parameter& parameter = ParameterOfField(axis.field);
    const FieldDescriptor* from = parameter.axis;
    const FieldDescriptor* to = parameter.value;
    const auto index = static_cast<int>(axis.IndexAt(point));
    if (from->cpp_type() == FieldDescriptor::CPPTYPE_DOUBLE) {
      write.SetDouble(&result, to, read.GetRepeatedDouble(*parameters_, from, index));
    } else if (from->cpp_type() == FieldDescriptor::CPPTYPE_INT32) {
      write.SetInt32(&result, to, read.GetRepeatedInt32(*parameters_, from, index));
    } else {
      write.SetUInt64(&result, to, read.GetRepeatedUInt64(*parameters_, from, index));
    }
  }
  return result;
}

double Grid::Value(const Axis& axis, int64_t index) const {
  return ParameterOfField(axis.field).At(*parameters_, static_cast<int>(index));
}

int64_t Grid::Lowest(const Axis& axis) const {
  int64_t best = 0;
  for (int64_t i = 1; i < axis.size; ++i) {
    if (Value(axis, i) < Value(axis, best)) best = i;
  }
  return best * axis.stride;
}

int64_t Grid::Highest(const Axis& axis) const {
  int64_t best = 0;
  for (int64_t i = 1; i < axis.size; ++i) {
    if (Value(axis, i) > Value(axis, best)) best = i;
  }
  return best * axis.stride;
}

std::string Grid::Describe(const Axis& axis) const {
  if (axis.size == 1) return absl::StrFormat("%.12g", Value(axis, 0));
  return absl::StrFormat("%g to %g (%d values)", Value(axis, axis.IndexAt(Lowest(axis))),
                         Value(axis, axis.IndexAt(Highest(axis))), axis.size);
}

Subgrid::Subgrid(const Grid& grid, AxisFilter keep) {
  for (const Axis& axis : grid.axes()) {
    if (axis.size == 1 || !keep(axis.field)) continue;
    axes_.push_back(axis);
    size_ *= axis.size;
  }
}

int64_t Subgrid::Project(int64_t point) const {
  int64_t index = 0;
  for (const Axis& axis : axes_) index = index * axis.size + axis.IndexAt(point);
  return index;
}

int64_t Subgrid::Lift(int64_t index) const {
  int64_t point = 0;
  for (auto axis = axes_.rbegin(); axis != axes_.rend(); ++axis) {
    point += index % axis->size * axis->stride;
    index /= axis->size;
  }
  return point;
}

int64_t SpreadIndex(int64_t i, int64_t count, int64_t size) {
  // One from each of `count` equal stretches. Its place there moves on by the golden ratio, so that
  // the sample cannot fall in step with a grid.
  const int64_t begin = i * size / count;
  const int64_t end = (i + 1) * size / count;
  return begin + static_cast<int64_t>(std::fmod(i * std::numbers::phi, 1) * (end - begin));
}

double RoundToDigits(double value, int digits) {
  std::array<char, 32> text;
  const char* end =
      std::to_chars(text.begin(), text.end(), value, std::chars_format::scientific, digits - 1).ptr;
  std::from_chars(text.begin(), end, value);
  return value == 0 ? 0 : value;
}

}  // namespace heminode::server
