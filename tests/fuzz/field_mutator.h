// Changes one field of a protobuf message.
#pragma once

#include <google/protobuf/descriptor.h>
#include <google/protobuf/message.h>

#include <vector>

#include "fuzz/dice.h"

namespace carillon::fuzz {

class FieldMutator {
 public:
  explicit FieldMutator(Dice& dice) : dice_(dice) {}

  void mutate(google::protobuf::Message& message) {
    const google::protobuf::Reflection& access = *message.GetReflection();
    const google::protobuf::Descriptor& type = *message.GetDescriptor();
    if (type.field_count() == 0) return;
    std::vector<const Field*> present;
    access.ListFields(message, &present);
    const Field* field = present.empty() || dice_.one_in(6)
                             ? type.field(static_cast<int>(dice_.below(type.field_count())))
                             : dice_.one_of(present);
    if (dice_.one_in(20)) return access.ClearField(&message, field);
    field->is_repeated() ? mutate_list(message, field) : mutate_single(message, field);
  }

 private:
  using Field = google::protobuf::FieldDescriptor;

  void mutate_list(google::protobuf::Message& message, const Field* field) {
    const google::protobuf::Reflection& access = *message.GetReflection();
    if (field->cpp_type() == Field::CPPTYPE_ENUM) access.AddEnumValue(&message, field, dice_.number<int>());
    if (field->cpp_type() == Field::CPPTYPE_STRING) access.AddString(&message, field, dice_.changed(""));
    if (field->cpp_type() != Field::CPPTYPE_MESSAGE) return;
    const int size = access.FieldSize(message, field);
    if (size == 0) return mutate(*access.AddMessage(&message, field));
    auto& item = *access.MutableRepeatedMessage(&message, field, static_cast<int>(dice_.below(size)));
    if (dice_.one_in(4)) access.AddMessage(&message, field)->CopyFrom(item);
    mutate(item);
  }

  void mutate_single(google::protobuf::Message& message, const Field* field) {
    const google::protobuf::Reflection& access = *message.GetReflection();
    switch (field->cpp_type()) {
      case Field::CPPTYPE_INT32: return access.SetInt32(&message, field, dice_.number<std::int32_t>());
      case Field::CPPTYPE_INT64: return access.SetInt64(&message, field, dice_.number<std::int64_t>());
      case Field::CPPTYPE_UINT32: return access.SetUInt32(&message, field, dice_.number<std::uint32_t>());
      case Field::CPPTYPE_UINT64: return access.SetUInt64(&message, field, dice_.number<std::uint64_t>());
      case Field::CPPTYPE_DOUBLE: return access.SetDouble(&message, field, dice_.number<double>());
      case Field::CPPTYPE_FLOAT: return access.SetFloat(&message, field, dice_.number<float>());
      case Field::CPPTYPE_BOOL: return access.SetBool(&message, field, !access.GetBool(message, field));
      case Field::CPPTYPE_ENUM: return access.SetEnumValue(&message, field, dice_.number<int>());
      case Field::CPPTYPE_STRING:
        return access.SetString(&message, field, dice_.changed(access.GetString(message, field)));
      case Field::CPPTYPE_MESSAGE: return mutate(*access.MutableMessage(&message, field));
    }
  }

  Dice& dice_;
};

}  // namespace carillon::fuzz
