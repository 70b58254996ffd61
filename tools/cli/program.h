// Command lines for kjit's programs. CLI11 is slow to compile, so only program.cpp includes it.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

namespace CLI {
class App;
class Option;
} // namespace CLI

namespace kjit::cli {

inline constexpr int exit_done = 0;
inline constexpr int exit_failed = 1; ///< Bad input or a failed check.
inline constexpr int exit_usage = 2;

/// Ends the program with exit_usage. Any other exception ends it with exit_failed.
class UsageError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// One declared option, for further rules.
class Option {
public:
    explicit Option(CLI::Option* option) : m_option(option) {}

    Option required();
    Option excludes(Option other);
    Option needs(Option other);
    /// What --help calls the value, such as "FILE".
    Option value_name(const std::string& name);

private:
    CLI::Option* m_option;
};

/// Binds options to variables, which must outlive the parse. `names` is "-o,--output" for an option
/// and "MECH" for a positional argument. --help shows a variable's first value, unless 0 or empty.
class Parser {
public:
    explicit Parser(CLI::App& app) : m_app(&app) {}

    Option flag(const std::string& names, bool& value, const std::string& help);
    Option option(const std::string& names, std::string& value, const std::string& help);
    Option option(const std::string& names, double& value, const std::string& help);
    Option option(const std::string& names, std::optional<double>& value, const std::string& help);
    Option option(const std::string& names, int& value, const std::string& help);
    Option option(const std::string& names, unsigned& value, const std::string& help);
    Option option(const std::string& names, std::size_t& value, const std::string& help);
    /// An option that may be given several times, with one value each.
    Option option(const std::string& names, std::vector<std::string>& values, const std::string& help);
    Option choice(const std::string& names, std::string& value, const std::vector<std::string>& choices,
                  const std::string& help);

    /// The heading in --help for the options declared from here on.
    void section(const std::string& heading);
    /// Text for the end of --help, such as examples.
    void footer(const std::string& text);

private:
    CLI::App* m_app;
};

class Command {
public:
    virtual ~Command() = default;

    virtual void declare(Parser& parser) = 0;
    /// Runs once the declared variables are set, and gives the exit status.
    virtual int run() = 0;
};

struct CommandEntry {
    const char* name;
    const char* summary;
    std::unique_ptr<Command> (*make)();
};

/// All of main() for a program with several commands. It reports errors and gives the exit status.
int run_program(const std::string& name, const std::string& summary, std::span<const CommandEntry> commands, int argc,
                char** argv);

/// The same for a program that is one command.
int run_program(const std::string& name, const std::string& summary, Command& command, int argc, char** argv);

} // namespace kjit::cli
