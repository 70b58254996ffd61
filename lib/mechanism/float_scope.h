// Shields the host's floating-point settings from kjit's own arithmetic, and that arithmetic from them.
#pragma once

#include <cfenv>

namespace kjit {

/// Within the scope nothing traps, rounding is to nearest, and subnormals are kept. At its end the thread's settings
/// and exception flags are as they were.
class FloatScope {
public:
    FloatScope() {
        std::fegetenv(&m_saved);
        std::fesetenv(FE_DFL_ENV);
    }
    ~FloatScope() { std::fesetenv(&m_saved); }
    FloatScope(const FloatScope&) = delete;
    FloatScope& operator=(const FloatScope&) = delete;

private:
    std::fenv_t m_saved{};
};

} // namespace kjit
