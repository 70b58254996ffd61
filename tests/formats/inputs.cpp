#include "formats/inputs.h"

#include <array>
#include <cstdio>

namespace kjit::test {
namespace {

std::string padded(std::string text, std::size_t width) {
    text.resize(width, ' ');
    return text;
}

std::string data_line(const std::vector<double>& values, char marker) {
    std::string line;
    for (const double value : values) {
        std::array<char, 32> field{};
        std::snprintf(field.data(), field.size(), "%15.8E", value);
        line += field.data();
    }
    return padded(line, 79) + marker + '\n';
}

} // namespace

std::string yaml_with(const std::string& reactions, const std::string& phase) {
    return "units: {length: cm, quantity: mol, activation-energy: K}\n"
           "phases:\n"
           "- {name: gas, thermo: ideal-gas, kinetics: gas, " +
           phase +
           "}\n"
           "species:\n"
           "- {name: H, composition: {H: 1}, thermo: {model: constant-cp}}\n"
           "- {name: H2, composition: {H: 2}, thermo: {model: constant-cp}}\n"
           "- {name: O, composition: {O: 1}, thermo: {model: constant-cp}}\n"
           "- {name: O2, composition: {O: 2}, thermo: {model: constant-cp}}\n"
           "- {name: OH, composition: {O: 1, H: 1}, thermo: {model: constant-cp}}\n"
           "- {name: HO2, composition: {O: 2, H: 1}, thermo: {model: constant-cp}}\n"
           "- {name: H2O, composition: {O: 1, H: 2}, thermo: {model: constant-cp}}\n"
           "- {name: AR, composition: {Ar: 1}, thermo: {model: constant-cp}}\n"
           "reactions:\n" +
           reactions + '\n';
}

std::string nasa7_entry(const std::string& name, const std::string& composition, double lower, double upper,
                        const std::string& middle) {
    return padded(padded(name, 24) + padded(composition, 20) + "G   200.000  6000.000" + middle, 79) + "1\n" +
           data_line({upper, 0, 0, 0, 0}, '2') + data_line({0, 0, lower, 0, 0}, '3') + data_line({0, 0, 0, 0}, '4');
}

std::string chemkin_with(const std::string& reactions, const std::string& units) {
    return "ELEMENTS H O AR END\nSPECIES H H2 O O2 OH HO2 H2O AR END\nREACTIONS " + units + '\n' + reactions +
           "\nEND\nTHERMO\n" + nasa7_entry("H", "H   1") + nasa7_entry("H2", "H   2") + nasa7_entry("O", "O   1") +
           nasa7_entry("O2", "O   2") + nasa7_entry("OH", "O   1H   1") + nasa7_entry("HO2", "O   2H   1") +
           nasa7_entry("H2O", "O   1H   2") + nasa7_entry("AR", "AR  1") + "END\n";
}

std::string replaced(std::string text, std::string_view from, std::string_view to) {
    const std::size_t at = text.find(from);
    REQUIRE_MESSAGE(at != std::string::npos, std::string(from));
    return text.replace(at, from.size(), to);
}

std::string replaced_all(std::string text, std::string_view from, std::string_view to) {
    for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
        text.replace(at, from.size(), to);
    }
    return text;
}

std::string repeated(std::string_view text, std::size_t count) {
    std::string all;
    for (std::size_t i = 0; i < count; ++i) {
        all += text;
    }
    return all;
}

std::vector<Diagnostic> errors_of(const std::string& text, const LoadOptions& options) {
    try {
        parse(text, options, "input");
    } catch (const Error& error) {
        return error.diagnostics();
    }
    return {};
}

void check_refused(const std::string& text, int line, std::string_view cause, const LoadOptions& options) {
    const std::vector<Diagnostic> errors = errors_of(text, options);
    const std::string said = errors.empty() ? "no error" : Error(errors).what();
    INFO("expected '", std::string(cause), "' on line ", line, ", and got: ", said);
    CHECK((errors.size() == 1 && errors[0].file == "input" && errors[0].line == line &&
           errors[0].message.find(cause) != std::string::npos));
}

std::string warning_kinds(const Mechanism& mechanism) {
    std::string kinds;
    for (const Diagnostic& warning : mechanism.warnings()) {
        kinds += (kinds.empty() ? "" : " ") + warning.kind;
    }
    return kinds;
}

} // namespace kjit::test
