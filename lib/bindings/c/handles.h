// What lies behind the C handles: the C++ object, and its description in C's terms.
#pragma once

#include <kjit/c_api.h>
#include <kjit/kernel.h>

#include <map>
#include <string>
#include <vector>

namespace kjit::c {

/// Strings as an array of C strings.
class Strings {
public:
    explicit Strings(std::vector<std::string> strings);
    Strings(const Strings&) = delete;
    Strings& operator=(const Strings&) = delete;

    [[nodiscard]] const char* const* data() const { return m_pointers.data(); }

private:
    std::vector<std::string> m_strings;
    std::vector<const char*> m_pointers;
};

} // namespace kjit::c

struct kjit_mechanism {
    explicit kjit_mechanism(kjit::Mechanism loaded);

    kjit::Mechanism mechanism;
    kjit::c::Strings species;
    kjit::c::Strings equations;
    kjit::c::Strings warnings;
    kjit_mechanism_info info;
};

struct kjit_kernel {
    explicit kjit_kernel(kjit::Kernel compiled);

    kjit::Kernel kernel;
    kjit::c::Strings species;
    kjit::c::Strings variables;
    kjit_kernel_info info;
    std::map<kjit::Function, kjit_function_info> functions;
    std::map<kjit::Function, kjit_sparsity> sparsities;
};

struct kjit_workspace {
    kjit::Workspace workspace;
};
