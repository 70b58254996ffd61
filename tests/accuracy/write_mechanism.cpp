// Writes a random mechanism as YAML, for timing and for checks against Cantera.
#include "accuracy/random_mechanism.h"
#include "tools/cli/output.h"
#include "tools/cli/program.h"

namespace {

class WriteMechanism : public kjit::cli::Command {
public:
    void declare(kjit::cli::Parser& parser) override {
        parser.option("--species", m_recipe.species, "How many species");
        parser.option("--reactions", m_recipe.reactions, "How many reactions");
        parser.option("--seed", m_recipe.seed, "The seed");
        parser.option("--variety", m_recipe.variety, "The share of unusual thermo models and rate forms");
        parser.option("-o,--output", m_output, "Where to write [default: standard output]").value_name("FILE");
    }

    int run() override {
        kjit::cli::OutputFile output(m_output);
        output.stream() << kjit::to_yaml(kjit::test::random_mechanism(m_recipe));
        output.commit();
        return kjit::cli::exit_done;
    }

private:
    kjit::test::MechanismRecipe m_recipe = kjit::test::largest_recipe;
    std::string m_output;
};

} // namespace

int main(int argc, char** argv) {
    WriteMechanism command;
    return kjit::cli::run_program("write_mechanism", "Writes a random mechanism as YAML.", command, argc, argv);
}
