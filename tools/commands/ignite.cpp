// kjit ignite: one homogeneous reactor, or a sweep over its first temperature.
#include "reactors/gas.h"
#include "reactors/ignition.h"
#include "tools/cli/arguments.h"
#include "tools/cli/json.h"
#include "tools/commands/commands.h"
#include "tools/commands/reactor_common.h"
#include "tools/plot/svg.h"

#include <algorithm>
#include <cmath>
#include <ctime>
#include <iomanip>
#include <iostream>
#include <numeric>

namespace kjit::cli {
namespace {

using reactors::Gas;

struct Step {
    double time = 0;
    double temperature = 0;
    double pressure = 0;
    std::vector<double> mass_fractions{};
};

struct Run {
    double temperature = 0;
    reactors::Ignition ignition{};
    Step last{};
    double cpu_seconds = 0;
    std::vector<Step> history{};
};

Json to_json(const Run& run) {
    return Json()
        .set("initial_temperature", run.temperature)
        .set("ignition_delay_s", run.ignition.delay ? Json(*run.ignition.delay) : Json())
        .set("final_temperature", run.last.temperature)
        .set("final_pressure", run.last.pressure)
        .set("end_time_s", run.last.time)
        .set("steps", run.ignition.steps)
        .set("integration_cpu_s", run.cpu_seconds);
}

void print_table(const std::vector<Run>& runs) {
    const auto print_row = [](const std::vector<std::string>& cells) {
        for (const std::string& cell : cells) {
            std::cout << std::setw(14) << cell;
        }
        std::cout << '\n';
    };
    print_row({"T (K)", "delay (s)", "final T (K)", "final P (Pa)", "end time (s)", "steps"});
    for (const Run& run : runs) {
        print_row({rounded(run.temperature), run.ignition.delay ? rounded(*run.ignition.delay) : "no ignition",
                   rounded(run.last.temperature), rounded(run.last.pressure, 7), rounded(run.last.time),
                   std::to_string(run.ignition.steps)});
    }
}

void write_history(std::ostream& out, const Gas& gas, const Run& run) {
    write_csv_header(out, "t,T,P", gas.mechanism);
    for (const Step& step : run.history) {
        write_csv_row(out, {step.time, step.temperature, step.pressure}, step.mass_fractions);
    }
}

void write_sweep(std::ostream& out, const std::vector<Run>& runs) {
    out << "initial_temperature,ignition_delay_s,final_temperature,final_pressure\n";
    for (const Run& run : runs) {
        out << exact(run.temperature) << ',' << (run.ignition.delay ? exact(*run.ignition.delay) : "") << ','
            << exact(run.last.temperature) << ',' << exact(run.last.pressure) << '\n';
    }
}

/// The species whose mass fractions range the widest.
std::vector<std::size_t> liveliest_species(const std::vector<Step>& history, std::size_t count) {
    std::vector<double> ranges;
    for (std::size_t k = 0; k < history[0].mass_fractions.size(); ++k) {
        const auto [low, high] =
            std::ranges::minmax_element(history, {}, [k](const Step& step) { return step.mass_fractions[k]; });
        ranges.push_back(high->mass_fractions[k] - low->mass_fractions[k]);
    }
    std::vector<std::size_t> species(ranges.size());
    std::iota(species.begin(), species.end(), 0);
    std::ranges::stable_sort(species, std::greater(), [&](std::size_t k) { return ranges[k]; });
    species.resize(std::min(count, species.size()));
    return species;
}

std::vector<plot::Panel> history_panels(const Gas& gas, const Run& run, double until) {
    const auto series = [&](const std::string& label, const auto& value) {
        plot::Series result{.label = label};
        for (const Step& step : run.history) {
            if (step.time <= until) {
                result.points.push_back({1e3 * step.time, value(step)});
            }
        }
        return result;
    };
    plot::Panel temperature{.x_label = "time (ms)", .y_label = "temperature (K)"};
    temperature.series.push_back(series("", [](const Step& step) { return step.temperature; }));
    plot::Panel fractions{.x_label = "time (ms)", .y_label = "mass fraction"};
    for (const std::size_t k : liveliest_species(run.history, 6)) {
        const auto fraction = [k](const Step& step) { return std::max(step.mass_fractions[k], 0.0); };
        fractions.series.push_back(series(gas.mechanism.species()[k], fraction));
    }
    return {temperature, fractions};
}

std::vector<plot::Panel> sweep_panels(const std::vector<Run>& runs) {
    plot::Series delays{.style = plot::Style::MarkedLine};
    for (const Run& run : runs) {
        if (run.ignition.delay) {
            delays.points.push_back({1000.0 / run.temperature, *run.ignition.delay});
        }
    }
    return {{.x_label = "1000 K / T", .y_label = "ignition delay (s)", .log_y = true, .series = {delays}}};
}

class Ignite final : public Command {
public:
    void declare(Parser& parser) override {
        m_mechanism.declare(parser);
        m_state.declare(parser);
        parser.section("Mixture by equivalence ratio, in place of -X or -Y");
        Option phi = parser.option("--phi", m_phi, "The equivalence ratio");
        Option fuel = parser.option("--fuel", m_fuel, "Mole fractions, such as CH4 or CH4:9,H2:1");
        phi.needs(fuel);
        fuel.needs(phi);
        parser.option("--oxidizer", m_oxidizer, "Mole fractions").needs(phi);
        parser.section("Run");
        parser.option("--end-time", m_end_time, "In s [default: until T is steady after ignition, at most 10000]");
        const Option sweep = parser.option("--sweep-to", m_sweep_to, "Sweep from -T to this temperature in K");
        parser.option("--points", m_points, "Evenly spaced temperatures in the sweep").needs(sweep);
        parser.section("Output");
        parser.flag("--json", m_json, "Print the results as JSON");
        parser.option("-o,--output", m_output, "Write the history, or a sweep's results, as CSV").value_name("FILE");
        parser.option("--plot", m_plot, "Draw the same as SVG").value_name("FILE");
        m_integrator.declare(parser);
        m_compile.declare(parser);
        parser.footer("Examples:\n"
                      "  kjit ignite gri30 -T 1400 -P 101325 -X CH4:1,O2:2,N2:7.52 --plot history.svg\n"
                      "  kjit ignite gri30 -T 1000 --sweep-to 1800 -P 2e6 --phi 0.5 --fuel CH4 --reactor const-v");
    }

    int run() override {
        const std::vector<double> temperatures = checked_temperatures();
        const double pressure = m_state.checked_pressure();
        if (m_end_time && *m_end_time <= 0) {
            throw Error("--end-time must be positive");
        }
        std::optional<OutputFile> output = open_if_named(m_output);
        std::optional<OutputFile> drawing = open_if_named(m_plot);

        const Mechanism mechanism = m_mechanism.load();
        const std::vector<double> fractions = composition(mechanism);
        Options options = m_compile.options({Function::SourceTerms, Function::SparseJacobian});
        options.calls = Calls::Single;
        const Gas gas{mechanism, compile(mechanism, m_compile.target(), options)};
        const Integrator integrator(gas.kernel, m_integrator.options());

        std::vector<Run> runs;
        runs.reserve(temperatures.size());
        for (const double temperature : temperatures) {
            try {
                runs.push_back(follow(gas, integrator, temperature, pressure, fractions));
            } catch (const Error& error) {
                throw Error("from " + rounded(temperature) + " K, " + error.what());
            }
        }

        if (output) {
            m_sweep_to ? write_sweep(output->stream(), runs) : write_history(output->stream(), gas, runs[0]);
            output->commit();
        }
        if (drawing) {
            draw(drawing->stream(), gas, runs);
            drawing->commit();
        }
        if (m_output != "-" && m_plot != "-") {
            report(runs);
        }
        return exit_done;
    }

private:
    [[nodiscard]] std::vector<double> checked_temperatures() const {
        const double first = m_state.checked_temperature();
        if (!m_sweep_to) {
            return {first};
        }
        if (*m_sweep_to <= 0 || m_points < 2) {
            throw Error("a sweep needs a positive --sweep-to and at least 2 --points");
        }
        std::vector<double> temperatures(m_points);
        for (unsigned i = 0; i < m_points; ++i) {
            temperatures[i] = first + (*m_sweep_to - first) * i / (m_points - 1);
        }
        return temperatures;
    }

    [[nodiscard]] std::vector<double> composition(const Mechanism& mechanism) const {
        if (!m_phi) {
            return m_state.composition(mechanism);
        }
        if (!m_state.mole_fractions.empty() || !m_state.mass_fractions.empty()) {
            throw UsageError("--phi excludes -X and -Y");
        }
        if (*m_phi < 0) {
            throw Error("--phi must not be negative");
        }
        const std::vector<double> fuel = parse_composition(mechanism, m_fuel, "--fuel");
        const std::vector<double> oxidizer = parse_composition(mechanism, m_oxidizer, "--oxidizer");
        return reactors::to_mass_fractions(mechanism,
                                           reactors::mix_at_equivalence_ratio(mechanism, *m_phi, fuel, oxidizer));
    }

    [[nodiscard]] Run follow(const Gas& gas, const Integrator& integrator, double temperature, double pressure,
                             const std::vector<double>& fractions) const {
        const double parameter = gas.parameter(temperature, pressure, fractions);
        const auto to_step = [&](double time, std::span<const double> state) {
            Step step{time, state[0], pressure, gas.unpack(state)};
            if (gas.kernel.reactor() == Reactor::ConstantVolume) {
                step.pressure *= parameter / gas.density(step.temperature, pressure, step.mass_fractions);
            }
            return step;
        };
        Run run{.temperature = temperature};
        std::function<void(double, std::span<const double>)> record;
        if (!m_sweep_to && !(m_output.empty() && m_plot.empty())) {
            record = [&](double time, std::span<const double> state) { run.history.push_back(to_step(time, state)); };
        }
        const std::clock_t start = std::clock();
        run.ignition = reactors::ignite(integrator, parameter, gas.pack(temperature, fractions), m_end_time, record);
        run.cpu_seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
        run.last = to_step(run.ignition.end_time, run.ignition.final_state);
        return run;
    }

    void draw(std::ostream& out, const Gas& gas, const std::vector<Run>& runs) const {
        const bool constant_pressure = gas.kernel.reactor() == Reactor::ConstantPressure;
        const std::string title = std::filesystem::path(m_mechanism.path).filename().string() + ": constant " +
                                  (constant_pressure ? "pressure, " : "volume, from ") +
                                  rounded(*m_state.pressure / 1e3) + " kPa";
        if (m_sweep_to) {
            plot::write_svg(out, title, sweep_panels(runs));
            return;
        }
        // The slow approach to equilibrium would squeeze the ignition against the axis.
        const double delay = runs[0].ignition.delay.value_or(0.0);
        const double until = m_end_time || delay == 0 ? runs[0].last.time : 2 * delay;
        plot::write_svg(out, title, history_panels(gas, runs[0], until));
    }

    void report(const std::vector<Run>& runs) const {
        if (!m_json) {
            print_table(runs);
            return;
        }
        Json all = Json::array();
        for (const Run& run : runs) {
            all.push_back(to_json(run));
        }
        std::cout << (m_sweep_to ? Json().set("runs", all) : to_json(runs[0])).str() << '\n';
    }

    MechanismArguments m_mechanism;
    StateArguments m_state;
    CompileArguments m_compile;
    IntegratorArguments m_integrator{{.relative_tolerance = 1e-9, .absolute_tolerance = 1e-15}};
    std::optional<double> m_phi;
    std::string m_fuel;
    std::string m_oxidizer = "O2:1,N2:3.76";
    std::optional<double> m_end_time;
    std::optional<double> m_sweep_to;
    unsigned m_points = 9;
    bool m_json = false;
    std::string m_output;
    std::string m_plot;
};

} // namespace

std::unique_ptr<Command> make_ignite() {
    return std::make_unique<Ignite>();
}

} // namespace kjit::cli
