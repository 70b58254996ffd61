// Published mechanisms and Cantera's test files. Their rates are compared with Cantera's in test_against_cantera.py.
#include "formats/inputs.h"
#include "formats/text.h"
#include "mechanism/limits.h"
#include "support/paths.h"

#include <map>
#include <set>

using namespace kjit;
using namespace kjit::test;
namespace fs = std::filesystem;

namespace {

Mechanism load_published(const std::string& folder) {
    const fs::path thermo = corpus_path(folder) / "therm.dat";
    return load(corpus_path(folder) / "chem.inp", {.thermo = fs::exists(thermo) ? thermo : ""});
}

/// The first error; none if the file loads.
std::optional<Diagnostic> failure(const fs::path& file, const LoadOptions& options) {
    try {
        const Mechanism mechanism = load(file, options);
        CHECK(parse(to_yaml(mechanism)).hash() == mechanism.hash());
        return std::nullopt;
    } catch (const Error& error) {
        return error.diagnostics().at(0);
    }
}

} // namespace

TEST_SUITE("corpus") {
    TEST_CASE("published mechanisms load as they are, and convert without change") {
        // Species and reactions as Cantera counts them, after whatever cleaning it needs.
        const std::map<std::string, std::pair<std::size_t, std::size_t>> sizes = {
            {"field/aramco2", {493, 2716}},      {"field/c3mech3.3", {3761, 16532}}, {"field/dme-zhao", {55, 290}},
            {"field/ffcm1", {38, 291}},          {"field/glarborg", {151, 1395}},    {"field/hashemi2016", {68, 631}},
            {"field/hychem-c1", {42, 286}},      {"field/jetsurf2", {348, 2163}},    {"field/konnov2008", {10, 33}},
            {"field/llnl-heptane", {631, 4846}}, {"field/nordin", {41, 168}},        {"field/propane-rord", {6, 2}},
            {"field/smooke", {16, 35}},          {"paper/gri30", {53, 325}},         {"paper/h2co", {13, 27}},
            {"paper/isopentanol", {360, 2100}},  {"paper/usc2", {111, 784}}};
        for (const auto& [folder, size] : sizes) {
            INFO(std::string(folder));
            const Mechanism mechanism = load_published(folder);
            CHECK(mechanism.species().size() == size.first);
            CHECK(mechanism.reaction_count() == size.second);
            CHECK(parse(to_yaml(mechanism)).hash() == mechanism.hash());
        }
    }

    TEST_CASE("Cantera's test files load or are refused as they should") {
        // Strict ck2yaml refuses these. The last holds the Fortran number 1.00000+100.
        const std::set<std::string_view> warned = {"duplicate-thermo.inp",     "duplicate-species.inp",
                                                   "nasa9-embedded.inp",       "photo-reaction.inp",
                                                   "bad-nasa7-formatting.dat", "bad-troe.inp"};
        const fs::path folder = corpus_path("conformance");
        const std::string cases = formats::read_text(folder / "cases.txt", limits::file_bytes);
        REQUIRE(formats::split_lines(cases).size() == 96);
        for (const std::string_view line : formats::split_lines(cases)) {
            INFO(std::string(line));
            const std::vector<std::string_view> words = formats::split_words(line);
            LoadOptions options;
            if (words[0] == "yaml") {
                options.phase = words[2];
            } else if (words.size() > 2) {
                options.thermo = folder / words[2];
            }
            const std::optional<Diagnostic> error = failure(folder / words[1], options);
            if (words[1] == "kineticsfromscratch.yaml") {
                CHECK((error && error->message.find("two-temperature-plasma") != std::string::npos));
            } else if (words[0] != "reject") {
                CHECK_MESSAGE(!error, error.value_or(Diagnostic{}).str());
            } else if (warned.contains(words[1])) {
                CHECK(!error);
                options.strict = true;
                CHECK(failure(folder / words[1], options));
            } else {
                CHECK((error && error->line > 0 && !error->text.empty()));
            }
        }
    }
}
