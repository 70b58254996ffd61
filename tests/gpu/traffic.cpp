// ptx_traffic MECH EFFORT [KERNEL...] prints, as CSV, the bytes a state that each kernel loads and stores on the
// stand-in driver.
#include "gpu/launch.h"

#include <kjit/kjit.h>

#include <iostream>

namespace kjit::test {
namespace {

Options options(std::string_view effort, std::span<char*> kernels) {
    Options chosen{.functions = kernels.empty() ? all_functions() : std::vector<Function>{},
                   .effort = effort == "max" ? Effort::Max : Effort::Default};
    for (const std::string kernel : kernels) {
        const std::optional<Function> function = find_function(kernel);
        if (!function) {
            throw Error("unknown kernel '" + kernel + "'");
        }
        chosen.functions.push_back(*function);
    }
    return chosen;
}

void report(const Mechanism& mechanism, const Options& options, const StandIn& stand_in) {
    constexpr std::size_t count = 5;
    const PrimaryContext context;
    const Kernel kernel = compile(mechanism, Target::PTX, options);
    const Workspace workspace = kernel.make_workspace();
    const reference::Reference reference(mechanism, options);
    const formats::States states = generate_states(reference, count);

    std::cout << "kernel,minimum,arguments,scratch,local,tables,instructions\n";
    for (const Function function : options.functions) {
        const reference::Arguments arguments = arrange_for_checking(reference, function, states);
        launch(kernel, function, arguments, workspace, count);
        const StandIn::Launch& last = stand_in.launches.back();
        const auto bytes = [](const ptx::Traffic& traffic) { return (traffic.loaded + traffic.stored) / count; };
        const auto moved = [&](Argument argument) { return bytes(last.traffic[argument]); };

        const std::size_t inputs = (arguments.input.size() + arguments.direction.size()) / count;
        const std::size_t minimum =
            sizeof(double) * (inputs + kernel.output_size(function)) + (moved(Parameter) != 0 ? sizeof(double) : 0);
        std::cout << name(function) << ',' << minimum << ','
                  << moved(Parameter) + moved(Input) + moved(Direction) + moved(Output) << ',' << moved(Scratch) << ','
                  << bytes(last.counts.local) << ',' << moved(Tables) << ',' << last.counts.instructions / count
                  << '\n';
    }
}

} // namespace
} // namespace kjit::test

int main(int argc, char** argv) try {
    const kjit::test::StandIn* stand_in = kjit::test::find_stand_in();
    if (argc < 3 || stand_in == nullptr) {
        std::cerr << "usage: LD_LIBRARY_PATH=build/tests/stand_in ptx_traffic MECH EFFORT [KERNEL...]\n";
        return 2;
    }
    kjit::test::report(kjit::load(argv[1]), kjit::test::options(argv[2], {argv + 3, argv + argc}), *stand_in);
    return 0;
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
