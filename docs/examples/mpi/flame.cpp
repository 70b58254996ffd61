// A hot end lights hydrogen and air in a tube: dy/dt = D d2y/dx2 + chemistry, at constant pressure and without flow.
// Diffusion and chemistry take turns. Rank 0 compiles, and the others receive its kernel.
//
//     mpirun -n 3 example_mpi
#include <kjit/kjit.h>
#include <kjit/reactor.h>

#include <mpi.h>

#include <algorithm>
#include <cstdio>
#include <vector>

namespace {

constexpr int cells = 40;
constexpr int steps = 80;
constexpr double dx = 1e-4;          // m
constexpr double dt = 5e-6;          // s
constexpr double diffusivity = 2e-4; // m2/s, for heat and all species

/// Every rank runs the code that rank 0 made for its own processor. On a mixed cluster, set Options::cpu.
kjit::Kernel share_kernel(int rank) {
    std::vector<std::byte> bytes;
    if (rank == 0) {
        const kjit::Options options{.functions = {kjit::Function::SourceTerms, kjit::Function::SparseJacobian}};
        bytes = kjit::compile(kjit::load("h2o2"), kjit::Target::X86, options).serialize();
    }
    int size = static_cast<int>(bytes.size());
    MPI_Bcast(&size, 1, MPI_INT, 0, MPI_COMM_WORLD);
    bytes.resize(size);
    MPI_Bcast(bytes.data(), size, MPI_BYTE, 0, MPI_COMM_WORLD);
    return kjit::deserialize(bytes);
}

/// `y` holds this rank's cells, n values each, with a ghost cell at either end. The tube's ends are closed.
void diffuse(std::vector<double>& y, int n, int left, int right) {
    double* first = &y[n];
    double* last = &y[y.size() - n - n];
    std::copy_n(first, n, first - n);
    std::copy_n(last, n, last + n);
    MPI_Sendrecv(first, n, MPI_DOUBLE, left, 0, last + n, n, MPI_DOUBLE, right, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    MPI_Sendrecv(last, n, MPI_DOUBLE, right, 1, first - n, n, MPI_DOUBLE, left, 1, MPI_COMM_WORLD, MPI_STATUS_IGNORE);

    const std::vector<double> old = y;
    for (std::size_t i = n; i < y.size() - n; ++i) {
        y[i] += diffusivity * dt / (dx * dx) * (old[i - n] - 2 * old[i] + old[i + n]);
    }
}

void run(int rank, int ranks) {
    const kjit::Integrator integrator(share_kernel(rank));
    const std::vector<std::string> names = integrator.kernel().variables();
    const auto index = [&](const char* name) { return std::ranges::find(names, name) - names.begin(); };
    const int n = static_cast<int>(names.size());

    const int working = std::min(ranks, cells); // Any further ranks have no cell.
    const int begin = cells * std::min(rank, working) / working;
    const int end = cells * std::min(rank + 1, working) / working;
    const std::vector<double> pressure(end - begin, 101325);
    std::vector<double> y((pressure.size() + 2) * n);
    const auto state = [&](int cell) { return y.data() + static_cast<std::size_t>(cell - begin + 1) * n; };
    for (int cell = begin; cell < end; ++cell) {
        state(cell)[0] = cell < cells / 5 ? 1500 : 300;
        state(cell)[index("H2")] = 0.028;
        state(cell)[index("O2")] = 0.226;
    }

    for (int step = 0; step < steps && begin < end; ++step) {
        diffuse(y, n, begin > 0 ? rank - 1 : MPI_PROC_NULL, end < cells ? rank + 1 : MPI_PROC_NULL);
        const auto failures = integrator.advance(dt, {pressure.size(), pressure.data(), state(begin)});
        if (!failures.empty()) {
            throw kjit::Error(failures[0].message);
        }
    }

    // Each rank fills in its own cells, and adding zeros changes no digit.
    std::vector<double> own(cells);
    std::vector<double> temperature(cells);
    for (int cell = begin; cell < end; ++cell) {
        own[cell] = state(cell)[0];
    }
    MPI_Reduce(own.data(), temperature.data(), cells, MPI_DOUBLE, MPI_SUM, 0, MPI_COMM_WORLD);
    if (rank == 0) {
        std::puts("x T");
        for (int cell = 0; cell < cells; ++cell) {
            std::printf("%.5f %.17g\n", (cell + 0.5) * dx, temperature[cell]);
        }
    }
}

} // namespace

int main(int argc, char** argv) {
    MPI_Init(&argc, &argv);
    int rank = 0;
    int ranks = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    try {
        run(rank, ranks);
    } catch (const kjit::Error& error) {
        std::fprintf(stderr, "rank %d: %s\n", rank, error.what());
        MPI_Abort(MPI_COMM_WORLD, 1);
    }
    MPI_Finalize();
}
