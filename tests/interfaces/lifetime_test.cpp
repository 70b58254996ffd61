// Kernels come and go: on many threads at once, and many times over. sanitize.sh runs this under sanitizers.
#include <kjit/kjit.h>
#include <kjit/reactor.h>

#include "support/paths.h"

#include <doctest/doctest.h>

#include <fstream>
#include <future>
#include <latch>

#include <malloc.h>
#include <unistd.h>

namespace {

using namespace kjit;
using Vector = std::vector<double>;

constexpr double pressure = 101325;

Vector state() {
    return {1500, 0.05, 0.001, 0, 0.2, 0, 0, 0, 0, 0};
}

/// The source terms from one state and from a batch, and the state a little later.
Vector use(const Kernel& kernel, const Integrator& integrator) {
    Vector results = state();
    const std::size_t n = results.size();
    results.resize(3 * n);
    kernel.evaluate(Function::SourceTerms, pressure, results.data(), &results[n]);
    kernel.evaluate(Function::SourceTerms, {1, &pressure, results.data(), &results[2 * n]});
    integrator.advance(1e-6, pressure, results.data());
    return results;
}

struct Usage {
    long heap;   // Bytes in use.
    long mapped; // Bytes of address space, which is where compiled code lives.
};

Usage usage() {
    long pages = 0;
    std::ifstream("/proc/self/statm") >> pages;
    const struct mallinfo2 heap = mallinfo2();
    const long held = static_cast<long>(heap.arena + heap.hblkhd);
    return {static_cast<long>(heap.uordblks + heap.hblkhd), pages * sysconf(_SC_PAGESIZE) - held};
}

} // namespace

TEST_CASE("eight threads compile, evaluate and destroy kernels" * doctest::test_suite("threads")) {
    constexpr int threads = 8;
    const test::TemporaryFolder cache;
    const Options options{.functions = {Function::SourceTerms, Function::SparseJacobian}, .compile_threads = 2};

    // The first use of everything is on the threads, where lazy initialisation could race.
    std::latch start(threads);
    std::promise<Integrator> made;
    const std::shared_future<Integrator> shared = made.get_future();
    const auto work = [&, shared](int thread) {
        start.arrive_and_wait();
        const Mechanism mechanism = load("h2o2");
        Options own = options;
        own.cache = thread % 2 == 0 ? cache.path() : "";
        if (thread % 4 == 1) {
            compile(mechanism, Target::PTX, {.functions = {Function::SourceTerms}});
        }
        const Kernel kernel = deserialize(compile(mechanism, Target::X86, own).serialize());
        if (thread == 0) {
            made.set_value(Integrator(kernel));
        }
        const Vector from_own = use(kernel, Integrator(kernel));
        return std::pair(from_own, use(shared.get().kernel(), shared.get()));
    };
    std::vector<std::future<std::pair<Vector, Vector>>> results(threads);
    for (int thread = 0; thread < threads; ++thread) {
        results[thread] = std::async(std::launch::async, work, thread);
    }

    const Vector expected = use(shared.get().kernel(), shared.get());
    for (auto& result : results) {
        const auto [from_own, from_shared] = result.get();
        CHECK(from_own == expected);
        CHECK(from_shared == expected);
    }
}

TEST_CASE("memory stays flat over 200 cycles" * doctest::test_suite("memory")) {
    const auto run = [](int cycles) {
        for (int cycle = 0; cycle < cycles; ++cycle) {
            const Target target = cycle % 4 == 3 ? Target::PTX : Target::X86;
            const Kernel kernel = compile(load("h2o2"), target,
                                          {.functions = {Function::SourceTerms},
                                           .calls = cycle % 2 == 0 ? Calls::Single : Calls::Batch,
                                           .compile_threads = 1});
            if (target == Target::X86) {
                Vector rates = state();
                kernel.evaluate(Function::SourceTerms, pressure, state().data(), rates.data());
            }
        }
        return usage();
    };
    const Usage before = run(12); // LLVM and the allocator fill their own tables first.
    const Usage after = run(200);
    MESSAGE("growth in bytes: heap ", after.heap - before.heap, ", mappings ", after.mapped - before.mapped);
    // One page of code left behind in each cycle would make 600 kB.
    constexpr long allowance = 64 << 10;
    CHECK(after.heap - before.heap < allowance);
    CHECK(after.mapped - before.mapped < allowance);
}
