#include "tools/cli/program.h"

#include "tools/cli/output.h"

#include <kjit/error.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <functional>
#include <iostream>
#include <new>
#include <type_traits>

namespace kjit::cli {
namespace {

using Setter = std::function<void(const std::string&)>;

Option add(CLI::App& app, const std::string& names, const std::string& help, const std::string& first_value,
           const Setter& set) {
    const auto set_all = [set](const CLI::results_t& values) {
        std::for_each(values.begin(), values.end(), set);
        return true;
    };
    return Option(
        app.add_option(names, set_all, first_value.empty() ? help : help + " [default: " + first_value + "]"));
}

/// CLI11's own conversion takes "nan", and reads a leading 0 as octal.
template <typename Number>
Number to_number(const std::string& names, const std::string& text) {
    Number value{};
    const char* end = text.data() + text.size();
    const auto [stop, error] = std::from_chars(text.data() + (text.starts_with('+') ? 1 : 0), end, value);
    if (error != std::errc() || stop != end || !std::isfinite(static_cast<double>(value))) {
        const std::string wanted = std::is_floating_point_v<Number> ? "a number"
                                   : std::is_signed_v<Number>       ? "a whole number"
                                                                    : "a whole number, 0 or more";
        throw CLI::ValidationError(names, "'" + text + "' is not " + wanted);
    }
    return value;
}

template <typename Number>
Option add_number(CLI::App& app, const std::string& names, Number& value, const std::string& help) {
    const std::string first_value = value == 0 ? "" : rounded(static_cast<double>(value), 12);
    return add(app, names, help, first_value,
               [&value, names](const std::string& text) { value = to_number<Number>(names, text); })
        .value_name(std::is_floating_point_v<Number> ? "NUMBER" : "N");
}

/// Keeps the first column narrow: the rules between options are told when they are broken.
class Formatter : public CLI::Formatter {
    std::string make_option_opts(const CLI::Option* option) const override {
        const bool has_value = option->get_type_size() != 0 && !option->get_type_name().empty();
        return (has_value ? " " + option->get_type_name() : "") + (option->get_required() ? " (required)" : "");
    }
};

void prepare(CLI::App& app) {
    const auto formatter = std::make_shared<Formatter>();
    formatter->column_width(32);
    formatter->label("SUBCOMMAND", "COMMAND");
    app.formatter(formatter);
    app.set_version_flag("--version", app.get_name() + " " + KJIT_VERSION);
}

int report_usage(const CLI::App& app, const std::string& message) {
    std::string name = app.get_name();
    for (const CLI::App* command : app.get_subcommands()) {
        name += " " + command->get_name();
    }
    std::cerr << name << ": " << message << "\nTry '" << name << " --help'.\n";
    return exit_usage;
}

int parse_and_run(CLI::App& app, int argc, char** argv, const std::function<int()>& run) {
    std::string failure;
    try {
        app.parse(argc, argv);
        const int status = run();
        if (std::cout.flush()) {
            return status;
        }
        failure = "cannot write to standard output";
    } catch (const CLI::Success& request) {
        return app.exit(request);
    } catch (const CLI::ParseError& error) {
        return report_usage(app, error.what());
    } catch (const UsageError& error) {
        return report_usage(app, error.what());
    } catch (const Error& error) {
        if (!error.diagnostics().empty()) {
            std::cerr << error.what() << '\n';
            return exit_failed;
        }
        failure = error.what();
    } catch (const std::bad_alloc&) {
        failure = "out of memory";
    } catch (const std::exception& error) {
        failure = error.what();
    }
    std::cerr << app.get_name() << ": error: " << failure << '\n';
    return exit_failed;
}

} // namespace

Option Option::required() {
    return Option(m_option->required());
}

Option Option::excludes(Option other) {
    return Option(m_option->excludes(other.m_option));
}

Option Option::needs(Option other) {
    return Option(m_option->needs(other.m_option));
}

Option Option::value_name(const std::string& name) {
    return Option(m_option->type_name(name));
}

Option Parser::flag(const std::string& names, bool& value, const std::string& help) {
    return Option(m_app->add_flag_callback(names, [&value] { value = true; }, help));
}

Option Parser::option(const std::string& names, std::string& value, const std::string& help) {
    return add(*m_app, names, help, value, [&value](const std::string& text) { value = text; })
        .value_name(names.starts_with('-') ? "TEXT" : "");
}

Option Parser::option(const std::string& names, double& value, const std::string& help) {
    return add_number(*m_app, names, value, help);
}

Option Parser::option(const std::string& names, std::optional<double>& value, const std::string& help) {
    return add(*m_app, names, help, value ? exact(*value) : "",
               [&value, names](const std::string& text) { value = to_number<double>(names, text); })
        .value_name("NUMBER");
}

Option Parser::option(const std::string& names, int& value, const std::string& help) {
    return add_number(*m_app, names, value, help);
}

Option Parser::option(const std::string& names, unsigned& value, const std::string& help) {
    return add_number(*m_app, names, value, help);
}

Option Parser::option(const std::string& names, std::size_t& value, const std::string& help) {
    return add_number(*m_app, names, value, help);
}

Option Parser::option(const std::string& names, std::vector<std::string>& values, const std::string& help) {
    const auto set = [&values](const CLI::results_t& given) {
        values = given;
        return true;
    };
    return Option(m_app->add_option(names, set, help)->take_all()).value_name("TEXT");
}

Option Parser::choice(const std::string& names, std::string& value, const std::vector<std::string>& choices,
                      const std::string& help) {
    const auto set = [&value, names, choices](const std::string& text) {
        if (std::find(choices.begin(), choices.end(), text) == choices.end()) {
            throw CLI::ValidationError(names, "'" + text + "' is not one of " + CLI::detail::join(choices, ", "));
        }
        value = text;
    };
    constexpr std::size_t most_listed = 4;
    return add(*m_app, names, help, value, set)
        .value_name(choices.size() <= most_listed ? CLI::detail::join(choices, "|") : "NAME");
}

void Parser::section(const std::string& heading) {
    m_app->option_defaults()->group(heading);
}

void Parser::footer(const std::string& text) {
    m_app->footer(text);
}

int run_program(const std::string& name, const std::string& summary, std::span<const CommandEntry> commands, int argc,
                char** argv) {
    CLI::App app(summary, name);
    prepare(app);
    app.require_subcommand(0, 1);
    std::vector<std::unique_ptr<Command>> made;
    std::vector<std::string> names;
    for (const CommandEntry& entry : commands) {
        Parser parser(*app.add_subcommand(entry.name, entry.summary)->group("Commands"));
        made.push_back(entry.make());
        made.back()->declare(parser);
        names.emplace_back(entry.name);
    }
    app.footer("'" + name + " COMMAND --help' describes a command.\n" +
               "Exit status: 0 done, 1 bad input or a failed check, 2 wrong usage.");

    const std::string listing = "the commands are " + CLI::detail::join(names, ", ");
    if (argc > 1 && argv[1][0] != '-' && std::find(names.begin(), names.end(), argv[1]) == names.end()) {
        return report_usage(app, "unknown command '" + std::string(argv[1]) + "'; " + listing);
    }
    return parse_and_run(app, argc, argv, [&] {
        for (std::size_t i = 0; i < names.size(); ++i) {
            if (app.got_subcommand(names[i])) {
                return made[i]->run();
            }
        }
        throw UsageError("no command given; " + listing);
    });
}

int run_program(const std::string& name, const std::string& summary, Command& command, int argc, char** argv) {
    CLI::App app(summary, name);
    prepare(app);
    Parser parser(app);
    command.declare(parser);
    return parse_and_run(app, argc, argv, [&] { return command.run(); });
}

} // namespace kjit::cli
