// A libFuzzer target for the reader of one format. See run.sh.
//
// Input must either be refused with an Error that names a place, or give a mechanism whose YAML reads back unchanged.
#include <kjit/mechanism.h>

#include <cstdint>
#include <cstdlib>
#include <iostream>
#include <string>

namespace {

[[noreturn]] void found(const std::string& fault) {
    std::cerr << fault << '\n';
    std::abort();
}

void check_round_trip(const kjit::Mechanism& mechanism) {
    std::string yaml;
    try {
        yaml = kjit::to_yaml(mechanism);
    } catch (const kjit::Error&) {
        return; // Cantera cannot express it.
    }
    try {
        if (kjit::parse(yaml).hash() != mechanism.hash()) {
            found("the written mechanism reads back changed:\n" + yaml);
        }
    } catch (const kjit::Error& error) {
        found("the written mechanism is refused: " + std::string(error.what()) + '\n' + yaml);
    }
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    try {
        check_round_trip(kjit::parse({reinterpret_cast<const char*>(data), size}, {}, KJIT_FUZZ_FILE));
    } catch (const kjit::Error& error) {
        if (error.diagnostics().empty() || error.diagnostics()[0].file.empty()) {
            found("an error names no file: " + std::string(error.what()));
        }
    }
    return 0;
}
