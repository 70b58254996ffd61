// Newton's method inside a bracket. Where the fits jump at a join and the target lies in the gap, Newton's steps stop
// shrinking, and bisection closes in on the join.
#include "lowering/temperature_search.h"

#include "lowering/thermo.h"

#include <limits>

namespace kjit::lowering {
namespace {

constexpr double tolerance = 1e-11;
constexpr double most_rounds = 120;
/// A step changes T by at most this factor, as fits are not to be trusted far beyond their range.
constexpr double widest_step = 1.5;
constexpr double unbounded = 1e30;
constexpr double coldest_guess = 200;
constexpr double hottest_guess = 3000;

} // namespace

void search_temperature(ir::Program& program, const model::Mechanism& mechanism, Caloric caloric, Expr target,
                        Expr guess, const std::vector<Expr>& mass_fractions) {
    enum Carried { Round, Current, Low, High, LastStep, Found, Count };
    const std::vector<ir::Id> ids = program.declare(ir::Array::Carried, Count);
    const auto carried = [&](Carried which) { return Expr{&program.graph, ids[which]}; };
    const auto after_first = [&](Carried which, auto at_first) {
        return if_less(carried(Round), 1, at_first, carried(which));
    };

    const Expr t = keep(after_first(Current, min(max(guess.literal(coldest_guess), guess), hottest_guess)));
    const Thermo thermo(mechanism, t);
    ir::Total value(program.graph);
    ir::Total slope(program.graph);
    for (std::size_t k = 0; k < mass_fractions.size(); ++k) {
        value.add(caloric == Caloric::Enthalpy ? thermo.enthalpy(k) : thermo.energy(k), mass_fractions[k]);
        slope.add(caloric == Caloric::Enthalpy ? thermo.cp(k) : thermo.cv(k), mass_fractions[k]);
    }
    const Expr shortfall = target - value.sum();
    const Expr low = if_less(shortfall, 0, carried(Low), t);
    const Expr high = if_less(shortfall, 0, t, after_first(High, unbounded));

    const Expr newton = min(max(t + shortfall / max(slope.sum(), 1), t * (1 / widest_step)), t * widest_step);
    const Expr halfway = 0.5 * (low + high);
    const Expr inside = if_less(newton, low, halfway, if_less(high, newton, halfway, newton));
    const Expr shrinking = if_less(0.5 * after_first(LastStep, unbounded), abs(newton - t), halfway, inside);
    const Expr next = if_less(t.literal(0), low, if_less(high, unbounded, shrinking, newton), newton);
    const Expr step = abs(next - t);

    // A state that is done holds still, so that its result does not depend on how long its neighbours take.
    const Expr done = if_less(shortfall, std::numeric_limits<double>::infinity(),
                              max(carried(Found), if_less(step, tolerance * t, 1, 0)), 0);
    const Expr current = if_less(carried(Found), 1, next, t);
    const Expr round = carried(Round) + 1;
    const Expr again = if_less(round, most_rounds, 1 - done, 0);
    const Expr result = if_less(done, 1, std::numeric_limits<double>::quiet_NaN(), current);

    const std::uint32_t group = program.graph.new_group();
    for (const Expr output : {result, round, current, low, high, step, done, again}) {
        program.outputs.push_back(keep(output, group).id);
    }
}

} // namespace kjit::lowering
