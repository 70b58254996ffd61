// The reference and the comparison themselves, with no kernel.
#include "accuracy/random_mechanism.h"
#include "tools/reference/comparison.h"

#include <doctest/doctest.h>

#include <array>
#include <cmath>
#include <limits>

using namespace kjit;
using namespace kjit::reference;

namespace {

std::vector<double> rounded(const std::vector<Value>& values) {
    std::vector<double> result;
    result.reserve(values.size());
    for (const Value& value : values) {
        result.push_back(static_cast<double>(value.value));
    }
    return result;
}

/// The largest difference between a Jacobian and central differences of its function, over the size of the terms.
double differencing_error(const Reference& model, Function function, Function derivative,
                          const formats::States& state) {
    Arguments arguments = arrange(model, function, state);
    const auto at = [&](Function which) {
        return model.evaluate(which, arguments.parameter[0], arguments.input.data());
    };
    const std::vector<Value> jacobian = at(derivative);
    Real worst = 0;
    for (std::size_t j = 0; j < arguments.input_size; ++j) {
        const double centre = arguments.input[j];
        const double high = arguments.input[j] = centre * (1 + 1e-7);
        const std::vector<Value> above = at(function);
        const double low = arguments.input[j] = centre * (1 - 1e-7);
        const std::vector<Value> below = at(function);
        arguments.input[j] = centre;
        for (std::size_t i = 0; i < above.size(); ++i) {
            const Value& entry = jacobian[i + above.size() * j];
            const Real slope = (above[i].value - below[i].value) / (high - low);
            const Real scale = entry.magnitude + above[i].magnitude / centre;
            worst = std::max(worst, scale == 0 ? 0 : std::abs(slope - entry.value) / scale);
        }
    }
    return static_cast<double>(worst);
}

} // namespace

TEST_CASE("dual numbers carry derivatives and the size of their terms") {
    const Dual x = Dual::variable(3, 0);
    const Dual y = Dual::variable(2, 5);
    const Dual f = x * x * y - 8 * x / y;
    CHECK(f.value() == 6);
    CHECK(f.number.magnitude == 30);
    CHECK(f.slope(0).value == 8);
    CHECK(f.slope(0).magnitude == 16);
    CHECK(f.slope(5).value == 15);
    CHECK(f.slope(1).magnitude == 0);
}

TEST_CASE("the reference's derivatives are those of its values") {
    for (std::uint64_t seed = 0; seed < 6; ++seed) {
        const Mechanism mechanism = seed == 0 ? load("all-forms") : test::random_mechanism({.seed = seed});
        for (const Reactor reactor : {Reactor::ConstantPressure, Reactor::ConstantVolume}) {
            CAPTURE(seed);
            const Reference model(mechanism, {.reactor = reactor});
            const formats::States state = generate_states(model, 7, seed).slice(6, 1); // Equal shares, on no joint.
            CHECK(differencing_error(model, Function::SourceTerms, Function::Jacobian, state) < 1e-9);
            CHECK(differencing_error(model, Function::MolarRates, Function::MolarJacobian, state) < 1e-9);
        }
    }
}

TEST_CASE("the comparison finds any one wrong entry") {
    const Reference model(load("h2o2"), {});
    const Arguments arguments = arrange(model, Function::Jacobian, generate_states(model, 2).slice(1, 1));
    const std::vector<Value> exact = model.evaluate(Function::Jacobian, arguments.parameter[0], arguments.input.data());
    const std::vector<double> right = rounded(exact);
    REQUIRE(compare(model, Function::Jacobian, arguments, right).worst.error < 2e-16);

    for (std::size_t n = 0; n < right.size(); ++n) {
        std::vector<double> wrong = right;
        wrong[n] += 2e-11 * static_cast<double>(exact[n].magnitude) + 1e-100;
        const Discrepancy found = compare(model, Function::Jacobian, arguments, wrong);
        CHECK_FALSE(found.passed());
        CHECK(found.worst.row + arguments.input_size * found.worst.column == n);
    }
    for (const double bad : {std::numeric_limits<double>::quiet_NaN(), std::numeric_limits<double>::infinity()}) {
        std::vector<double> wrong = right;
        wrong[3] = bad;
        CHECK_FALSE(compare(model, Function::Jacobian, arguments, wrong).passed());
    }
}

TEST_CASE("the paper's errors, worked by hand") {
    // The third entry is under the cut-off, so only the first two count towards E_rel.
    const std::array<double, 4> expected{100, 1, 1e-19, 0};
    const std::array<double, 4> actual{103, 0.96, 2e-19, 0};
    const PaperErrors errors = paper_errors(MatrixReader(2, 2), expected.data(), actual.data());
    CHECK(errors.e_rel == doctest::Approx(0.05).epsilon(1e-12));
    CHECK(errors.e_norm == doctest::Approx(std::sqrt(9.0016 / 10001)).epsilon(1e-12));
    CHECK(errors.worst.row == 1);
    CHECK(errors.worst.column == 0);
}

TEST_CASE("on a PLOG node at constant volume, either one-sided derivative passes and their mean does not") {
    const Reference model(load("all-forms"), {.reactor = Reactor::ConstantVolume});
    formats::States state = generate_states(model, 2).slice(1, 1);
    state.temperatures[0] = 3000;
    state.pressures_or_densities[0] = 2 * model::one_atmosphere;
    const Arguments arguments = arrange(model, Function::Jacobian, state);
    const auto side = [&](Side which) {
        return rounded(
            model.evaluate(Function::Jacobian, arguments.parameter[0], arguments.input.data(), nullptr, which));
    };
    const std::vector<double> above = side(Side::Above);
    std::vector<double> other = side(Side::Below);
    CHECK(compare(model, Function::Jacobian, arguments, above).passed());
    CHECK(compare(model, Function::Jacobian, arguments, other).passed());
    for (std::size_t n = 0; n < other.size(); ++n) {
        other[n] = (other[n] + above[n]) / 2;
    }
    CHECK_FALSE(compare(model, Function::Jacobian, arguments, other).passed());
}

TEST_CASE("a mechanism without fractional orders or named colliders has no undetermined entry") {
    const Reference model(load("gri30"), {});
    const Arguments arguments = arrange(model, Function::Jacobian, generate_states(model, 10));
    for (std::size_t s = 0; s < arguments.count; ++s) {
        const auto exact = model.evaluate(Function::Jacobian, arguments.parameter[s], arguments.input_of(s));
        CHECK(compare(exact, rounded(exact)).undetermined == 0);
    }
}
