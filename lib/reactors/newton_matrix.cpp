#include "reactors/newton_matrix.h"

#include "reactors/dense_lu.h"

#include <klu.h>

#include <algorithm>
#include <numeric>

namespace kjit::reactors {
namespace {

class DenseNewtonMatrix final : public NewtonMatrix {
public:
    explicit DenseNewtonMatrix(const Kernel& kernel)
        : m_kernel(kernel), m_size(kernel.input_size(Function::SourceTerms)), m_lu(m_size) {
        if (!kernel.has(Function::Jacobian)) {
            m_structured.resize(kernel.output_size(Function::SparseJacobian));
        }
    }

    bool factor(double gamma, double parameter, const double* state) override {
        if (m_structured.empty()) {
            m_kernel.evaluate(Function::Jacobian, parameter, state, m_lu.matrix().data());
        } else {
            m_kernel.evaluate(Function::SparseJacobian, parameter, state, m_structured.data());
            expand();
        }
        for (std::size_t j = 0; j < m_size; ++j) {
            double* column = &m_lu.at(0, j);
#pragma omp simd
            for (std::size_t i = 0; i < m_size; ++i) {
                column[i] *= -gamma;
            }
            column[j] += 1.0;
        }
        return m_lu.factor();
    }

    void solve(double* x) override { m_lu.solve(x); }

private:
    /// Writes A + U V^T out in full.
    void expand() {
        const Sparsity& sparsity = m_kernel.sparsity();
        const double* u = m_structured.data() + sparsity.row_indices.size();
        for (std::size_t j = 0; j < m_size; ++j) {
            double* column = &m_lu.at(0, j);
            std::fill_n(column, m_size, 0.0);
            for (std::size_t r = 0; r < sparsity.rank; ++r) {
                const double v = sparsity.v[j + m_size * r];
#pragma omp simd
                for (std::size_t i = 0; i < m_size; ++i) {
                    column[i] += u[i + m_size * r] * v;
                }
            }
            for (auto k = sparsity.column_starts[j]; k < sparsity.column_starts[j + 1]; ++k) {
                column[sparsity.row_indices[k]] += m_structured[k];
            }
        }
    }

    const Kernel& m_kernel;
    std::size_t m_size;
    DenseLu m_lu;
    std::vector<double> m_structured;
};

/// With J = A + U V^T, B = I - gamma A and Z = B^-1 gamma U, the Woodbury identity gives
///
///     (I - gamma J)^-1 x = w + Z (I - V^T Z)^-1 V^T w,    w = B^-1 x.
///
/// B is always factored on its diagonal, in one order fixed by its structure. That saves the search for pivots, and
/// keeps a cell's result independent of the cells before it. A poor pivot only slows Newton's method, upon which
/// CVODE shortens the step and so brings B closer to the identity.
class SparseNewtonMatrix final : public NewtonMatrix {
public:
    explicit SparseNewtonMatrix(const Kernel& kernel)
        : m_kernel(kernel), m_sparsity(kernel.sparsity()), m_size(m_sparsity.rows),
          m_values(kernel.output_size(Function::SparseJacobian)), m_capacitance(m_sparsity.rank),
          m_projection(m_sparsity.rank) {
        for (std::size_t j = 0; j < m_size; ++j) {
            const int* diagonal = std::lower_bound(rows() + starts()[j], rows() + starts()[j + 1], static_cast<int>(j));
            m_diagonal.push_back(diagonal - rows());
            m_values[m_diagonal.back()] = 1.0;
        }
        klu_defaults(&m_common);
        m_common.btf = 0;    // The row and column of T tie nearly everything into one block.
        m_common.scale = -1; // Scaling serves only the choice of pivots.
        m_symbolic = klu_analyze(static_cast<int>(m_size), starts(), rows(), &m_common);
        // Factoring the identity, stored in the structure of A, fixes the pivots.
        m_numeric = klu_factor(starts(), rows(), m_values.data(), m_symbolic, &m_common);
        if (m_numeric == nullptr) {
            const int status = m_common.status;
            klu_free_symbolic(&m_symbolic, &m_common);
            throw Error("KLU cannot analyse the Jacobian: status " + std::to_string(status));
        }
    }

    ~SparseNewtonMatrix() override {
        klu_free_numeric(&m_numeric, &m_common);
        klu_free_symbolic(&m_symbolic, &m_common);
    }

    SparseNewtonMatrix(const SparseNewtonMatrix&) = delete;
    SparseNewtonMatrix& operator=(const SparseNewtonMatrix&) = delete;

    bool factor(double gamma, double parameter, const double* state) override {
        m_kernel.evaluate(Function::SparseJacobian, parameter, state, m_values.data());
        const std::size_t entries = m_sparsity.row_indices.size();
        for (std::size_t k = 0; k < m_values.size(); ++k) {
            m_values[k] *= k < entries ? -gamma : gamma;
        }
        for (const std::size_t k : m_diagonal) {
            m_values[k] += 1.0;
        }
        if (klu_refactor(starts(), rows(), m_values.data(), m_symbolic, m_numeric, &m_common) == 0) {
            return false;
        }
        const std::size_t rank = m_sparsity.rank;
        solve_sparse(z(0), rank);
        for (std::size_t j = 0; j < rank; ++j) {
            for (std::size_t i = 0; i < rank; ++i) {
                m_capacitance.at(i, j) = (i == j ? 1.0 : 0.0) - project(i, z(j));
            }
        }
        return m_capacitance.factor();
    }

    void solve(double* x) override {
        solve_sparse(x, 1);
        for (std::size_t r = 0; r < m_sparsity.rank; ++r) {
            m_projection[r] = project(r, x);
        }
        m_capacitance.solve(m_projection.data());
        for (std::size_t r = 0; r < m_sparsity.rank; ++r) {
            const double* column = z(r);
            const double weight = m_projection[r];
#pragma omp simd
            for (std::size_t i = 0; i < m_size; ++i) {
                x[i] += weight * column[i];
            }
        }
    }

private:
    // KLU only reads the structure, but its prototypes lack const.
    [[nodiscard]] int* starts() const { return const_cast<int*>(m_sparsity.column_starts.data()); }
    [[nodiscard]] int* rows() const { return const_cast<int*>(m_sparsity.row_indices.data()); }

    /// A column of Z, which takes the place of U.
    [[nodiscard]] double* z(std::size_t column) {
        return m_values.data() + m_sparsity.row_indices.size() + m_size * column;
    }

    /// One entry of V^T x.
    [[nodiscard]] double project(std::size_t column, const double* x) const {
        return std::transform_reduce(x, x + m_size, m_sparsity.v.data() + m_size * column, 0.0);
    }

    void solve_sparse(double* x, std::size_t columns) {
        klu_solve(m_symbolic, m_numeric, static_cast<int>(m_size), static_cast<int>(columns), x, &m_common);
    }

    const Kernel& m_kernel;
    const Sparsity& m_sparsity;
    std::size_t m_size;
    std::vector<double> m_values;        // B, then Z.
    std::vector<std::size_t> m_diagonal; // Places in m_values.
    DenseLu m_capacitance;               // I - V^T Z.
    std::vector<double> m_projection;
    klu_common m_common{};
    klu_symbolic* m_symbolic = nullptr;
    klu_numeric* m_numeric = nullptr;
};

} // namespace

std::unique_ptr<NewtonMatrix> make_newton_matrix(const Kernel& kernel, LinearSolver solver) {
    if (solver == LinearSolver::Sparse) {
        return std::make_unique<SparseNewtonMatrix>(kernel);
    }
    return std::make_unique<DenseNewtonMatrix>(kernel);
}

} // namespace kjit::reactors
