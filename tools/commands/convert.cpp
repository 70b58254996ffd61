// kjit convert: a mechanism as Cantera YAML.
#include "tools/cli/arguments.h"
#include "tools/cli/output.h"
#include "tools/commands/commands.h"

#include <filesystem>
#include <ostream>

namespace kjit::cli {
namespace {

class Convert : public Command {
public:
    void declare(Parser& parser) override {
        m_mechanism.declare(parser);
        parser.option("-o,--output", m_output, "The YAML file to write [default: standard output]").value_name("FILE");
        parser.footer("The file holds one phase with its thermo and kinetics, and no transport data or comments.\n\n"
                      "Example:\n  kjit convert chem.inp --thermo therm.dat -o mech.yaml");
    }

    int run() override {
        for (const std::string& input : {m_mechanism.path, m_mechanism.thermo}) {
            if (std::error_code ignored; std::filesystem::equivalent(input, m_output, ignored)) {
                throw Error(m_output + " is an input file, whose comments and transport data would be lost; "
                                       "choose another name");
            }
        }
        const std::string yaml = to_yaml(m_mechanism.load());
        OutputFile output(m_output);
        output.stream() << yaml;
        output.commit();
        return exit_done;
    }

private:
    MechanismArguments m_mechanism;
    std::string m_output;
};

} // namespace

std::unique_ptr<Command> make_convert() {
    return std::make_unique<Convert>();
}

} // namespace kjit::cli
