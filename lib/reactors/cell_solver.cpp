#include "reactors/cell_solver.h"

#include "reactors/newton_matrix.h"
#include "reactors/vector.h"

#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <pmmintrin.h>

#include <algorithm>
#include <cmath>
#include <exception>
#include <locale>
#include <sstream>
#include <type_traits>
#include <utility>

namespace kjit::reactors {
namespace {

// What a callback tells CVODE.
constexpr int success = 0;
constexpr int try_a_shorter_step = 1;
constexpr int give_up = -1;

/// In s. Nothing happens in less, and CVODE's products of two times would underflow.
constexpr double negligible_duration = 1e-100;

/// Newton's method stops at this part of the error tolerance. With CVODE's usual 0.1, what it leaves over fails many
/// error tests in large mechanisms, and each failure costs a factorisation.
constexpr double newton_tolerance = 0.03;

/// Loose tolerances can let a trace species go negative and run away. A cell that does so, or that breaks down, is
/// therefore tried once more, with both tolerances multiplied by this.
constexpr double retry_tightening = 1e-3;
/// A mass fraction has run away when it falls below zero, or below the lowest at the start, by so many times the sum of
/// the tolerances.
constexpr double runaway_tolerances = 10;
/// A last attempt may fall by this much, as a reaction of order zero rightly uses more than there is.
constexpr double last_margin = 0.01;
/// An outcome beside those of CVODE.
constexpr int ran_away = -1000;

/// Sets the floating-point mode for a scope, and then restores the one before with its exception flags.
class FloatingPointMode {
public:
    /// A rejected trial step may overflow, which must not trap. Trace species give subnormal products in the LU
    /// factors, which are slow and far below any tolerance.
    static constexpr unsigned integrating = _MM_MASK_MASK | _MM_FLUSH_ZERO_ON | _MM_DENORMALS_ZERO_ON;

    explicit FloatingPointMode(unsigned mode) : m_before(_mm_getcsr()) { _mm_setcsr(mode); }
    ~FloatingPointMode() { _mm_setcsr(m_before); }
    FloatingPointMode(const FloatingPointMode&) = delete;
    FloatingPointMode& operator=(const FloatingPointMode&) = delete;

    [[nodiscard]] unsigned before() const { return m_before; }

private:
    unsigned m_before;
};

template <class Handle>
using Owned = std::unique_ptr<std::remove_pointer_t<Handle>, void (*)(Handle)>;

template <class Handle>
Owned<Handle> own(Handle handle, std::type_identity_t<void (*)(Handle)> destroy) {
    if (handle == nullptr) {
        throw std::bad_alloc();
    }
    return {handle, destroy};
}

Owned<SUNContext> make_context() {
    SUNContext context = nullptr;
    SUNContext_Create(nullptr, &context);
    return own(context, [](SUNContext owned) { SUNContext_Free(&owned); });
}

bool all_finite(std::span<const double> values) {
    double sum = 0; // Zero times a value is zero only if the value is finite.
#pragma omp simd reduction(+ : sum)
    for (std::size_t i = 0; i < values.size(); ++i) {
        sum += 0.0 * values[i];
    }
    return sum == 0;
}

std::string describe(int flag) {
    switch (flag) {
    case ran_away:
        return "a mass fraction ran away below zero; try a smaller absolute tolerance";
    case CV_TOO_MUCH_WORK:
        return "the limit on the number of steps was reached";
    case CV_TOO_MUCH_ACC:
        return "the tolerances are too tight for double precision";
    case CV_ERR_FAILURE:
        return "the error test failed repeatedly";
    case CV_CONV_FAILURE:
    case CV_LSETUP_FAIL:
        return "Newton's method failed repeatedly";
    case CV_RHSFUNC_FAIL:
    case CV_FIRST_RHSFUNC_ERR:
    case CV_REPTD_RHSFUNC_ERR:
    case CV_UNREC_RHSFUNC_ERR:
        return "the source terms are not finite";
    default:
        return "CVODE returned " + std::to_string(flag);
    }
}

class CvodeSolver final : public CellSolver {
public:
    CvodeSolver(const Kernel& kernel, const IntegratorOptions& options)
        : m_kernel(kernel), m_size(kernel.input_size(Function::SourceTerms)), m_options(options),
          m_newton(make_newton_matrix(kernel, options.linear_solver)), m_context(make_context()),
          m_state(own(make_vector(m_size, m_context.get()), N_VDestroy)),
          m_rate(own(N_VClone(m_state.get()), N_VDestroy)),
          m_matrix(own(SUNMatNewEmpty(m_context.get()), SUNMatFreeEmpty)),
          m_linear_solver(own(SUNLinSolNewEmpty(m_context.get()), SUNLinSolFreeEmpty)),
          m_cvode(own(CVodeCreate(CV_BDF, m_context.get()), [](void* owned) { CVodeFree(&owned); })) {
        // CVODE gets only shells of a matrix and a solver; m_newton does their work.
        m_matrix->ops->getid = [](SUNMatrix) { return SUNMATRIX_CUSTOM; };
        m_matrix->ops->zero = [](SUNMatrix) { return success; };
        m_linear_solver->content = m_newton.get();
        m_linear_solver->ops->gettype = [](SUNLinearSolver) { return SUNLINEARSOLVER_DIRECT; };
        m_linear_solver->ops->solve = solve;

        const FloatingPointMode mode(FloatingPointMode::integrating);
        void* cvode = m_cvode.get();
        N_VConst(0.0, m_state.get());
        require(CVodeSetErrFile(cvode, nullptr));
        require(CVodeInit(cvode, source_terms, 0.0, m_state.get()));
        require(CVodeSetUserData(cvode, this));
        require(CVodeSetNonlinConvCoef(cvode, newton_tolerance));
        require(CVodeSetLinearSolver(cvode, m_linear_solver.get(), m_matrix.get()));
        require(CVodeSetLinSysFn(cvode, factor));
    }

    void advance(double duration, double parameter, double* state, std::size_t stride,
                 const Integrator::Observer& observer) override {
        const FloatingPointMode mode(FloatingPointMode::integrating);
        const std::span<double> y = values(m_state.get());
        const auto attempt = [&](double tightening, double margin) {
            for (std::size_t i = 0; i < m_size; ++i) {
                y[i] = state[i * stride];
            }
            m_parameter = parameter;
            check_start();
            require(CVodeSStolerances(m_cvode.get(), tightening * m_options.relative_tolerance,
                                      tightening * m_options.absolute_tolerance));
            return integrate(duration, lowest_fraction() - margin, observer, mode.before());
        };
        const double margin = runaway_tolerances * (m_options.relative_tolerance + m_options.absolute_tolerance);
        // What an observer has seen cannot be taken back, so its first attempt is the last.
        Outcome outcome = attempt(1.0, observer ? last_margin : std::min(margin, last_margin));
        // Tighter tolerances only take more steps.
        if (outcome.flag < 0 && !observer && !m_exception && outcome.flag != CV_TOO_MUCH_WORK) {
            outcome = attempt(retry_tightening, last_margin);
        }
        if (outcome.flag < 0) {
            fail(outcome.flag, outcome.time);
        }
        for (std::size_t i = 0; i < m_size; ++i) {
            state[i * stride] = y[i];
        }
    }

private:
    struct Outcome {
        int flag = CV_SUCCESS;
        double time = 0; // Of a failure.
    };

    [[nodiscard]] std::span<double> values(N_Vector vector) const { return {NV_DATA_S(vector), m_size}; }

    static void require(int flag) {
        if (flag < 0) {
            throw Error("cannot set up the integrator: " + describe(flag));
        }
    }

    void check_start() const {
        const std::span<double> y = values(m_state.get());
        if (!all_finite(y)) {
            throw Error("the state is not finite");
        }
        if (y[0] <= 0) {
            throw Error("the temperature is not positive");
        }
        if (!std::isfinite(m_parameter) || m_parameter <= 0) {
            const std::string name = m_kernel.reactor() == Reactor::ConstantPressure ? "pressure" : "density";
            throw Error("the " + name + " is not a positive number");
        }
    }

    /// At most 0.
    [[nodiscard]] double lowest_fraction() const {
        const double* y = NV_DATA_S(m_state);
        double lowest = 0;
#pragma omp simd reduction(min : lowest)
        for (std::size_t i = 1; i < m_size; ++i) {
            lowest = y[i] < lowest ? y[i] : lowest;
        }
        return lowest;
    }

    Outcome integrate(double duration, double floor, const Integrator::Observer& observer, unsigned host_mode) {
        double time = 0;
        const auto observe = [&] {
            const FloatingPointMode mode(host_mode);
            return observer(time, values(m_state.get()), values(m_rate.get()));
        };
        if (observer) {
            m_kernel.evaluate(Function::SourceTerms, m_parameter, NV_DATA_S(m_state), NV_DATA_S(m_rate));
            if (!observe()) {
                return {};
            }
        }
        if (duration < negligible_duration) {
            return {};
        }
        void* cvode = m_cvode.get();
        require(CVodeReInit(cvode, 0.0, m_state.get()));
        require(CVodeSetStopTime(cvode, duration));
        for (std::size_t step = 0; time < duration; ++step) {
            const int flag = step < m_options.max_steps ? CVode(cvode, duration, m_state.get(), &time, CV_ONE_STEP)
                                                        : CV_TOO_MUCH_WORK;
            if (flag < 0) {
                return {flag, time};
            }
            if (lowest_fraction() < floor) {
                return {ran_away, time};
            }
            if (observer) {
                require(CVodeGetDky(cvode, time, 1, m_rate.get()));
                if (!observe()) {
                    return {};
                }
            }
        }
        return {};
    }

    [[noreturn]] void fail(int flag, double time) {
        if (m_exception) {
            std::rethrow_exception(std::exchange(m_exception, nullptr));
        }
        std::ostringstream message;
        message.imbue(std::locale::classic());
        message << "the integration stopped at t = " << time << " s: " << describe(flag);
        throw Error(message.str());
    }

    /// No exception may unwind through CVODE, so one is kept until CVODE has returned.
    template <class Work>
    int call_back(Work work) noexcept {
        try {
            return work() ? success : try_a_shorter_step;
        } catch (...) {
            m_exception = std::current_exception();
            return give_up;
        }
    }

    static int source_terms(double /*time*/, N_Vector state, N_Vector rate, void* user_data) {
        auto& self = *static_cast<CvodeSolver*>(user_data);
        return self.call_back([&] {
            self.m_kernel.evaluate(Function::SourceTerms, self.m_parameter, NV_DATA_S(state), NV_DATA_S(rate));
            return NV_DATA_S(state)[0] > 0 && all_finite(self.values(rate));
        });
    }

    /// A Jacobian costs less than its factorisation, so CVODE's offer to reuse an old one is declined.
    static int factor(double /*time*/, N_Vector state, N_Vector /*rate*/, SUNMatrix /*matrix*/, int /*may_reuse*/,
                      int* is_fresh, double gamma, void* user_data, N_Vector /*work*/, N_Vector /*work*/,
                      N_Vector /*work*/) {
        auto& self = *static_cast<CvodeSolver*>(user_data);
        *is_fresh = SUNTRUE;
        return self.call_back([&] { return self.m_newton->factor(gamma, self.m_parameter, NV_DATA_S(state)); });
    }

    static int solve(SUNLinearSolver solver, SUNMatrix /*matrix*/, N_Vector x, N_Vector b, double /*tolerance*/) {
        std::copy_n(NV_DATA_S(b), NV_LENGTH_S(b), NV_DATA_S(x));
        static_cast<NewtonMatrix*>(solver->content)->solve(NV_DATA_S(x));
        return success;
    }

    const Kernel& m_kernel;
    std::size_t m_size;
    IntegratorOptions m_options;
    double m_parameter = 0;
    std::exception_ptr m_exception;
    std::unique_ptr<NewtonMatrix> m_newton;
    Owned<SUNContext> m_context;
    Owned<N_Vector> m_state;
    Owned<N_Vector> m_rate;
    Owned<SUNMatrix> m_matrix;
    Owned<SUNLinearSolver> m_linear_solver;
    Owned<void*> m_cvode;
};

} // namespace

std::unique_ptr<CellSolver> make_cell_solver(const Kernel& kernel, const IntegratorOptions& options) {
    return std::make_unique<CvodeSolver>(kernel, options);
}

} // namespace kjit::reactors
