// JSON output. The library behind it is slow to compile, so only json.cpp includes it.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include <concepts>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace kjit::cli {

/// A JSON value, as in Json().set("states", 3).set("species", names).str().
/// Numbers round-trip, and one that is not finite becomes null.
class Json {
public:
    Json(); ///< null
    Json(bool value);
    Json(double value);
    Json(std::int64_t value);
    Json(const std::string& value);
    Json(const char* value) : Json(std::string(value)) {}
    template <std::integral Integer>
    Json(Integer value) : Json(static_cast<std::int64_t>(value)) {}
    template <typename Item>
    Json(const std::vector<Item>& items) : Json(array()) {
        for (const Item& item : items) {
            push_back(item);
        }
    }
    Json(const Json& other);
    Json& operator=(const Json& other);
    ~Json();

    static Json array();

    /// Adds a member to an object, which null turns into. Members keep their order.
    Json& set(const std::string& name, const Json& value);
    Json& push_back(const Json& value);

    /// The text, with no final newline. A negative `indent` gives one line.
    [[nodiscard]] std::string str(int indent = 2) const;

private:
    std::unique_ptr<nlohmann::ordered_json> m_value;
};

} // namespace kjit::cli
