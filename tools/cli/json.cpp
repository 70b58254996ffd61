#include "tools/cli/json.h"

#include <nlohmann/json.hpp>

namespace kjit::cli {

using Value = nlohmann::ordered_json;

Json::Json() : m_value(std::make_unique<Value>()) {}
Json::Json(bool value) : m_value(std::make_unique<Value>(value)) {}
Json::Json(double value) : m_value(std::make_unique<Value>(value)) {}
Json::Json(std::int64_t value) : m_value(std::make_unique<Value>(value)) {}
Json::Json(const std::string& value) : m_value(std::make_unique<Value>(value)) {}
Json::Json(const Json& other) : m_value(std::make_unique<Value>(*other.m_value)) {}
Json::~Json() = default;

Json& Json::operator=(const Json& other) {
    if (this != &other) {
        *m_value = *other.m_value;
    }
    return *this;
}

Json Json::array() {
    Json result;
    *result.m_value = Value::array();
    return result;
}

Json& Json::set(const std::string& name, const Json& value) {
    (*m_value)[name] = *value.m_value;
    return *this;
}

Json& Json::push_back(const Json& value) {
    m_value->push_back(*value.m_value);
    return *this;
}

std::string Json::str(int indent) const {
    // Warnings quote input files, which need not be UTF-8.
    return m_value->dump(indent, ' ', false, Value::error_handler_t::replace);
}

} // namespace kjit::cli
