// A function's results, state by state, in the formats of `kjit eval`.
#pragma once

#include <kjit/kjit.h>

#include <memory>
#include <ostream>
#include <span>
#include <string>
#include <vector>

namespace kjit::cli {

/// What the entries of one state's results are called: a vector, or a column-major matrix.
struct Shape {
    std::string title{}; ///< The quantity and its unit.
    std::vector<std::string> rows{};
    std::vector<std::string> columns{}; ///< None for a vector.
    bool derivatives = false;           ///< Of the rows, with respect to the columns.
};

/// A structured Jacobian is the vector of its stored values here.
Shape shape_of(const Mechanism& mechanism, const Kernel& kernel, Function function);

/// The rows and columns of the matrix that a dense or structured Jacobian stands for.
Shape jacobian_shape(const Kernel& kernel, Function function);

struct ResultsInfo {
    const Kernel& kernel;
    Function function;
    std::string name; ///< As asked for with --what.
    Shape shape;
    std::size_t states;
};

class ResultWriter {
public:
    virtual ~ResultWriter() = default;

    /// One state's results, as the kernel gave them.
    virtual void write(std::span<const double> results) = 0;
    virtual void finish() {}
};

/// For "table", "json", "csv", "npy" or "mtx". `info` and `stream` must outlive the writer.
std::unique_ptr<ResultWriter> make_writer(const std::string& format, const ResultsInfo& info, std::ostream& stream);

} // namespace kjit::cli
